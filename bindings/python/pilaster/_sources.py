"""Cutting what Matcher.scan takes into chunks."""

import contextlib
import io
import os
import selectors
import time
from collections.abc import Generator, Iterable, Iterator
from typing import Any, Protocol, TypeAlias

import numpy as np

from ._support import plain_text
from ._texts import is_integer, is_one_text, warn_of_mapping
from ._types import Text

# Letters per chunk of a text, and per read of a file.
_OF_TEXT, _OF_FILE = 1 << 20, 1 << 16


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | str | None: ...


Source: TypeAlias = Text | os.PathLike[str] | Readable | Iterable[Text]


def chunks(source: Any, width: int | None) -> Generator[Text, None, None]:
    """width is the bytes of a letter in a file: 0 for str references, and None for lists."""
    if isinstance(source, os.PathLike):
        with open(source, encoding="utf-8", newline="") if width == 0 else open(source, "rb") as file:
            yield from _of_file(file, width)
    elif hasattr(source, "read") and not _has_buffer(source):
        yield from _of_file(source, width)
    elif is_one_text(source):
        yield from _of_text(source)
    else:
        warn_of_mapping(source)
        yield from ([chunk] if is_integer(chunk) else chunk for chunk in source)


def _has_buffer(source: Any) -> bool:
    try:
        memoryview(source).release()
    except TypeError:
        return False
    return True


def _of_text(text: Any) -> Iterator[Text]:
    if not isinstance(text, str | list | tuple | range) and not _has_buffer(text):
        text = plain_text("source", text)
    if isinstance(text, np.ndarray) and text.ndim != 1:
        yield text
        return
    for start in range(0, len(text) or 1, _OF_TEXT):
        yield text[start : start + _OF_TEXT]


def _of_file(file: Any, width: int | None) -> Iterator[Text]:
    """A read may end within a letter."""
    if width is None:
        raise TypeError("source is a file, but the references are lists, whose letters have no size; give an array")
    rest = b""
    for data in _reads(file, _OF_FILE * (width or 1)):
        if isinstance(data, str) != (width == 0):
            kind, mode = ("binary", "text") if width == 0 else ("text", "binary")
            raise TypeError(f"source is a {kind} file, but must be opened in {mode} mode for these references")
        if width <= 1:
            yield data
            continue
        data = rest + bytes(data)
        rest = data[len(data) // width * width :]
        yield np.frombuffer(data, f"u{width}", len(data) // width)
    if rest:
        raise ValueError(f"source ends with {len(rest)} of the {width} bytes of a letter")


def _reads(file: Any, size: int) -> Iterator[Any]:
    """A non-blocking file that has nothing yet may give None, nothing at all, or BlockingIOError."""
    # read1 gives what a pipe has, without waiting for more.
    read, was_ready = getattr(file, "read1", file.read), False
    while True:
        try:
            data = read(size)
        except BlockingIOError:
            data = None
        except io.UnsupportedOperation:
            if read == file.read:
                raise
            read = file.read
            continue
        if data:
            was_ready = False
            yield data
            continue
        descriptor = _non_blocking_descriptor(file)
        if data is not None and (was_ready or descriptor is None):
            return
        _wait_for(descriptor)
        was_ready = True


def _non_blocking_descriptor(file: Any) -> int | None:
    with contextlib.suppress(AttributeError, OSError):
        descriptor: int = file.fileno()
        return None if os.get_blocking(descriptor) else descriptor
    return None


def _wait_for(descriptor: int | None) -> None:
    if descriptor is None:
        time.sleep(0.005)
        return
    with selectors.PollSelector() as selector:
        selector.register(descriptor, selectors.EVENT_READ)
        selector.select()
