"""For the examples: reading DNA sequences however they were saved."""

import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple, TextIO, cast

from Bio.Seq import reverse_complement
from Bio.SeqIO.FastaIO import SimpleFastaParser
from Bio.SeqIO.QualityIO import FastqGeneralIterator
from files import open_text

AMBIGUOUS = b"RYSWKMBDHVN"


class Record(NamedTuple):
    name: str
    letters: bytes

    def before(self, end: int) -> "Record":
        return self._replace(letters=self.letters[:end])

    def strands(self) -> dict[str, bytes]:
        return {"+": self.letters, "-": reverse_complement(self.letters.decode()).encode()}


def read_records(path: str) -> Iterator[Record]:
    """The records of a FASTA or FASTQ file, which may be gzipped, in upper case. Exits if it is not one."""
    with open_text(path, "replace") as file:
        yield from _parse(file)


def _parse(file: Iterator[str]) -> Iterator[Record]:
    # Files that were joined may each bring a byte-order mark.
    lines = (line + "\n" for line in (line.lstrip("\ufeff").strip() for line in file) if line)
    first = next(lines, "")
    if not first.startswith((">", "@")):
        raise ValueError("not a sequence file: FASTA starts with '>' and FASTQ with '@'")
    rejoined = cast(TextIO, _Lines(itertools.chain([first], lines)))
    for title, letters, *_ in (SimpleFastaParser if first[0] == ">" else FastqGeneralIterator)(rejoined):
        name = (title.split() or ["unnamed"])[0]
        if stray := re.search(f"[^ACGTU{AMBIGUOUS.decode()}]", letters.upper()):
            raise ValueError(f"not a DNA sequence file: {name} has {stray[0]!r} at position {stray.start() + 1}")
        yield Record(name, letters.upper().replace("U", "T").encode())


class _Lines(io.TextIOBase):
    """Lines as the text file that Biopython reads."""

    def __init__(self, lines: Iterator[str]) -> None:
        self._lines = lines

    def read(self, size: int | None = -1, /) -> str:
        return "" if size == 0 else "".join(self._lines)

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        return next(self._lines, "")
