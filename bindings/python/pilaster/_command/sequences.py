"""Reading FASTA, FASTQ, GenBank and EMBL in batches, however they were saved.

A regular block of records is split by a few calls on all of its bytes. Any other block is read line by line.
"""

import io
import itertools
import re
import string
import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .console import require, warn
from .files import open_utf8, shown

# The bytes of one batch, unless a record is longer.
BLOCK = 1 << 20

_SPACE = string.whitespace.encode()
_COMMENTS = (b";", b"#", b"!")
_FORMATS = {b">": "FASTA", b"@": "FASTQ", b"LOCUS ": "GenBank", b"LOCUS\t": "GenBank", b"ID   ": "EMBL"}
_LONE_CR = re.compile(rb"\r(?!\n)")
_OTHER_SPACE = re.compile(r"[^\S \t]")


class Alphabet(NamedTuple):
    name: str
    definite: bytes
    ambiguous: bytes
    table: bytes
    """Takes each letter to its usual spelling."""


def _spelling(own: bytes = b"", usual: bytes = b"") -> bytes:
    return bytes(range(256)).upper().translate(bytes.maketrans(own, usual))


# X masks a letter, and a dot or a dash is a gap.
DNA = Alphabet("DNA", b"ACGT", b"RYSWKMBDHVNX.-", _spelling(b"U", b"T"))
# Inosine pairs with any base.
PRIMER = DNA._replace(table=_spelling(b"UI", b"TN"))
PROTEIN = Alphabet("protein", b"ACDEFGHIKLMNOPQRSTUVWY", b"BJZX*.-", _spelling())


class Batch(NamedTuple):
    """Consecutive records. The last three fields are computed as they are read, and can be read once."""

    alphabet: Alphabet
    titles: list[bytes]
    letters: list[bytes]
    """In the alphabet's usual spelling."""
    spellings: Iterable[bytes]
    """The letters as they came, in their lines."""
    qualities: Iterable[bytes] | None
    originals: Iterable[bytes]
    """The whole records as they came, but for their last line feed."""


def names_of(titles: list[bytes]) -> list[bytes]:
    """The first word of each."""
    if not b"".join(titles).isascii():
        texts = (_OTHER_SPACE.sub(" ", title.decode(errors="surrogateescape")) for title in titles)
        titles = [text.encode(errors="surrogateescape") for text in texts]
    return [(title.split(None, 1) or [b"unnamed"])[0] for title in titles]


def readable(name: bytes) -> str:
    """For a message."""
    return name.decode(errors="backslashreplace")


def read_batches(path: str, alphabet: Alphabet | None = DNA) -> Iterator[Batch]:
    """The records of a file. With no alphabet, the first batch decides between DNA and protein."""
    is_empty = True
    with open_utf8(path) as file:
        kind, head = _recognise(file)
        if kind == "FASTA":
            batches = _fasta(head, file, alphabet)
        elif kind == "FASTQ":
            batches = _fastq(head, file, alphabet)
        else:
            batches = _annotated(kind, head, file, alphabet) if kind else iter(())
        for batch in batches:
            is_empty = False
            yield batch
    if is_empty:
        warn(f"{shown(path)} has no sequences")


class Sequences(NamedTuple):
    alphabet: Alphabet
    names: list[bytes]
    letters: list[bytes]


def read_all(path: str, alphabet: Alphabet | None = DNA) -> Sequences:
    names, letters = [], []
    for batch in read_batches(path, alphabet):
        alphabet = batch.alphabet
        names += names_of(batch.titles)
        letters += batch.letters
    return Sequences(alphabet or DNA, names, letters)


def _read(file: io.BufferedIOBase, size: int = 0) -> bytes:
    """The next bytes, with a line feed for each carriage return that ends a line alone."""
    block = file.read(max(size, BLOCK))
    while block.endswith(b"\r") and (more := file.read(1 + len(block) // 64)):
        block += more
    return _LONE_CR.sub(b"\n", block) if b"\r" in block else block


def _stripped(line: bytes) -> bytes:
    if line.isascii():
        return line.strip()
    # Files that were joined may each bring a byte order mark, and a web page brings no-break spaces.
    text = line.decode(errors="surrogateescape").lstrip("\ufeff").strip()
    return (text if text.startswith((">", "@", "+")) else _OTHER_SPACE.sub(" ", text)).encode(errors="surrogateescape")


def _recognise(file: io.BufferedIOBase) -> tuple[str, bytes]:
    """The format, or nothing for an empty file, and what was read from the start of the first record on."""
    head, at = b"", 0
    while True:
        block = _read(file, len(head) - at)
        head, at = head[at:] + block, 0
        while at < len(head):
            end = head.find(b"\n", at) + 1 or len(head)
            line, is_whole = _stripped(head[at:end]), not block or head.endswith(b"\n", at, end)
            if line and not line.startswith(_COMMENTS):
                for start, kind in _FORMATS.items():
                    if line.startswith(start):
                        return kind, head[head.index(start, at) :]
                if is_whole or len(line) > max(map(len, _FORMATS)):
                    raise ValueError(
                        "not a sequence file: FASTA starts with '>', FASTQ with '@', GenBank with LOCUS and EMBL "
                        f"with ID, but this with {line[:20].decode(errors='replace')!r}"
                    )
            if not is_whole:
                break
            at = end
        if not block:
            return "", b""


def _guess(spellings: list[bytes]) -> Alphabet:
    """A third of a usual protein is letters that are no code for a base."""
    sample = b"".join(spelling[:10_000] for spelling in spellings[:100]).upper().translate(None, _SPACE)
    return PROTEIN if 10 * sum(map(sample.count, b"EFILPQ")) > len(sample) else DNA


class _StrayLetter(ValueError):
    pass


def _letters(titles: list[bytes], spellings: list[bytes], alphabet: Alphabet) -> list[bytes]:
    known = alphabet.definite + alphabet.ambiguous
    others = b"".join(spellings).translate(None, known)
    if not others:
        return spellings
    letters = [spelling.translate(alphabet.table, _SPACE) for spelling in spellings]
    if others.translate(alphabet.table, _SPACE).translate(None, known):
        for name, spelling, own in zip(names_of(titles), spellings, letters, strict=True):
            if strays := own.translate(None, known):
                at = own.index(strays[0])
                letter = spelling.translate(None, _SPACE)[at : at + 4].decode(errors="replace")[0]
                raise _StrayLetter(
                    f"not a {alphabet.name} sequence file: {readable(name)} has {letter!r} at position {at + 1}"
                )
    return letters


def _fasta(block: bytes, file: io.BufferedIOBase, alphabet: Alphabet | None) -> Iterator[Batch]:
    pending: list[bytes] = []
    while block or pending:
        cut = block.rfind(b"\n>") + 1
        if block and not cut and not (block.startswith(b">") and pending and pending[-1].endswith(b"\n")):
            pending.append(block)
        else:
            pending.append(block[:cut])
            batch = _fasta_batch(pending, alphabet)
            alphabet, pending = batch.alphabet, [block[cut:]] if block else []
            yield batch
            del batch
        block = _read(file)


def _fasta_batch(blocks: list[bytes], alphabet: Alphabet | None) -> Batch:
    """Empties the list, so that a chromosome is held as few times as can be."""
    text = b"".join(blocks)
    blocks.clear()
    try:
        return _split_fasta(text, alphabet)
    except _StrayLetter:
        lines = (line for line in map(_stripped, text.split(b"\n")) if line and not line.startswith(_COMMENTS))
        return _split_fasta(b"\n".join(lines), alphabet)


def _split_fasta(text: bytes, alphabet: Alphabet | None) -> Batch:
    records = text.split(b"\n>")
    records[0] = records[0][1:]
    records[-1] = records[-1].removesuffix(b"\n")
    titles, breaks, spellings = map(list, zip(*[record.partition(b"\n") for record in records], strict=True))
    del records
    alphabet = alphabet or _guess(spellings)
    originals = map(b"".join, zip(itertools.repeat(b">"), titles, breaks, spellings))
    return Batch(alphabet, titles, _letters(titles, spellings, alphabet), spellings, None, originals)


def _fastq(text: bytes, file: io.BufferedIOBase, alphabet: Alphabet | None) -> Iterator[Batch]:
    lines_before, is_last = 0, False
    while True:
        lines = text.split(b"\n")
        # The last line is not whole until the file has ended.
        unfinished = [] if is_last else [lines.pop()]
        used = len(lines) // 4 * 4
        batch = None if is_last else _regular_fastq(lines, used, alphabet)
        if batch is None:
            batch, used = _any_fastq(lines, lines_before, is_last, alphabet)
        if batch.titles:
            alphabet = batch.alphabet
            yield batch
        if is_last:
            return
        rest = b"\n".join(lines[used:] + unfinished)
        block = _read(file, len(rest))
        text, lines_before, is_last = rest + block, lines_before + used, not block


def _regular_fastq(lines: list[bytes], used: int, alphabet: Alphabet | None) -> Batch | None:
    """None unless each record has four lines, and nothing is wrong."""
    heads, spellings, pluses, qualities = (lines[first:used:4] for first in range(4))
    titles = (b"\n" + b"\n".join(heads)).split(b"\n@")[1:]
    if len(titles) != len(heads) or list(map(len, spellings)) != list(map(len, qualities)):
        return None
    if not set(pluses) <= {b"+", b"+\r"} and pluses != [b"+" + title for title in titles]:
        return None
    alphabet = alphabet or _guess(spellings)
    try:
        letters = _letters(titles, spellings, alphabet)
    except _StrayLetter:
        return None
    originals = map(b"\n".join, zip(heads, spellings, pluses, qualities, strict=True))
    return Batch(alphabet, titles, letters, spellings, qualities, originals)


def _any_fastq(lines: list[bytes], lines_before: int, is_last: bool, alphabet: Alphabet | None) -> tuple[Batch, int]:
    """The whole records, which may be wrapped and have blank lines, and how many lines they take."""
    titles, spellings, qualities, originals = [], [], [], []
    filled = ((number, line) for number, line in enumerate(map(_stripped, lines)) if line)
    used = len(lines)
    for first, head in filled:
        place = f"the FASTQ record at line {lines_before + first + 1}"
        if not head.startswith(b"@"):
            raise ValueError(f"{place} does not start with '@'")
        bases, plus, last = [], None, first
        for last, line in filled:  # noqa: B007
            if line.startswith(b"+"):
                plus = line
                break
            if line.startswith(b"@"):
                raise ValueError(f"{place} has no line that starts with '+'")
            bases.append(line)
        if plus and plus[1:] not in (b"", head[1:], *head[1:].split()[:1]):
            raise ValueError(f"{place} has another title after its '+'")
        spelling, quality = b"".join(bases), bytearray()
        while len(quality) < len(spelling) and (following := next(filled, None)):
            last, line = following
            if quality and line.startswith(b"@") and len(quality) + len(line) > len(spelling):
                raise ValueError(f"{place} has {len(spelling)} bases, but {len(quality)} qualities")
            quality += line
        if plus is None or len(quality) < len(spelling):
            if is_last:
                raise ValueError(f"{place} is cut short")
            used = first
            break
        if len(quality) > len(spelling):
            raise ValueError(f"{place} has {len(spelling)} bases, but {len(quality)} qualities")
        if len(spelling.split()) > 1:
            raise ValueError(f"{place} has a space among its bases")
        titles.append(head[1:])
        spellings.append(spelling)
        qualities.append(bytes(quality))
        ending = b"\r" if lines[first].endswith(b"\r") else b""
        own = [line for line in map(_stripped, lines[first : last + 1]) if line] if spelling else [head, b"", plus, b""]
        originals.append(b"\n".join(line + ending for line in own))
    alphabet = alphabet or _guess(spellings)
    return Batch(alphabet, titles, _letters(titles, spellings, alphabet), spellings, qualities, originals), used


def _entries(text: bytes, file: io.BufferedIOBase) -> Iterator[list[bytes]]:
    """The lines of each entry of GenBank or EMBL, with the // that ends it."""
    entry: list[bytes] = []
    while text:
        lines = text.split(b"\n")
        block = _read(file, len(lines[-1]))
        text = lines.pop() + block if block else b""
        for line in lines:
            line = line.removeprefix("\ufeff".encode())
            if entry and line.startswith((b"LOCUS ", b"ID   ")):
                yield entry
                entry = []
            if entry or line.startswith((b"LOCUS", b"ID   ")):
                entry.append(line)
            elif line.startswith((b"ORIGIN", b"SQ   ")):
                raise ValueError("an entry has lost its first line, which starts with LOCUS or ID")
            if entry and line.startswith(b"//"):
                yield entry
                entry = []
    if entry:
        yield entry


def _parse_entry(kind: str, lines: list[bytes]) -> tuple[bytes, bytes]:
    """Its title and letters."""
    parser = require("Bio.SeqIO", "genbank")
    text = "".join(line.decode(errors="surrogateescape").rstrip() + "\n" for line in lines if line.strip())
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    name = readable(b"".join(lines[0].split()[1:2]).rstrip(b";"))
    has_end = lines[-1].startswith(b"//")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            entry = parser.read(io.StringIO(text if has_end else text + "//\n"), kind.lower())
    except UnicodeEncodeError as error:
        raise ValueError(f"the {kind} entry {name} has {error.object[error.start]!r} in its sequence") from None
    # Biopython meets a malformed entry with several kinds of exception.
    except (ValueError, AssertionError, LookupError, AttributeError) as error:
        cause = f"is malformed: {' '.join(str(error).split())}" if has_end else "is cut short"
        raise ValueError(f"the {kind} entry {name} {cause}") from None
    letters = str(entry.seq) if entry.seq.defined else ""
    stated = re.search(rb"(\d+) (bp|aa)\b", lines[0], re.IGNORECASE)
    if not has_end and not (stated and int(stated[1]) == len(letters)):
        raise ValueError(f"the {kind} entry {name} is cut short")
    if not entry.seq.defined:
        raise ValueError(f"the {kind} entry {name} does not hold its sequence")
    if stated and int(stated[1]) != len(letters):
        warn(f"the {kind} entry {name} states {int(stated[1])} letters, but has {len(letters)}")
    title = f"{entry.id} {entry.description}".strip()
    return title.encode(errors="surrogateescape"), letters.encode(errors="surrogateescape")


def _annotated(kind: str, head: bytes, file: io.BufferedIOBase, alphabet: Alphabet | None) -> Iterator[Batch]:
    entries = _entries(head, file)
    while True:
        titles, spellings, originals, size = [], [], [], 0
        while size < BLOCK and (lines := next(entries, None)):
            title, spelling = _parse_entry(kind, lines)
            titles.append(title)
            spellings.append(spelling)
            originals.append(b"\n".join(lines))
            size += len(originals[-1])
        if not titles:
            return
        alphabet = alphabet or _guess(spellings)
        yield Batch(alphabet, titles, _letters(titles, spellings, alphabet), spellings, None, originals)
