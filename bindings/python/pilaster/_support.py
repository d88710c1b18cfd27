"""The exceptions, and the unusual arguments that the native module leaves to Python."""

import array
import operator
import os
import sys
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ._types import Progress

ndarray = np.ndarray
# Their letters are numbers, even if each is one byte.
ARRAYS = (ndarray, array.array)

_TEXTS = "bytes, an mmap, a str, or a one-dimensional array or list of integers"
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
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} is {value!r:.40}, but must be a whole number") from None
    if not 0 <= number <= _GREATEST:
        raise ValueError(f"{name} is {number}, but must be from 0 to 2**64 - 1")
    return number


def item_letter(name: str, at: int, item: Any) -> int:
    if not hasattr(item, "__index__"):
        raise TypeError(f"{name} holds a {type(item).__name__} at {at}, but must be {_TEXTS}")
    if operator.index(item) < 0:
        raise ValueError(f"{name} has a negative letter at {at}, but letters must be at least 0")
    return whole_number(f"the letter at {at} of {name}", item)


def plain_text(name: str, value: Any) -> object:
    """A str, a list, or a row of integers that has a buffer."""
    if hasattr(value, "_as_text"):
        return value._as_text()
    if isinstance(value, os.PathLike):
        raise TypeError(f"{name} is a path, but must be {_TEXTS}; read or map the file")
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "__bytes__"):
        return bytes(value)
    if not hasattr(value, "__array__"):
        raise TypeError(f"{name} is a {type(value).__name__}, but must be {_TEXTS}")
    row = np.asarray(value)
    if row.ndim == 1 and (row.dtype.kind == "O" or row.size == 0):
        return row.tolist()
    if row.ndim != 1 or row.dtype.kind not in "iu":
        raise TypeError(f"{name} holds {row.dtype} of shape {row.shape}, but must be {_TEXTS}")
    return row


def unreadable(name: str, value: object, cause: Exception) -> Exception:
    """For a buffer that cannot be exported: it is closed, or NumPy has no format for it."""
    if isinstance(value, ndarray) and value.dtype.kind not in "iu":
        return TypeError(f"{name} holds {value.dtype}, but must be {_TEXTS}")
    return ValueError(f"{name} cannot be read: {cause}") if isinstance(cause, ValueError | BufferError) else cause


def is_integer(value: object) -> bool:
    return isinstance(value, int | np.integer)


def is_one_text(value: Any) -> bool:
    """As opposed to an iterable of texts. What is neither counts as one, to be refused as that."""
    if isinstance(value, list | tuple):
        return len(value) > 0 and is_integer(value[0])
    if isinstance(value, str | range) or hasattr(value, "__bytes__"):
        return True
    if hasattr(value, "__array__"):
        row = np.asarray(value)
        return row.ndim == 0 or row.ndim == 1 and (row.dtype.kind not in "OSTU" or is_one_text(row[:1].tolist()))
    try:
        memoryview(value).release()
    except TypeError:
        return not isinstance(value, Iterable)
    except ValueError:
        pass
    return True


def many(texts: Any) -> object:
    """A list of texts, or one text that is no list."""
    if is_one_text(texts):
        return tuple(texts) if isinstance(texts, list) else texts
    texts = list(np.asarray(texts) if hasattr(texts, "__array__") else texts)
    return tuple(texts) if is_one_text(texts) else texts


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
