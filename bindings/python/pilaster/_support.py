"""The exceptions, and the unusual arguments that the native module leaves to Python."""

import array
import mmap
import operator
import os
import sys
import warnings
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from ._types import Progress

# The letters of these two are numbers, even if each is one byte.
ndarray = np.ndarray
Array = array.array

is_ascii = str.isascii
weak_reference = weakref.ref

_TEXTS = "bytes, an mmap, a str, or a one-dimensional array or list of integers"
_FLOATS = (float, np.floating)
_GREATEST = (1 << 64) - 1


class Error(Exception):
    """A failure for which Python has no exception of its own. Messages are those of pilaster_last_error."""


class LimitError(Error, ValueError):
    """memory_limit is too small. The message names one that works."""


class StateError(Error, RuntimeError):
    """The object is closed, or the stream is finished or was interrupted."""


class ImageError(Error, ValueError):
    """A saved image is damaged, cut short, of another kind or a newer format, or not of these texts."""


def whole_number(name: str, value: Any) -> int:
    if isinstance(value, _FLOATS) and float(value).is_integer():
        value = int(value)
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} is {value!r:.40}, but must be a whole number") from None
    if not 0 <= number <= _GREATEST:
        raise ValueError(f"{name} is {number}, but must be from 0 to 2**64 - 1")
    return number


def warn(message: str) -> None:
    """A UserWarning at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, level)


def letters_of(name: str, value: Any) -> object:
    """A text as it is, or a number as a text of one letter."""
    try:
        len(value)
    except TypeError:
        return [whole_number(name, value)]
    return value


def _item_letter(name: str, at: int, item: Any) -> int:
    if not hasattr(item, "__index__"):
        raise TypeError(f"{name} holds a {type(item).__name__} at {at}, but must be {_TEXTS}")
    if operator.index(item) < 0:
        raise ValueError(f"{name} has a negative letter at {at}, but letters must be at least 0")
    return whole_number(f"the letter at {at} of {name}", item)


def _item_letters(name: str, items: Any) -> list[int]:
    try:
        return Array("Q", items).tolist()
    except (TypeError, OverflowError):
        return [_item_letter(name, at, item) for at, item in enumerate(items)]


def _is_a(value: object, module: str, name: str) -> bool:
    """Whether it is of a class of a module that need not be installed."""
    return issubclass(type(value), getattr(sys.modules.get(module), name, ()))


def is_arrow_buffer(value: object) -> bool:
    """It holds bytes, but exports them as signed numbers."""
    return _is_a(value, "pyarrow.lib", "Buffer")


def owner_of(value: Any) -> object:
    """The object whose memory this one views. None if that is its own, or ... if it may move it while exported."""
    if type(value) in (mmap.mmap, Array):
        return None
    if is_arrow_buffer(value):
        # A slice does not tell whether its parent is resizable, but one that is read-only is not.
        is_mutable_slice = value.parent is not None and value.parent.is_mutable
        return ... if is_mutable_slice or _is_a(value, "pyarrow.lib", "ResizableBuffer") else value.parent
    if not hasattr(type(value), "_b_needsfree_"):
        return getattr(value, "base", None)
    # This is ctypes, which resizes any memory that it allocated. What a pointer points to is not the pointer's.
    if value._b_base_ is not None:
        return None if _is_a(value._b_base_, "ctypes", "_Pointer") else value._b_base_
    if value._b_needsfree_:
        return ...
    kept = value._objects.values() if isinstance(value._objects, dict) else [value._objects]
    return next((source for source in kept if isinstance(source, memoryview)), None)


def plain_text(name: str, value: Any) -> object:
    """A str, a list of ints, or a row of integers that has a buffer."""
    if hasattr(type(value), "_as_text"):
        return value._as_text()
    if isinstance(value, list | tuple | range):
        return _item_letters(name, value)
    if is_arrow_buffer(value):
        return memoryview(value).cast("B")
    if isinstance(value, os.PathLike):
        raise TypeError(f"{name} is a path, but must be {_TEXTS}; read or map the file")
    if hasattr(value, "__bytes__"):
        return bytes(value)
    if not hasattr(value, "__array__"):
        raise TypeError(f"{name} is a {type(value).__name__}, but must be {_TEXTS}")
    row = np.asarray(value)
    if row.ndim == 1 and row.dtype == "S1":
        return row.view("u1").data
    if row.ndim == 1 and (row.dtype.kind == "O" or row.size == 0):
        return _item_letters(name, row.tolist())
    if row.ndim != 1 or row.dtype.kind not in "iu":
        raise TypeError(f"{name} holds {row.dtype} of shape {row.shape}, but must be {_TEXTS}")
    return row


def unreadable(name: str, value: object, cause: Exception) -> Exception:
    """For a buffer that cannot be exported: it is closed, or NumPy has no format for it."""
    if isinstance(value, ndarray) and value.dtype.kind not in "iu":
        return TypeError(f"{name} holds {value.dtype}, but must be {_TEXTS}")
    return ValueError(f"{name} cannot be read: {cause}") if isinstance(cause, ValueError | BufferError) else cause


def spelling(kind: str, width: int, letters: bytearray) -> tuple[str, int, bytearray]:
    """A text as a pickle holds it."""
    return kind, width, letters


def decode(letters: bytearray, width: int) -> str:
    """The str whose code points are these letters."""
    if width == 1:
        return letters.decode("latin-1")
    points = np.frombuffer(letters, f"u{width}").astype("u4")
    return str(points.data, f"utf-32-{sys.byteorder[0]}e", "surrogatepass")


def reporter(progress: Progress) -> Callable[[int, int], object]:
    if callable(progress):
        return progress
    if not hasattr(progress, "update"):
        raise TypeError(f"progress is {progress!r:.40}, but must be a bar or a function of (done, total)")
    shown = 0

    def advance(done: int, total: int) -> None:
        nonlocal shown
        progress.total = total
        progress.update(done - shown)
        shown = done

    return advance
