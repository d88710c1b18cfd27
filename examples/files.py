"""For the examples: reading files however they were saved, and writing to a pipe or a disk that may fill."""

import bz2
import codecs
import contextlib
import gzip
import io
import json
import lzma
import os
import re
import signal
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import Any, TextIO

# Formats that are not plain, by their first bytes.
_PACKED = {
    b"\x1f\x8b\x08": "gzip",
    b"BZh[1-9](1AY&SY|\x17rE8P)": "bzip2",
    b"\xfd7zXZ\0": "xz",
    b"\\(\xb5/\xfd": "zstd",
    b"PK\3\4": "zip",
    b"PAR1": "Parquet",
    b"ARROW1": "Arrow",
}
_UNPACKERS: dict[str, Callable[[Any], Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
# One of UTF-32's marks starts with one of UTF-16's.
_ENCODINGS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
# Control characters that text does not hold, and the stand-ins for bytes that are not UTF-8.
_NOT_TEXT = re.compile("[\0-\6\udc80-\udcff]")


def run(main: Callable[[], None]) -> None:
    """Runs a filter. If its reader leaves, as `head` does, it ends in silence; if the disk is full, it says so."""
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if not isinstance(sys.stdout, io.TextIOWrapper):
        sys.exit("standard output is closed")
    if sys.argv.count("-") > 1:
        sys.exit("only one file can be -, which is standard input")
    # Names are written as they were read.
    sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape")
    try:
        main()
        sys.stdout.flush()
    except OSError as error:
        # Python would try to flush again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(f"standard output: {error.strerror}")


def packing(head: bytes) -> str | None:
    return next((name for magic, name in _PACKED.items() if re.match(magic, head)), None)


class _Rejoined(io.RawIOBase):
    def __init__(self, head: bytes, rest: io.BufferedIOBase) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto1(buffer)


def peek(file: io.BufferedIOBase, size: int) -> tuple[bytes, io.BufferedIOBase]:
    """The first bytes, and a file that still has them. A pipe's own peek may give too few."""
    head = file.read(size)
    return head, io.BufferedReader(_Rejoined(head, file))


def shown(path: str) -> str:
    return "standard input" if path == "-" else path


@contextlib.contextmanager
def open_bytes(path: str) -> Iterator[io.BufferedIOBase]:
    """A file, or standard input for -. A fault in reading it exits."""
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            yield file
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
        sys.exit(f"{shown(path)}: {getattr(error, 'strerror', None) or error}")


@contextlib.contextmanager
def open_text(path: str) -> Iterator[TextIO]:
    """The same, unpacked from gzip, bzip2 or xz, and in UTF-8 unless it has a byte-order mark."""
    with open_bytes(path) as file:
        head, data = peek(file, 16)
        while packed := packing(head):
            if packed not in _UNPACKERS:
                raise ValueError(f"this is a {packed} file; unpack it first")
            head, data = peek(_UNPACKERS[packed](data), 16)
        encoding = next((name for marks, name in _ENCODINGS.items() if head.startswith(marks)), "utf-8")
        yield io.TextIOWrapper(data, encoding, "surrogateescape")  # type: ignore[type-var]


def read_documents(path: str) -> Iterator[str]:
    """The lines of a text file, without their ends. Exits if it is something else."""
    with open_text(path) as file:
        is_first = True
        for number, line in enumerate(file, 1):
            # Files that were joined may each bring a byte-order mark.
            document = line.removesuffix("\n").lstrip("\ufeff")
            if stray := _NOT_TEXT.search(document):
                raise ValueError(
                    f"line {number} has the byte {ord(stray[0]) & 0xFF:#04x}, so this is not UTF-8 text; "
                    "convert another encoding with iconv"
                )
            if is_first and _is_json_object(document):
                raise ValueError(
                    f"line {number} is JSON, not a plain document; "
                    r"""extract the text, as with jq -r '.text | gsub("[\r\n]"; " ")'"""
                )
            is_first = is_first and not document.strip()
            yield document


def _is_json_object(line: str) -> bool:
    try:
        return isinstance(json.loads(line), dict)
    except (ValueError, RecursionError):
        return False
