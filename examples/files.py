"""For the examples: reading text however it was saved, and writing to a pipe."""

import codecs
import contextlib
import gzip
import io
import json
import re
import signal
import sys
import zlib
from collections.abc import Iterator
from typing import TextIO

# One of UTF-32's marks starts with one of UTF-16's.
_ENCODINGS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
# Control characters that text does not hold, and the stand-ins for bytes that are not UTF-8.
_NOT_TEXT = re.compile("[\0-\6\udc80-\udcff]")


def end_with_the_pipe() -> None:
    """When the reader of standard output leaves, as `head` does, end in silence like any other filter."""
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)


@contextlib.contextmanager
def open_text(path: str, errors: str) -> Iterator[TextIO]:
    """A file that may be gzipped, in UTF-8 unless it has a byte-order mark. A fault in reading it exits."""
    try:
        with open(path, "rb") as file:
            data = io.BufferedReader(gzip.GzipFile(fileobj=file)) if file.peek(2).startswith(b"\x1f\x8b") else file
            encoding = next((name for marks, name in _ENCODINGS.items() if data.peek(4).startswith(marks)), "utf-8")
            yield io.TextIOWrapper(data, encoding, errors)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        sys.exit(f"{path}: {getattr(error, 'strerror', None) or error}")


def read_documents(path: str) -> Iterator[str]:
    """The lines of a text file, without their ends. Exits if it is something else."""
    with open_text(path, "surrogateescape") as file:
        is_first = True
        for number, line in enumerate(file, 1):
            # Files that were joined may each bring a byte-order mark.
            document = line.removesuffix("\n").lstrip("\ufeff")
            if stray := _NOT_TEXT.search(document):
                raise ValueError(
                    f"line {number} has the byte {ord(stray[0]) & 0xFF:#04x}, so this is not UTF-8 text; "
                    "convert another encoding with iconv, and unpack anything but gzip"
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
