"""Telling the format of a file from its first bytes, and from its name where those leave a doubt."""

import contextlib
import io
import os
import re
import shutil
import tempfile
from collections.abc import Iterator

from ..files import as_utf8, open_bytes, peek
from ..packing import packing_for
from .columnar import Columnar
from .delimited import Delimited, table_of
from .reader import Layout, Lines, Reader

FORMATS = ("text", "jsonl", "json", "csv", "tsv", "raw-tsv")
"""Those that a user can name. Parquet and Arrow leave no doubt."""

_HEAD_BYTES, _LINES_OF_A_SAMPLE = 1 << 20, 200
_SUFFIXES = {"jsonl": "jsonl", "ndjson": "jsonl", "json": "json", "csv": "csv", "tsv": "tsv", "tab": "tsv"}
# Parquet's name is followed by the first field of a page header or of the footer, in Thrift.
_COLUMNAR = {b"PAR1\x15": "Parquet", b"ARROW1\0\0": "Arrow", b"\xff\xff\xff\xff": "Arrow stream"}
_FOREIGN = {b"PK\3\4": "a zip archive or a spreadsheet", b"%PDF-": "a PDF file", b"SQLite format 3\0": "a database"}
_CONTROLS = bytes(range(7))
_PREAMBLE = re.compile(rb"\A\s*((#|//|```).*\n\s*){0,9}")
_STRING = re.compile(rb'"[^"\\]*(\\["\\/bfnrtu][^"\\]*)*"\s*')


def _suffix(path: str) -> str:
    return os.path.splitext(os.path.splitext(path)[0] if packing_for(path) else path)[1][1:].lower()


def format_by_name(path: str) -> str | None:
    return {**_SUFFIXES, "parquet": "parquet", "arrow": "arrow", "feather": "arrow"}.get(_suffix(path))


def _expect_text(head: bytes) -> None:
    for magic, kind in _FOREIGN.items():
        if head.startswith(magic):
            raise ValueError(f"this is {kind}; save its documents as text, JSON lines, CSV or Parquet")
    # Of random bytes, 7 in 256 are such controls.
    if len(head) - len(head.translate(None, _CONTROLS)) > 1 + len(head) // 100:
        raise ValueError("this is not UTF-8 text, nor Parquet or Arrow; convert another encoding with iconv")


def _are_strings(lines: list[bytes]) -> bool:
    return len(lines) > 1 and all(map(_STRING.fullmatch, lines))


def _json_format(head: bytes, end: bytes, named: str | None) -> str | None:
    from .json_records import value_end

    head = head.lstrip()
    first, _, rest = head.partition(end)
    is_one_line = value_end(first) == len(first.rstrip())
    if head.startswith(b"["):
        if is_one_line and rest.lstrip().startswith(b"[") and value_end(rest.lstrip()):
            return "jsonl"
        if named:
            return "jsonl" if named == "jsonl" and is_one_line and not re.match(rb"\[\s*{", head) else "json"
        whole = value_end(head)
        if whole is not None:
            return None if head[whole:].strip() and not re.match(rb'\[\s*{\s*"', head) else "json"
        return "json" if re.match(rb'\[\s*(\[\s*["\d]|{\s*"|"([^"\\]|\\.)*("\s*,|\Z))', head) else None
    if named or re.match(rb'{\s*("([^"\\]|\\.)*"\s*:|}\s*{)', head):
        is_spread = head.startswith(b"{") and not is_one_line and (first.strip() == b"{" or value_end(head))
        return "json" if is_spread else "jsonl"
    return None


def _text_reader(path: str, layout: Layout, file: io.BufferedIOBase) -> Reader:
    head, file = peek(as_utf8(file), _HEAD_BYTES)
    if layout.format is None:
        _expect_text(head)
    # A CR ends a line only in a file that has no LF.
    end = b"\r" if b"\r" in head and b"\n" not in head else b"\n"
    kind, named = layout.format, format_by_name(path)
    if kind is None and named in ("parquet", "arrow"):
        raise ValueError(f"it does not start as a {named.title()} file does; see {layout.options}format")
    is_prose = _suffix(path) == "txt"
    if kind is None and named in ("json", "jsonl"):
        kind = _json_format(head, end, named)
    elif kind is None and (body := _PREAMBLE.sub(b"", head)).startswith((b"{", b"[")):
        # JSON behind a comment or a fence is refused as JSON, and not read as prose.
        kind = _json_format(body, end, None)
    elif kind is None and named is None and not is_prose and _are_strings(head.split(end, _LINES_OF_A_SAMPLE)[:-1]):
        kind = "jsonl"
    if kind in ("json", "jsonl"):
        from .json_records import JsonLines, JsonValues

        return JsonLines(path, layout, file, end) if kind == "jsonl" else JsonValues(path, layout, file)
    if kind != "text":
        *whole_lines, rest = head.split(end, _LINES_OF_A_SAMPLE)
        is_whole = len(head) < _HEAD_BYTES and end not in rest
        lines = [line + end for line in whole_lines] + [rest] * (is_whole and bool(rest))
        if table := table_of(lines, is_whole, kind or named, layout, is_prose):
            return Delimited(path, layout, file, end, *table)
    return Lines(path, layout, file, end)


@contextlib.contextmanager
def _seekable(path: str, head: bytes, file: io.BufferedIOBase) -> Iterator[io.BufferedIOBase]:
    if path != "-" and os.path.isfile(path):
        with open(path, "rb") as direct:
            if direct.read(len(head)) == head:
                yield direct
                return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(file, copy)
        yield copy


@contextlib.contextmanager
def open_documents(path: str, layout: Layout, is_rewritten: bool = False) -> Iterator[Reader]:
    """A ValueError or an OSError within the `with` is a Failure that names the file.

    Unless it is to be rewritten, only the text and the id of a table may be read.
    """
    with open_bytes(path) as file:
        head, file = peek(file, 8)
        kind = next((kind for magic, kind in _COLUMNAR.items() if head.startswith(magic)), None)
        if kind is None:
            yield _text_reader(path, layout, file)
            return
        with contextlib.nullcontext(file) if kind == "Arrow stream" else _seekable(path, head, file) as table:
            yield Columnar(path, layout, table, kind, is_rewritten)
