"""JSON lines and JSON arrays. A record is an object, an array whose fields are numbered from 1, or a string.

msgspec reads the usual records. Python's parser reads those that it refuses: records with NaN, stray bytes, control
characters or half a surrogate pair. That parser is given Latin-1, so that its positions count bytes.
"""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

import msgspec

from .reader import BATCH_BYTES, MARK, Batch, Layout, Reader, decoded, line_batches

# Numbers stay unread, as Python limits the digits of an integer.
_scan = json.JSONDecoder(strict=False, parse_int=len).raw_decode
_NOT_SPACE = re.compile(r"[^ \t\r\n]|\Z")
_ESCAPES = re.compile(rb"(?:\\u[0-9a-fA-F]{4}|\\[^u])+")
_TO_ESCAPE = re.compile(rb'[\0-\x1f"\\]|\xed[\xa0-\xbf][\x80-\xbf]')
_REFUSED = (msgspec.DecodeError, UnicodeError, RecursionError)
# A syntax error so near the end of a buffer may be a word or an escape that goes on in the next.
_LONGEST_WORD = 16


def _after_space(text: str, at: int) -> int:
    return _NOT_SPACE.search(text, at).start()  # type: ignore[union-attr]


def _unquoted(string: bytes) -> bytes:
    return _ESCAPES.sub(lambda run: json.loads(b'"%b"' % run[0]).encode("utf-8", "surrogatepass"), string[1:-1])


def _quoted(text: bytes) -> bytes:
    try:
        return msgspec.json.encode(text.decode())
    except UnicodeDecodeError:
        return b'"%b"' % _TO_ESCAPE.sub(
            lambda it: json.dumps(it[0].decode(errors="surrogatepass"))[1:-1].encode(), text
        )


def value_end(data: bytes, at: int = 0) -> int | None:
    """Where the JSON value that starts there ends, if it is one."""
    try:
        return _scan(data.decode("latin-1"), at)[1]
    except (ValueError, RecursionError):
        return None


def _fields(record: bytes) -> dict[str | None, slice]:
    """Where each value lies. A record that is no object and no array is the value of None."""
    text = record.decode("latin-1")
    start = _after_space(text, len(MARK) * record.startswith(MARK))
    end = _scan(text, start)[1]
    if _after_space(text, end) < len(text):
        raise json.JSONDecodeError("More follows the record", text, end)
    if text[start] not in "{[":
        return {None: slice(start, end)}
    fields: dict[str | None, slice] = {}
    at = _after_space(text, start + 1)
    while at < end - 1:
        name = str(len(fields) + 1)
        if text[start] == "{":
            after = _scan(text, at)[1]
            name = decoded(_unquoted(record[at:after]))
            at = _after_space(text, _after_space(text, after) + 1)
        fields[name] = slice(at, after := _scan(text, at)[1])
        at = _after_space(text, _after_space(text, after) + 1)
    return fields


def _decoder(field: str, kind: Any) -> Any:
    """A function from a record to an object whose `value` is that field."""
    try:
        record = msgspec.defstruct("Record", [("value", kind)], rename={"value": field}, gc=False)
    except ValueError:
        # It takes no name that needs an escape. A record without fields that forbids any refuses all objects.
        record = msgspec.defstruct("Record", [("value", kind)], array_like=True, tag="\0", forbid_unknown_fields=True)
    return msgspec.json.Decoder(record).decode


class _Json(Reader):
    def __init__(self, path: str, layout: Layout, file: io.BufferedIOBase) -> None:
        super().__init__(path, layout)
        self._file = file
        self._text_of, self._raw_of = _decoder(self.field, str | None), _decoder(self.field, msgspec.Raw)
        self._id_of = _decoder(layout.id or "id", str | int | None)
        self._key = _quoted(self.field.encode("utf-8", "surrogateescape"))
        self._before_value = re.compile(re.escape(self._key) + rb"\s*:\s*").search
        self._seen: set[str | None] = set()

    def _fields(self, batch: Batch, place: int) -> dict[str | None, slice]:
        try:
            return _fields(batch.records[place])
        except json.JSONDecodeError as error:
            raise ValueError(f"line {batch.line_of(place)} is damaged or is not JSON: {_cause(error)}") from None
        except RecursionError:
            raise ValueError(f"the JSON of line {batch.line_of(place)} is nested too deeply") from None

    def _value(self, batch: Batch, place: int, option: str, field: str) -> bytes:
        """Writers may leave out a null, so a field is absent only if no record so far, nor of this batch, has it."""
        fields = self._fields(batch, place)
        if span := fields.get(field) or (option == "field" and fields.get(None)):
            self._seen.add(field)
            return bytes(batch.records[place][span])
        if field not in self._seen:
            names = dict.fromkeys(name for at in range(len(batch.records)) for name in self._fields(batch, at))
            if field not in names:
                raise self._absent(option, field, [name for name in names if name is not None])
            self._seen.add(field)
        self.warn_once(option, f"records without the field {field!r}, as on line {batch.line_of(place)}, have a null")
        return b"null"

    def _text(self, batch: Batch, place: int) -> bytes:
        try:
            return (self._text_of(batch.records[place]).value or "").encode()
        except _REFUSED:
            value = self._value(batch, place, "field", self.field)
        # pandas has NaN for a null.
        if value in (b"null", b"NaN"):
            return b""
        if not value.startswith(b'"'):
            raise ValueError(f"the text on line {batch.line_of(place)} is no string, but {decoded(value[:30])}")
        self._note_stray_bytes(batch, [(place, value)])
        return _unquoted(value)

    def texts(self, batch: Batch) -> list[bytes]:
        try:
            texts = [(record.value or "").encode() for record in map(self._text_of, batch.records)]
        except _REFUSED:
            texts = [self._text(batch, place) for place in range(len(batch.records))]
        if texts:
            self._seen.add(self.field)
        return texts

    def _id(self, batch: Batch, place: int, field: str) -> object:
        try:
            return self._id_of(batch.records[place]).value
        except _REFUSED:
            return json.loads(decoded(self._value(batch, place, "id", field)), strict=False)

    def ids(self, batch: Batch) -> list[object] | None:
        if not (field := self.layout.id):
            return None
        ids = [self._id(batch, place, field) for place in range(len(batch.records))]
        if ids:
            self._seen.add(field)
        return ids

    def _span(self, record: bytes) -> slice:
        """The first value under the field's name is the text, if it equals the text and the name does not recur."""
        try:
            value = self._raw_of(record).value
            if key := self._before_value(record):
                start, end = key.end(), key.end() + len(value)
                if record.startswith(value, start) and record.find(self._key, end) < 0:
                    return slice(start, end)
        except _REFUSED:
            pass
        fields = _fields(record)
        return fields.get(self.field) or fields[None]

    def _replaced(self, record: bytes, text: bytes) -> bytes:
        span = self._span(record)
        return b"".join((record[: span.start], _quoted(text), record[span.stop :]))


def _cause(error: json.JSONDecodeError) -> str:
    return error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")


class JsonLines(_Json):
    format = "jsonl"

    def __init__(self, path: str, layout: Layout, file: io.BufferedIOBase, end: bytes) -> None:
        super().__init__(path, layout, file)
        self._end = end

    def batches(self) -> Iterator[Batch]:
        number = 1
        for lines in line_batches(self._file, self._end):
            batch = Batch(lines, {}, number)
            number += len(lines)
            if any(map(bytes.isspace, lines)):
                batch = batch._replace(records=[])
                for line in lines:
                    if line.isspace():
                        batch.fillers[len(batch.records)] = batch.fillers.get(len(batch.records), b"") + line
                    else:
                        batch.records.append(line)
            yield batch


class JsonValues(_Json):
    """The elements of an array, or objects in a row that may each take many lines, as jq writes them."""

    format = "json"

    def batches(self) -> Iterator[Batch]:
        # The buffer starts after a record, or at the start of the file.
        data, line, count, is_array = b"", 1, 0, None
        while True:
            more = self._file.read(max(BATCH_BYTES, len(data)))
            data += more
            text, batch, done = data.decode("latin-1"), Batch([], {}, line), 0
            if is_array is None and (first := text.lstrip()[:1]):
                is_array = first == "["
            while found := self._next_record(text, done, line, ("," if count else "[") if is_array else "", bool(more)):
                batch.fillers[len(batch.records)] = data[done : found.start]
                batch.records.append(data[found])
                done, count = found.stop, count + 1
            if not more:
                ending = "".join(text[done:].split())
                if ending != (("]" if count else "[]") if is_array else ""):
                    cause = "a comma or a bracket is out of place" if ending.strip("[,") else "it is cut short"
                    last = line + data.count(b"\n", 0, done)
                    raise ValueError(f"the JSON is damaged after the record that ends on line {last}: {cause}")
                batch.fillers[len(batch.records)] = data[done:]
                yield batch
                return
            yield batch
            data, line = data[done:], line + data.count(b"\n", 0, done)

    def _next_record(self, text: str, at: int, line: int, lead: str, goes_on: bool) -> slice | None:
        """None if the buffer has no further record whole. `lead` comes before it."""
        at = _after_space(text, at)
        if not text.startswith(lead, at):
            return None
        start = _after_space(text, at + len(lead))
        if start == len(text) or text[start] == "]":
            return None
        try:
            end = _scan(text, start)[1]
        except json.JSONDecodeError as error:
            if goes_on and (error.msg.startswith("Unterminated") or error.pos + _LONGEST_WORD > len(text)):
                return None
            raise ValueError(
                f"the JSON is damaged or cut short on line {line + error.lineno - 1}: {_cause(error)}"
            ) from None
        except RecursionError:
            raise ValueError("the JSON is nested too deeply") from None
        return None if goes_on and end == len(text) else slice(start, end)
