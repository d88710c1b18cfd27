"""Opening files however they were saved, and writing them whole or not at all."""

import codecs
import contextlib
import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from typing import Any

from .._files import writing
from .console import Bar, Failure, escaped, progress, warn
from .packing import ENCODERS, MAGIC_LEN, Unpacked, packing_for, packing_of

_BUFFER_LEN = 1 << 18
# One of UTF-32's marks starts with one of UTF-16's.
_ENCODINGS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}

_has_read_standard_input = False


def shown(path: str) -> str:
    """For a message."""
    return "standard input" if path == "-" else escaped(path)


class _Source(io.RawIOBase):
    """What a function of a size returns, until that is nothing. It may return more than it is asked for."""

    def __init__(self, read: Callable[[int], bytes], head: bytes = b"") -> None:
        self._read, self._rest = read, memoryview(head)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._rest or memoryview(self._read(len(buffer)))
        size = min(len(data), len(buffer))
        buffer[:size], self._rest = data[:size], data[size:]
        return size


def _buffered(raw: io.RawIOBase) -> io.BufferedIOBase:
    return io.BufferedReader(raw, _BUFFER_LEN)


def peek(file: io.BufferedIOBase, size: int) -> tuple[bytes, io.BufferedIOBase]:
    """The first bytes, and a file that still has them. A pipe's own peek may give too few."""
    head = file.read(size)
    return head, _buffered(_Source(file.read1, head))


@contextlib.contextmanager
def open_raw(path: str) -> Iterator[io.BufferedReader]:
    """A file as it is, or standard input for -. An error in reading or parsing it is a Failure that names it."""
    global _has_read_standard_input
    if path == "-" and _has_read_standard_input:
        raise Failure("only one file can be -, which is standard input")
    _has_read_standard_input |= path == "-"
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            yield file
    except (OSError, EOFError, ValueError) as error:
        raise Failure(f"{shown(path)}: {getattr(error, 'strerror', None) or error}") from None


def _counted(file: io.BufferedIOBase, bar: Bar) -> io.BufferedIOBase:
    def read(size: int) -> bytes:
        data = file.read1(size)
        bar.update(len(data))
        return data

    return _buffered(_Source(read))


@contextlib.contextmanager
def open_bytes(path: str) -> Iterator[io.BufferedIOBase]:
    """The same, unpacked, and with a progress bar."""
    with open_raw(path) as raw:
        status = os.fstat(raw.fileno())
        with progress(os.path.basename(shown(path)), status.st_size if stat.S_ISREG(status.st_mode) else None) as bar:
            head, file = peek(_counted(raw, bar), MAGIC_LEN)
            while packing := packing_of(head):
                unpacked = Unpacked(file, packing, lambda cause: warn(f"{shown(path)}: {cause}"))
                head, file = peek(_buffered(unpacked), MAGIC_LEN)
            yield file


def as_utf8(file: io.BufferedIOBase) -> io.BufferedIOBase:
    """Without its byte order mark, and transcoded if that is one of UTF-16 or UTF-32. Other bytes stay as they are."""
    head = file.read(len(codecs.BOM_UTF32))
    encoding = next((name for marks, name in _ENCODINGS.items() if head.startswith(marks)), None)
    rest = _buffered(_Source(file.read1, head.removeprefix(codecs.BOM_UTF8)))
    if encoding is None:
        return rest
    text = io.TextIOWrapper(rest, encoding, newline="")  # type: ignore[type-var]
    return _buffered(_Source(lambda size: text.read(size).encode()))


@contextlib.contextmanager
def open_utf8(path: str) -> Iterator[io.BufferedIOBase]:
    with open_bytes(path) as file:
        yield as_utf8(file)


class _Sink(io.RawIOBase):
    def __init__(self, write: Callable[[bytes], object]) -> None:
        self.pass_on, self._size = write, 0

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._size

    def write(self, data: Any) -> int:
        data = bytes(data)
        self.pass_on(data)
        self._size += len(data)
        return len(data)


@contextlib.contextmanager
def create(path: str | None) -> Iterator[io.BufferedIOBase]:
    """An output that is packed as its name says, and replaces any older file once it is whole.

    None and - are standard output.
    """
    if path is None or path == "-":
        if sys.stdout is None:
            raise Failure("standard output is closed")
        sys.stdout.flush()
        with io.BufferedWriter(io.FileIO(sys.stdout.fileno(), "w", closefd=False), _BUFFER_LEN) as output:
            yield output
        return
    packing = packing_for(path)
    encoder = ENCODERS[packing]() if packing else None
    with writing(path) as write:
        sink = _Sink(lambda data: write(encoder.compress(data) if encoder else data))
        with io.BufferedWriter(sink, _BUFFER_LEN) as file:
            try:
                yield file
            except BaseException:
                # What is still buffered is of no use, and writing it might block.
                sink.pass_on = lambda _: None
                raise
        if encoder:
            write(encoder.flush())
