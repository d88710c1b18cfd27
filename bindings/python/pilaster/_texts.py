"""Telling one text from many."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._native import Column
from ._support import warn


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
        if row.ndim != 1:
            return row.ndim == 0
        return row.dtype.kind not in "OSTU" or row.dtype == "S1" or is_one_text(row[:1].tolist())
    try:
        memoryview(value).release()
    except TypeError:
        return not isinstance(value, Iterable)
    except ValueError:
        pass
    return True


def _column(texts: Any) -> Column | None:
    """None unless it is an Arrow column of texts."""
    is_array = hasattr(type(texts), "__arrow_c_array__")
    if not is_array and not hasattr(type(texts), "__arrow_c_stream__"):
        return None
    # pandas would convert what NumPy holds, and Polars would export the addresses of Python objects as binary values.
    dtype = getattr(texts, "dtype", None)
    if isinstance(dtype, np.dtype) or str(dtype) == "Object":
        return None
    try:
        capsules = texts.__arrow_c_array__() if is_array else texts.__arrow_c_stream__()
    except (ImportError, NotImplementedError, TypeError, ValueError):
        if hasattr(texts, "__array__"):
            return None
        raise
    return Column.of_array(*capsules) if is_array else Column.of_stream(capsules)


def warn_of_mapping(texts: object) -> None:
    if isinstance(texts, Mapping):
        warn(f"the keys of this {type(texts).__name__} are taken as the texts; write .values(), or else .keys()")


def many(texts: Any) -> object:
    """A list of texts, a column of them, or one text that is no list."""
    if type(texts) in (bytes, str):
        return texts
    if type(texts) is not list and (column := _column(texts)) is not None:
        return column
    if is_one_text(texts):
        return tuple(texts) if isinstance(texts, list) else texts
    if type(texts) is not list:
        warn_of_mapping(texts)
    texts = list(np.asarray(texts) if hasattr(texts, "__array__") else texts)
    return tuple(texts) if is_one_text(texts) else texts
