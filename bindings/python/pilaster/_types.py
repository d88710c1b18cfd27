"""The types of arguments, and what every object that holds a buffer has."""

import array
import mmap
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, SupportsBytes, SupportsIndex, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

Text: TypeAlias = (
    bytes
    | bytearray
    | memoryview
    | mmap.mmap
    | str
    | array.array  # type: ignore[type-arg]  # it takes a parameter only from Python 3.12
    | NDArray[np.integer[Any]]
    | NDArray[np.bytes_]
    | Sequence[int]
    | SupportsBytes
)


class ArrowArray(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


Texts: TypeAlias = Text | Iterable[Text] | ArrowArray | ArrowStream
Letter: TypeAlias = SupportsIndex | Text


class Bar(Protocol):
    """A progress bar, such as tqdm's."""

    total: Any

    def update(self, n: int, /) -> object: ...


Progress: TypeAlias = Callable[[int, int], object] | Bar


class Options(TypedDict, total=False):
    """Keyword arguments of the long calls. They never change an answer, and 0 or None means the default.

    progress is a bar, or a function of (done, total). An exception from it ends the call.
    """

    tau: float | None
    memory_limit: float | None
    threads: int | None
    seed: int | None
    progress: Progress | None


class Closing:
    """An object that holds buffers, which cannot be resized or closed until it is closed or gone."""

    _native: Any

    def close(self) -> None:
        """Releases the buffers, once any call on another thread has ended. Later use is a StateError."""
        self._native.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
