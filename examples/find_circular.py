"""Finds circular sequences in an assembly, cut at any point and on either strand, and writes BED."""

import argparse
import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterator

import pilaster
from circles import as_circles
from files import run
from sequences import read_records

# BED allows no more.
TOP_SCORE = 1000


def copies(found: list[pilaster.Match], k: int) -> Iterator[pilaster.Match]:
    """One copy matches at several neighbouring starts. Keep the nearest, and others that it leaves room for."""
    kept: list[pilaster.Match] = []
    for match in sorted(found, key=lambda match: match.distance):
        at = bisect.bisect(kept, match)
        ordered = [*kept[max(at - 1, 0) : at], match, *kept[at : at + 1]]
        if all(a.start + max(a.len - k, 1) <= b.start for a, b in itertools.pairwise(ordered)):
            kept.insert(at, match)
    return iter(kept)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circles", help="FASTA file of the circular sequences")
    parser.add_argument("assembly", help="FASTA file to search")
    parser.add_argument("-k", type=int, default=0, help="edits allowed; the score column has each copy's, up to 1000")
    parser.add_argument("--trim", action="store_true", help="first cut the overlap that a circle's two ends may have")
    arguments = parser.parse_args()
    if arguments.k < 0:
        parser.error("k must not be negative")
    circles = [circle for circle in as_circles(read_records(arguments.circles), arguments.trim) if circle.letters]
    patterns = [circle.letters for circle in circles]
    searcher = pilaster.Searcher(patterns, arguments.k, circular_patterns=True, both_strands=True)
    for contig in read_records(arguments.assembly):
        groups = defaultdict(list)
        for *fields, _, strand in searcher.search(contig.letters).tolist():
            match = pilaster.Match._make(fields)
            groups[match.text, "+" if strand > 0 else "-"].append(match)
        rows = [
            (match.start, match.start + match.len, circles[number].name, min(match.distance, TOP_SCORE), strand)
            for (number, strand), found in groups.items()
            for match in copies(found, arguments.k)
        ]
        for row in sorted(rows):
            print(contig.name, *row, sep="\t")


if __name__ == "__main__":
    run(main)
