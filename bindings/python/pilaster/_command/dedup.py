"""`pilaster dedup`. One pass gathers the texts, `repeats` finds the spans, and a second pass writes the records."""

import argparse
import bisect
import contextlib
import os
import pickle
import tempfile
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from .._catalog import repeats
from .._matches import Matches
from .console import Failure, progress, summarise, warn
from .documents import Batch, Layout, Reader, add_layout, format_by_name, open_documents
from .files import create, shown
from .usage import Verbs, add_verb, positive
from .words import WORD, kind_of

_HELP = """Cut each span of a corpus that has occurred before.

The first copy stays, and so does every record with all its other fields. No character is cut.
The corpus is lines of text, JSON lines, a JSON array, CSV, TSV, Parquet or Arrow, and is written in the same format."""

# In UTF-8, so many bytes may follow the first of a character.
_MOST_TRAILING = 3


def add_parser(verbs: Verbs) -> None:
    parser = add_verb(verbs, "dedup", _HELP, _run)
    parser.add_argument("corpus", metavar="CORPUS")
    parser.add_argument("-l", "--min-len", type=positive, default=100, metavar="N", help="the fewest bytes (100)")
    parser.add_argument("-w", "--whole-words", action="store_true", help="a word that is partly in a span stays")
    add_layout(parser)


def _run(arguments: argparse.Namespace) -> None:
    layout = Layout(arguments.format, arguments.field)
    deduplicate(arguments.corpus, layout, arguments.min_len, arguments.output, arguments.whole_words, arguments.threads)


def _character_at(text: bytes, at: int) -> tuple[int, str]:
    """The start of the character that holds this byte, and the character. A stray byte is one by itself."""
    if text[at] >= 0x80:
        for start in range(at, max(at - _MOST_TRAILING, 0) - 1, -1):
            character = text[start : start + _MOST_TRAILING + 1].decode("utf-8", "surrogateescape")[0]
            if not "\udc80" <= character <= "\udcff" and start + len(character.encode()) > at:
                return start, character
    return at, text[at : at + 1].decode("utf-8", "surrogateescape")


def _is_within_character(text: bytes, at: int) -> bool:
    return at < len(text) and text[at] & 0xC0 == 0x80 and _character_at(text, at)[0] < at


def _are_one_word(text: bytes, left: int, right: int) -> bool:
    """Whether the characters that hold these bytes would be, side by side."""
    return kind_of(_character_at(text, left)[1]) == kind_of(_character_at(text, right)[1]) == WORD


def _is_within_word(text: bytes, at: int) -> bool:
    return 0 < at < len(text) and (_is_within_character(text, at) or _are_one_word(text, at - 1, at))


def _without(text: bytes, spans: Iterable[tuple[int, int]], whole_words: bool) -> bytes:
    is_within = _is_within_word if whole_words else None if text.isascii() else _is_within_character
    kept, done = [], 0
    for start, end in spans:
        if is_within:
            while start < end and is_within(text, start):
                start += 1
            while start < end and is_within(text, end):
                end -= 1
        if whole_words and 0 < start < end < len(text) and _are_one_word(text, start - 1, end):
            # The first character of the span is a gap, and stays to keep two words apart.
            start += len(_character_at(text, start)[1].encode("utf-8", "surrogateescape"))
        kept.append(text[done:start])
        done = end
    kept.append(text[done:])
    return b"".join(kept)


class _Cutter:
    """Hands out the texts in order, without their spans."""

    def __init__(self, texts: list[bytes], spans: Matches, whole_words: bool) -> None:
        self._texts, self._whole_words = texts, whole_words
        self._spans = np.asarray(spans)
        self._owners = np.ascontiguousarray(self._spans["text"]).data
        self.done = self.removed = 0

    def changes(self, count: int) -> dict[int, bytes]:
        """Those of the next so many texts that change, by their places among them."""
        first, self.done = self.done, self.done + count
        rows = self._spans[bisect.bisect_left(self._owners, first) : bisect.bisect_left(self._owners, self.done)]
        spans: dict[int, list[tuple[int, int]]] = {}
        bounds = zip(rows["start"].tolist(), (rows["start"] + rows["len"]).tolist(), strict=True)
        for number, span in zip(rows["text"].tolist(), bounds, strict=True):
            spans.setdefault(number, []).append(span)
        changes = {}
        for number, of_text in spans.items():
            text = self._texts[number]
            if len(rest := _without(text, of_text, self._whole_words)) < len(text):
                changes[number - first] = rest
                self.removed += len(text) - len(rest)
        return changes


def _version(path: str) -> tuple[int, ...] | None:
    """None unless the file can be read again."""
    if path == "-" or not os.path.isfile(path):
        return None
    status = os.stat(path)
    return status.st_ino, status.st_size, status.st_mtime_ns


def _read_again(path: str, layout: Layout, version: tuple[int, ...]) -> Iterator[Batch]:
    changed = Failure(f"{shown(path)}: it changed while it was read")
    with open_documents(path, layout, is_rewritten=True) as reader:
        reader.warn = lambda _: None
        for batch in reader.batches():
            if _version(path) != version:
                raise changed
            yield batch
    if _version(path) != version:
        raise changed


def _unpickled(spool: IO[bytes]) -> Iterator[Batch]:
    spool.seek(0)
    with contextlib.suppress(EOFError):
        while True:
            yield pickle.load(spool)


def _check_names(reader: Reader, output: str | None) -> None:
    named = format_by_name(output or "")
    if named not in (None, reader.format) and {named, reader.format} != {"json", "jsonl"}:
        warn(f"{shown(output or '')} is written as {reader.format}, which is the format of the corpus")
    if reader.format == "text" and reader.layout.field is not None:
        warn(f"{shown(reader.path)} is read as lines of text, which have no fields; see --format")


def deduplicate(
    path: str,
    layout: Layout,
    min_len: int,
    output: str | None = None,
    whole_words: bool = False,
    threads: int = 1,
    plain_lines: bool = False,
) -> None:
    """With `plain_lines`, each line of text ends in LF, whatever it ended in."""
    version, texts = _version(path), []
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(create(output))
        # The records of a pipe wait on the disk.
        spool = stack.enter_context(tempfile.TemporaryFile()) if version is None else None
        with open_documents(path, layout, is_rewritten=spool is not None) as reader:
            _check_names(reader, output)
            for batch in reader.batches():
                texts += reader.texts(batch)
                if spool:
                    pickle.dump(batch, spool, pickle.HIGHEST_PROTOCOL)
        with progress("repeats") as bar:
            cutter = _Cutter(texts, repeats(texts, min_len, threads=threads, progress=bar.follow), whole_words)
        if plain_lines and reader.format == "text":
            changes = cutter.changes(len(texts))
            file.writelines(changes.get(number, text) + b"\n" for number, text in enumerate(texts))
        else:
            batches = _unpickled(spool) if spool else _read_again(path, layout, version or ())
            reader.write(((batch, cutter.changes(len(batch.records))) for batch in batches), file)
    summarise(f"removed {cutter.removed} of {sum(map(len, texts))} bytes")
