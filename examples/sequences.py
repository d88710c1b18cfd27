"""For the examples: reading DNA sequences however they were saved."""

import codecs
import gzip
import io
import itertools
import re
import sys
import zlib
from collections.abc import Iterator
from typing import NamedTuple, TextIO, cast

from Bio.Seq import reverse_complement
from Bio.SeqIO.FastaIO import SimpleFastaParser
from Bio.SeqIO.QualityIO import FastqGeneralIterator


class Record(NamedTuple):
    name: str
    letters: bytes

    def strands(self) -> dict[str, bytes]:
        return {"+": self.letters, "-": reverse_complement(self.letters.decode()).encode()}


def read_records(path: str) -> Iterator[Record]:
    """The records of a FASTA or FASTQ file, which may be gzipped, in upper case. Exits if it is not one."""
    try:
        with open(path, "rb") as file:
            data = io.BufferedReader(gzip.GzipFile(fileobj=file)) if file.peek(2).startswith(b"\x1f\x8b") else file
            is_wide = data.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            yield from _parse(io.TextIOWrapper(data, "utf-16" if is_wide else "utf-8-sig", errors="replace"))
    except (OSError, EOFError, ValueError, zlib.error) as error:
        sys.exit(f"{path}: {getattr(error, 'strerror', None) or error}")


def _parse(file: Iterator[str]) -> Iterator[Record]:
    # Files that were joined may each bring a byte-order mark.
    lines = (line + "\n" for line in (line.strip().lstrip("\ufeff") for line in file) if line)
    first = next(lines, "")
    if not first.startswith((">", "@")):
        raise ValueError("not a sequence file: FASTA starts with '>' and FASTQ with '@'")
    rejoined = cast(TextIO, _Lines(itertools.chain([first], lines)))
    for title, letters, *_ in (SimpleFastaParser if first[0] == ">" else FastqGeneralIterator)(rejoined):
        name = (title.split() or ["unnamed"])[0]
        if stray := re.search("[^ACGTURYSWKMBDHVN]", letters.upper()):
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
