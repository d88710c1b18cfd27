"""For the examples: reading DNA sequences however they were saved, and writing them as they came."""

import io
import itertools
import re
import sys
from collections.abc import Iterator
from typing import NamedTuple, TextIO, cast

import pilaster
from Bio import SeqIO
from Bio.SeqIO.QualityIO import FastqGeneralIterator
from files import open_text, shown

# X masks a base, and the last two are gaps.
AMBIGUOUS = b"RYSWKMBDHVNX.-"
_ANNOTATED = {"LOCUS ": "genbank", "ID   ": "embl"}


class Record(NamedTuple):
    title: str
    letters: bytes
    """In upper case, with T for U."""
    spelling: str = ""
    """The letters as they came, in their lines."""
    quality: str | None = None

    @property
    def name(self) -> str:
        return (self.title.split() or ["unnamed"])[0]

    def before(self, end: int) -> "Record":
        if end == len(self.letters):
            return self
        spelling = "".join(self.spelling.split())[:end]
        return Record(self.title, self.letters[:end], spelling, self.quality and self.quality[:end])

    def strands(self) -> dict[str, bytes]:
        return {"+": self.letters, "-": cast(bytes, pilaster.reverse_complement(self.letters))}

    def __str__(self) -> str:
        if self.quality is None:
            return f">{self.title}\n{self.spelling}".rstrip("\n")
        return f"@{self.title}\n{self.spelling}\n+\n{self.quality}"


def read_records(path: str, *, keep_spelling: bool = False) -> Iterator[Record]:
    """The records of a FASTA, FASTQ, GenBank or EMBL file. Exits if it is something else."""
    record = None
    with open_text(path) as file:
        for title, spelling, quality in _parse(file):
            bases = "".join(spelling.split())
            record = Record(title, bases.encode(errors="replace").upper().replace(b"U", b"T"))
            if stray := re.search(b"[^ACGT" + AMBIGUOUS + b"]", record.letters):
                letter, position = bases[stray.start()], stray.start() + 1
                raise ValueError(f"not a DNA sequence file: {record.name} has {letter!r} at position {position}")
            yield record._replace(spelling=spelling, quality=quality) if keep_spelling else record
    if record is None:
        print(f"warning: {shown(path)} has no sequences", file=sys.stderr)


def _parse(file: Iterator[str]) -> Iterator[tuple[str, str, str | None]]:
    # Files that were joined may each bring a byte-order mark.
    lines: Iterator[str] = filter(None, (line.lstrip("\ufeff").rstrip() for line in file))
    first = next((line for line in lines if not line.startswith((";", "#", "!"))), "")
    lines = itertools.chain([first], lines)
    if first.lstrip().startswith(">"):
        yield from _parse_fasta(lines)
    elif first.lstrip().startswith("@"):
        # A last read that is empty still needs its line of qualities.
        yield from FastqGeneralIterator(_as_file(itertools.chain(map(str.lstrip, lines), [""])))
    elif kind := next((kind for start, kind in _ANNOTATED.items() if first.startswith(start)), None):
        for entry in SeqIO.parse(io.StringIO("\n".join(lines) + "\n"), kind):
            yield f"{entry.id} {entry.description}".strip(), str(entry.seq), None
    elif first:
        raise ValueError("not a sequence file: FASTA starts with '>', FASTQ with '@' and GenBank with LOCUS")


def _parse_fasta(lines: Iterator[str]) -> Iterator[tuple[str, str, None]]:
    """Biopython's parser would not tell how the lines were broken."""
    title, rows = next(lines).lstrip(), list[str]()
    for line in itertools.chain(map(str.lstrip, lines), [">"]):
        if line.startswith(">"):
            yield title[1:], "\n".join(rows), None
            title, rows = line, []
        elif not line.startswith((";", "#", "!")):
            rows.append(line)


def _as_file(lines: Iterator[str]) -> TextIO:
    class Lines(io.TextIOBase):
        def read(self, size: int | None = -1, /) -> str:
            return "" if size == 0 else "".join(self)

        def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
            return next((line + "\n" for line in lines), "")

    return cast(TextIO, Lines())
