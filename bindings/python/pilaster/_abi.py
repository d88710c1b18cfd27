"""From Python's values to the C ABI's, and from its statuses to exceptions."""

import mmap
import operator
import sys
import threading
from collections.abc import Callable, Sequence
from types import TracebackType
from typing import Any, Protocol, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._native import ffi, lib

__all__ = ["ffi", "lib"]

Text: TypeAlias = bytes | bytearray | memoryview | mmap.mmap | NDArray[np.unsignedinteger[Any]]

# The most letters for one C call that cannot be interrupted.
CHUNK = 1 << 16

_TEXTS = "bytes, an mmap, a memoryview, or a contiguous one-dimensional NumPy array of unsigned integers"
_NATIVE_ORDER = "@=" + ("<" if sys.byteorder == "little" else ">")


class Error(Exception):
    """A failure for which Python has no exception of its own."""


class LimitError(Error, ValueError):
    """memory_limit is too small. The message names one that works."""


class StateError(Error, RuntimeError):
    """The stream is finished or was interrupted."""


class Bar(Protocol):
    """A progress bar, such as tqdm's."""

    total: Any

    def update(self, n: int, /) -> object: ...


Progress: TypeAlias = Callable[[int, int], object] | Bar


class Options(TypedDict, total=False):
    """Keyword arguments of the long calls. None changes an answer, and 0 means the default.

    progress is a bar, or a function of (done, total). An exception from it ends the call.
    """

    tau: int
    memory_limit: int
    threads: int
    seed: int
    progress: Progress | None


_EXCEPTIONS: dict[int, type[Exception]] = {
    lib.PILASTER_ERR_NULL: ValueError,
    lib.PILASTER_ERR_ARGUMENT: ValueError,
    lib.PILASTER_ERR_RANGE: IndexError,
    lib.PILASTER_ERR_LIMIT: LimitError,
    lib.PILASTER_ERR_MEMORY: MemoryError,
    lib.PILASTER_ERR_STATE: StateError,
}


def _string(pointer: Any) -> str:
    return bytes(ffi.string(pointer)).decode()


def version() -> str:
    return _string(lib.pilaster_version())


def kernels() -> str:
    """The vector kernels in use: "avx512", "avx2" or "portable"."""
    return _string(lib.pilaster_kernels())


def check(status: int) -> None:
    if status != lib.PILASTER_OK:
        raise _EXCEPTIONS.get(status, Error)(_string(lib.pilaster_last_error()))


def ask(kind: str, function: Callable[..., int], *arguments: object) -> Any:
    """The output of a C function whose last argument it is."""
    result = ffi.new(kind + " *")
    check(function(*arguments, result))
    return result[0]


def unsigned(name: str, value: int) -> int:
    value = operator.index(value)
    if not 0 <= value < 1 << 64:
        raise ValueError(f"{name} is {value}, but must be from 0 to 2**64 - 1")
    return value


def letter(name: str, value: int | bytes) -> int:
    if not isinstance(value, bytes):
        return unsigned(name, value)
    if len(value) != 1:
        raise ValueError(f"{name} is {value!r}, but must be one letter")
    return value[0]


def letters(name: str, text: Text) -> memoryview:
    """A view, which keeps the text alive and stops it from being resized or closed."""
    try:
        view = memoryview(text)  # type: ignore[arg-type,unused-ignore]
    except TypeError:
        hint = "; encode it first" if isinstance(text, str) else ""
        raise TypeError(f"{name} is a {type(text).__name__}, but must be {_TEXTS}{hint}") from None
    if view.format.lstrip(_NATIVE_ORDER) not in ("B", "c", "H", "I", "L", "Q", "N"):
        kind = getattr(text, "dtype", repr(view.format))
        raise TypeError(f"{name} holds {kind}, but must be {_TEXTS} in native byte order")
    if view.ndim != 1 or not view.c_contiguous:
        raise TypeError(f"{name} is strided or not one-dimensional, but must be {_TEXTS}")
    return view


def all_letters(name: str, texts: Text | Sequence[Text]) -> list[memoryview]:
    if isinstance(texts, list | tuple):
        return [letters(f"{name}[{number}]", text) for number, text in enumerate(texts)]
    return [letters(name, texts)]  # type: ignore[arg-type]


def raw(view: memoryview) -> tuple[Any, int, int]:
    """A pilaster_text, valid while the view lives."""
    return ffi.cast("void *", ffi.from_buffer(view)), len(view), view.itemsize


def own(handle: Any, free: Callable[[Any], None], *needs: object) -> Any:
    """Frees a handle with its last reference, and keeps what it needs until then."""
    return ffi.gc(handle, lambda pointer, _=needs: free(pointer))


class Relay:
    """Carries an exception from a callback, Ctrl-C included, past the library."""

    def __init__(self) -> None:
        self._raised: BaseException | None = None

    def callback(self, kind: str, function: Callable[..., object]) -> Any:
        def run(_context: object, *arguments: object) -> int:
            function(*arguments)
            return 0

        return ffi.callback(kind, run, error=1, onerror=self._keep)

    def _keep(self, _kind: type, raised: BaseException, _trace: TracebackType | None) -> None:
        self._raised = raised

    def finish(self, status: int) -> int:
        raised, self._raised = self._raised, None
        if raised is not None:
            raise raised
        return status


def _reporter(progress: Progress | None) -> Callable[[int, int], object]:
    if progress is None:
        return lambda done, total: None
    if callable(progress):
        return progress
    shown = 0

    def advance(done: int, total: int) -> None:
        nonlocal shown
        progress.total = total
        progress.update(done - shown)
        shown = done

    return advance


def with_options(options: Options, call: Callable[[Any], int], flags: int = 0) -> int:
    """Runs a C call on a pilaster_options, and returns its status."""
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"there is no option {name!r}; there are {', '.join(Options.__annotations__)}")
    numbers = {name: unsigned(name, value) for name, value in options.items() if name != "progress"}  # type: ignore[arg-type]
    relay, progress, on_progress = Relay(), options.get("progress"), ffi.NULL
    # Python handles a signal only while it runs on the main thread, which a callback lets it do.
    if progress is not None or threading.current_thread() is threading.main_thread():
        on_progress = relay.callback("pilaster_on_progress", _reporter(progress))
    fields = {"struct_size": ffi.sizeof("pilaster_options"), "flags": flags, "on_progress": on_progress}
    return relay.finish(call(ffi.new("pilaster_options *", fields | numbers)))


def construct(kind: str, options: Options, function: Callable[..., int], *arguments: object, flags: int = 0) -> Any:
    """The handle from a C constructor whose last arguments are options and that handle."""
    handle = ffi.new(kind + " **")
    check(with_options(options, lambda given: function(*arguments, given, handle), flags))
    return handle[0]
