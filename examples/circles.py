"""For the examples: circular contigs whose ends overlap, as assemblers leave them."""

import sys
from collections.abc import Iterable, Iterator

import pilaster
from sequences import Record

# Shorter overlaps occur by chance, and no assembler leaves a longer one.
LEAST_OVERLAP, MOST_OVERLAP = 20, 100_000


def overlap(letters: bytes) -> int:
    """How many of the last bases repeat the first, with under one edit in ten."""
    end = min(len(letters) // 2, MOST_OVERLAP)
    found = pilaster.best_overlap(letters[len(letters) - end :], letters[:end])
    return end - found.start if found and found.len >= LEAST_OVERLAP else 0


def as_circles(records: Iterable[Record], trim: bool) -> Iterator[Record]:
    """With or without the overlap of their ends. The first that keeps one draws a warning."""
    has_warned = False
    for record in records:
        extra = 0 if has_warned else overlap(record.letters)
        if extra and not trim:
            print(f"warning: the ends of {record.name} overlap by {extra} bases; see --trim", file=sys.stderr)
            has_warned = True
        yield record.before(len(record.letters) - extra) if trim else record
