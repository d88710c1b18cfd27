"""What the readers of all formats share, and the reader of lines of text."""

import codecs
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..console import warn
from ..files import shown

BATCH_BYTES = 1 << 18
MARK = codecs.BOM_UTF8


class Layout(NamedTuple):
    """What the user has said of a file."""

    format: str | None = None
    field: str | None = None
    id: str | None = None
    options: str = "--"
    """How the options that say it start, for messages."""


class Batch(NamedTuple):
    """Some records as they came, one for each document."""

    records: Any
    fillers: dict[int, bytes]
    """What is no document, such as a header or a blank line, by the place of the record that follows it."""
    line: int
    """Where it starts in the file, from 1."""

    def line_of(self, place: int) -> int:
        before = [*self.records[:place], *(filler for at, filler in self.fillers.items() if at <= place)]
        return self.line + sum(part.count(b"\n") for part in before)


Edited: TypeAlias = Iterable[tuple[Batch, dict[int, bytes]]]
"""Batches, each with the new texts by their places in it."""


def decoded(text: bytes) -> str:
    return text.decode("utf-8", "surrogateescape")


def line_batches(file: io.BufferedIOBase, end: bytes) -> Iterator[list[bytes]]:
    """The lines with their ends, which are LF or CR."""
    if end == b"\n":
        yield from iter(lambda: file.readlines(BATCH_BYTES), [])
        return
    text = io.TextIOWrapper(file, "latin-1", newline="\r")  # type: ignore[type-var]
    while lines := text.readlines(BATCH_BYTES):
        yield [line.encode("latin-1") for line in lines]


def without_end(line: bytes) -> bytes:
    return line.removesuffix(b"\n").removesuffix(b"\r")


class Reader:
    """One open file. A fault in it is a ValueError."""

    format: str

    def __init__(self, path: str, layout: Layout) -> None:
        self.path, self.layout = path, layout
        self.field = "text" if layout.field is None else layout.field
        self.warn: Callable[[str], None] = warn
        self._warned: set[str] = set()

    def batches(self) -> Iterator[Batch]:
        raise NotImplementedError

    def texts(self, batch: Batch) -> list[bytes]:
        """In UTF-8, with any stray bytes as they came. A null is empty."""
        raise NotImplementedError

    def ids(self, batch: Batch) -> Sequence[object] | None:
        """None if the documents go by their numbers."""
        return None

    def _replaced(self, record: bytes, text: bytes) -> bytes:
        raise NotImplementedError

    def write(self, edited: Edited, output: io.BufferedIOBase) -> None:
        for batch, texts in edited:
            parts = [*batch.records, b""]
            for place, text in texts.items():
                parts[place] = self._replaced(parts[place], text)
            for place, filler in batch.fillers.items():
                parts[place] = filler + parts[place]
            output.write(b"".join(parts))

    def warn_once(self, kind: str, message: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            self.warn(f"{shown(self.path)}: {message}")

    def _note_stray_bytes(self, batch: Batch, texts: Iterable[tuple[int, bytes]]) -> None:
        for place, text in () if "stray" in self._warned else texts:
            try:
                if not text.isascii():
                    text.decode()
            except UnicodeDecodeError as error:
                where = f"line {batch.line_of(place)} has the byte {text[error.start]:#04x}, which is not UTF-8"
                self.warn_once("stray", f"{where}; such bytes are no letters, so convert another encoding with iconv")
                return

    def _absent(self, option: str, field: str, fields: Iterable[str]) -> ValueError:
        listed = ", ".join(map(repr, fields)) or "none"
        return ValueError(f"it has no field {field!r}; choose with {self.layout.options}{option} from: {listed}")


class Lines(Reader):
    format = "text"

    def __init__(self, path: str, layout: Layout, file: io.BufferedIOBase, end: bytes) -> None:
        super().__init__(path, layout)
        self._file, self._end = file, end

    def batches(self) -> Iterator[Batch]:
        number = 1
        for lines in line_batches(self._file, self._end):
            yield Batch(lines, {}, number)
            number += len(lines)

    def texts(self, batch: Batch) -> list[bytes]:
        # Files that were joined may each bring a byte order mark.
        texts = [line.removesuffix(b"\n").removesuffix(b"\r").removeprefix(MARK) for line in batch.records]
        self._note_stray_bytes(batch, enumerate(texts))
        return texts

    def _replaced(self, record: bytes, text: bytes) -> bytes:
        # An empty last line needs an end to be a line at all.
        return text + record[len(without_end(record)) :] or self._end
