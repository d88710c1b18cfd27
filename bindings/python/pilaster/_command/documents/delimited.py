"""CSV and TSV. Python's csv module does not tell where a cell lies, and so could not keep the rest of a row as it is."""

import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from .reader import BATCH_BYTES, MARK, Batch, Layout, Reader, decoded, line_batches, without_end

_USUAL = [b"\t", b",", b";"]
_DELIMITERS = {"csv": [b",", b";", b"\t", b"|"], "tsv": _USUAL, "raw-tsv": [b"\t"], None: _USUAL}
# A header may follow a title, blank lines or Excel's sep=.
_ROWS_TO_A_HEADER = 10
_COLUMN_NAME = re.compile(r"([A-Za-z_][\w.-]{0,40})?")


class Dialect(NamedTuple):
    delimiter: bytes
    has_quotes: bool

    def _closing_quote(self, row: bytes, at: int) -> int:
        while (at := row.find(b'"', at)) >= 0 and row.startswith(b'""', at):
            at += 2
        return at

    def cells(self, line: bytes, lines: Iterator[bytes]) -> tuple[bytes, list[bytes]]:
        """The row that starts with a line, and its cells with their quotes. It takes further lines as it needs them."""
        if not self.has_quotes or b'"' not in line:
            return line, without_end(line).split(self.delimiter)
        row, cells, start = line, [], 0
        while True:
            at = start + row.startswith(b' "', start)
            if row.startswith(b'"', at):
                if (closing := self._closing_quote(row, at + 1)) < 0:
                    parts = [row]
                    for part in lines:
                        parts.append(part)
                        if self._closing_quote(part, 0) >= 0:
                            break
                    row = b"".join(parts)
                    if (closing := self._closing_quote(row, at + 1)) < 0:
                        raise ValueError("a quote is never closed, so the file may be cut short")
                at = closing + 1
            end = row.find(self.delimiter, at)
            rest = without_end(row[at:]) if end < 0 else row[at:end]
            if at > start and rest.strip():
                raise ValueError("a cell goes on after its closing quote")
            cells.append(row[start:at] + rest)
            if end < 0:
                return row, cells
            start = end + 1

    def value(self, cell: bytes) -> bytes:
        return cell.strip()[1:-1].replace(b'""', b'"') if self.has_quotes and cell.startswith((b'"', b' "')) else cell

    def names(self, cells: list[bytes]) -> list[str]:
        return [decoded(self.value(cell.removeprefix(MARK))).strip() for cell in cells]

    def sample(self, lines: list[bytes], is_whole: bool) -> list[list[bytes]] | None:
        """The rows of the first lines of a file, unless they break this dialect."""
        rows, rest = [], iter(lines)
        try:
            for line in rest:
                rows.append(self.cells(line, rest)[1])
        except ValueError as error:
            if is_whole or "never closed" not in str(error):
                return None
        return rows


def _column(names: list[str], field: str) -> int | None:
    """The one of that name, or else of that name in another case."""
    found = [at for at, name in enumerate(names) if name == field]
    found = found or [at for at, name in enumerate(names) if name.casefold() == field.casefold()]
    if len(found) > 1:
        raise ValueError(f"{len(found)} columns are named {field!r}")
    return found[0] if found else None


def _header(dialect: Dialect, lines: list[bytes], field: str) -> tuple[int, list[str]]:
    """The lines before the header, and its names. Titles and groups of columns, which have few names, may precede it."""
    rest, filled = iter(lines), []
    for number, line in enumerate(itertools.islice(rest, _ROWS_TO_A_HEADER)):
        try:
            names = dialect.names(dialect.cells(line, rest)[1])
        except ValueError:
            break
        if any(names) and not line.startswith((b"sep=", b"# ")):
            filled.append((number, names))
    for number, names in filled:
        if _has(names, field):
            return number, names
        if len(names) > 1 and all(names):
            break
    return next((row for row in filled if sum(map(bool, row[1])) > 1), filled[0] if filled else (0, []))


def _has(names: list[str], field: str) -> bool:
    return field.casefold() in map(str.casefold, names)


def _are_names(names: list[str], dialect: Dialect) -> bool:
    """Tabs also part phrases, as in a parallel corpus, so between them a name has no space."""
    return all(_COLUMN_NAME.fullmatch(name if dialect.delimiter == b"\t" else name.replace(" ", "_")) for name in names)


def table_of(
    lines: list[bytes], is_whole: bool, kind: str | None, layout: Layout, needs_field: bool
) -> tuple[Dialect, int] | None:
    """The dialect of a file that starts with these lines, and the lines before its header.

    If its kind is not known, it is a table only if it has a header and rows that fit that. With `needs_field`
    the header must also name the text.
    """
    field, found = layout.field or "text", []
    for delimiter in _DELIMITERS[kind]:
        dialect = Dialect(delimiter, kind != "raw-tsv")
        rows = dialect.sample(lines, is_whole) if delimiter == b"\t" else None
        if delimiter == b"\t" and not (rows and max(map(len, rows)) <= len(_header(dialect, lines, field)[1])):
            dialect = Dialect(delimiter, False)
        skipped, names = _header(dialect, lines, field)
        found.append((_has(names, field), len(names), dialect, skipped, names))
    has_field, width, dialect, skipped, names = max(found, key=lambda table: table[:2])
    if kind is not None or has_field and layout.field is not None:
        return dialect, skipped
    is_header = has_field or not needs_field and _are_names(names, dialect) and b", " not in b"".join(lines[:1])
    if width < 2 or not is_header or any(map(bytes.strip, lines[:skipped])):
        return None
    widths = [len(row) for row in dialect.sample(lines, is_whole) or [] if any(row)]
    if has_field:
        is_table = 2 * widths.count(width) > len(widths) or not widths
    else:
        is_table = len(widths) > 1 and set(widths) == {width}
    return (dialect, skipped) if is_table else None


class Delimited(Reader):
    def __init__(
        self, path: str, layout: Layout, file: io.BufferedIOBase, end: bytes, dialect: Dialect, skipped: int
    ) -> None:
        super().__init__(path, layout)
        self.format = "tsv" if dialect.delimiter == b"\t" else "csv"
        self._dialect, self._end = dialect, end
        self._lines = itertools.chain.from_iterable(line_batches(file, end))
        self._top = b"".join(itertools.islice(self._lines, skipped))
        header, cells = dialect.cells(next(self._lines, b""), self._lines)
        self._top += header
        self._names = dialect.names(cells)
        self._text = self._place("field", self.field) if header.strip() else 0
        self._id = self._place("id", layout.id) if layout.id and header.strip() else None

    def _place(self, option: str, field: str) -> int:
        if (place := _column(self._names, field)) is None:
            advice = f"; if it is no table, pass {self.layout.options}format text"
            raise ValueError(f"{self._absent(option, field, self._names)}{advice}")
        return place

    def batches(self) -> Iterator[Batch]:
        batch, size, width = Batch([], {0: self._top}, 1), 0, len(self._names)
        for line in self._lines:
            place = len(batch.records)
            if line.isspace() and self._dialect.delimiter not in line:
                batch.fillers[place] = batch.fillers.get(place, b"") + line
                continue
            try:
                row, cells = self._dialect.cells(line, self._lines)
                if len(cells) > width and any(map(bytes.strip, cells[width:])):
                    raise ValueError(f"it has {len(cells)} cells, but the header has {width}")
            except ValueError as error:
                is_quoted_tsv = self._dialect == (b"\t", True)
                advice = f"; if quotes are plain text, pass {self.layout.options}format raw-tsv" * is_quoted_tsv
                raise ValueError(f"the row on line {batch.line_of(place)} is damaged: {error}{advice}") from None
            if len(cells) < width and "short" not in self._warned:
                self.warn_once("short", f"rows with too few cells, as on line {batch.line_of(place)}, end in nulls")
            batch.records.append(row)
            if (size := size + len(row)) >= BATCH_BYTES:
                yield batch
                batch, size = Batch([], {}, batch.line_of(place + 1)), 0
        yield batch

    def _values(self, batch: Batch, column: int) -> list[bytes]:
        rows = (self._dialect.cells(row, iter(()))[1] for row in batch.records)
        return [self._dialect.value(cells[column]) if column < len(cells) else b"" for cells in rows]

    def texts(self, batch: Batch) -> list[bytes]:
        texts = self._values(batch, self._text)
        self._note_stray_bytes(batch, enumerate(texts))
        return texts

    def ids(self, batch: Batch) -> list[str] | None:
        return None if self._id is None else [decoded(value) for value in self._values(batch, self._id)]

    def _replaced(self, record: bytes, text: bytes) -> bytes:
        cells = self._dialect.cells(record, iter(()))[1]
        was_quoted = cells[self._text].startswith((b'"', b' "'))
        # A blank line would be no row.
        needs_quotes = text.startswith((b'"', b' "')) or text.endswith(b"\r") or len(cells) == 1 and not text.strip()
        if self._dialect.has_quotes and (was_quoted or needs_quotes):
            text = b'"%b"' % text.replace(b'"', b'""')
        cells[self._text] = text
        return self._dialect.delimiter.join(cells) + record[len(without_end(record)) :]
