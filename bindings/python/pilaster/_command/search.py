"""`pilaster search`: primers, guides and barcodes with IUPAC codes, on either strand, as BED."""

import argparse
import functools
import os
import re
from collections.abc import Callable, Iterable

from .._align import align
from .._catalog import reverse_complement
from .._equalities import IUPAC
from .._searcher import Searcher
from .console import summarise
from .files import create
from .sequences import PRIMER, names_of, read_all, read_batches
from .usage import Verbs, add_verb, natural

# The edits are the score, and BED allows no more.
MOST_EDITS = 1000

_CODES = PRIMER.definite + PRIMER.ambiguous
# Texts are in upper case, and fewer pairs make an alignment quicker.
_EQUALITIES = frozenset((code, base) for code, base in IUPAC if code in _CODES and base in _CODES)


def _substituted(pattern: bytes, site: bytes) -> bytes:
    """The site, with each base that differs in lower case."""
    pairs = zip(pattern, site, strict=True)
    return bytes(base if code == base or (code, base) in _EQUALITIES else base | 0x20 for code, base in pairs)


@functools.lru_cache(maxsize=1 << 14)
def _marked(pattern: bytes, site: bytes, edits: int) -> bytes:
    """The site, with a base that differs or is extra in lower case, and a dash for one that is missing."""
    if len(pattern) == len(site):
        marks = _substituted(pattern, site)
        if sum(map(int.__ne__, marks, site)) == edits:
            return marks
    alignment = align(pattern, site, equalities=_EQUALITIES)
    assert alignment
    marks, at = b"", 0
    for digits, step in re.findall(r"(\d+)(.)", alignment.cigar):
        if step == "I":
            marks += b"-" * int(digits)
        else:
            bases = site[at : at + int(digits)]
            marks += bases if step == "=" else bases.lower()
            at += len(bases)
    return marks


def _site(letters: bytes, start: int, length: int) -> bytes:
    """In a circle it may pass the origin, even more than once."""
    site = letters[start : start + length]
    while letters and len(site) < length:
        site += letters[: length - len(site)]
    return site


def read_patterns(path: str) -> list[tuple[bytes, bytes]]:
    """The name and the letters of each that is not empty."""
    patterns = read_all(path, PRIMER)
    return [(name, letters) for name, letters in zip(patterns.names, patterns.letters, strict=True) if letters]


def write_sites(
    patterns: list[tuple[bytes, bytes]],
    paths: Iterable[str],
    k: int,
    write: Callable[[bytes], object],
    *,
    circular: bool = False,
    mismatches_only: bool = False,
    best: bool = False,
    forward: bool = False,
    threads: int | None = None,
) -> str:
    """Returns a summary."""
    searcher = Searcher(
        [letters for _, letters in patterns],
        k,
        # Without indels, neighbouring starts are different sites.
        valleys=not mismatches_only,
        mismatches_only=mismatches_only,
        nearest=best,
        both_strands=not forward,
        circular_texts=circular,
        equalities=IUPAC,
        threads=threads,
    )
    seen: set[int] = set()
    sites = matched = sequences = 0
    for path in paths:
        for batch in read_batches(path):
            found = searcher.search(batch.letters, threads=threads)
            names, lines = names_of(batch.titles), []
            for start, length, number, _, edits, query, strand in found.tolist():
                name, pattern = patterns[number]
                site = _site(batch.letters[query], start, length)
                if strand < 0:
                    site = bytes(reverse_complement(site))  # type: ignore[arg-type]
                if edits:
                    site = _substituted(pattern, site) if mismatches_only else _marked(pattern, site, edits)
                row = (names[query], start, start + length, name, edits, b"+" if strand > 0 else b"-", site)
                lines.append(b"%b\t%d\t%d\t%b\t%d\t%b\t%b\n" % row)
            write(b"".join(lines))
            seen.update(found["text"].tolist())
            sites += len(found)
            matched += len(set(found["query"].tolist()))
            sequences += len(names)
    return (
        f"{sites:,} {'site' if sites == 1 else 'sites'} of {len(seen):,} of {len(patterns):,} patterns, "
        f"in {matched:,} of {sequences:,} sequences"
    )


def _pattern(text: str) -> tuple[bytes, bytes]:
    name, _, spelling = os.fsencode(text).rpartition(b"=")
    bases = b"".join(spelling.split())
    letters = bases.translate(PRIMER.table)
    if not letters or letters.translate(None, _CODES):
        raise argparse.ArgumentTypeError(f"must be bases or IUPAC codes, not {os.fsdecode(spelling)!r}")
    return b"_".join(name.split()) or bases, letters


def run(arguments: argparse.Namespace) -> None:
    paths = [arguments.first, *(arguments.sequences or [])]
    if not arguments.pattern and len(paths) < 2:
        arguments.parser.error("give PATTERNS or -p BASES, and then SEQUENCES")
    if arguments.k > MOST_EDITS:
        arguments.parser.error(f"-k must be from 0 to {MOST_EDITS}")
    with create(arguments.output) as output:
        patterns = arguments.pattern or read_patterns(paths.pop(0))
        summary = write_sites(
            patterns,
            paths,
            arguments.k,
            output.write,
            circular=arguments.circular,
            mismatches_only=arguments.mismatches_only,
            best=arguments.best,
            forward=arguments.forward,
            threads=arguments.threads,
        )
    summarise(summary)


def add_parser(verbs: Verbs) -> None:
    parser = add_verb(verbs, "search", "find primers, guides or barcodes with IUPAC codes, and write BED", run)
    parser.usage = "%(prog)s [options] {PATTERNS | -p BASES} SEQUENCES..."
    parser.add_argument("first", metavar="PATTERNS", help="FASTA; I, for inosine, matches any base")
    # With -p, the only file may have been taken for PATTERNS.
    sequences = parser.add_argument("sequences", metavar="SEQUENCES", nargs="+", help="FASTA, FASTQ, GenBank or EMBL")
    sequences.required = False
    parser.add_argument(
        "-p",
        "--pattern",
        type=_pattern,
        action="append",
        metavar="BASES",
        help="a pattern, or NAME=BASES, in place of the file; may be repeated",
    )
    parser.add_argument("-k", type=natural, default=0, help="the most edits in a site (default: 0)")
    parser.add_argument("--mismatches-only", action="store_true", help="allow no insertion or deletion")
    parser.add_argument("--best", action="store_true", help="only each pattern's nearest sites in each sequence")
    parser.add_argument("--circular", action="store_true", help="a site may span the origin, and end past the length")
    parser.add_argument("--forward", action="store_true", help="leave out the reverse strand")
