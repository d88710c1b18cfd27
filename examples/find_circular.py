"""Finds circular sequences in an assembly, cut at any point and on either strand, and writes BED."""

import argparse
import bisect
import itertools
from collections.abc import Iterator

import pilaster
from files import end_with_the_pipe
from sequences import read_records


def copies(found: pilaster.Matches, k: int) -> Iterator[pilaster.Match]:
    """One copy matches at several neighbouring starts. Keep the nearest, and others that it leaves room for."""
    kept: list[pilaster.Match] = []
    for match in sorted(map(pilaster.Match._make, found.tolist()), key=lambda match: match.distance):
        at = bisect.bisect(kept, match)
        ordered = [*kept[max(at - 1, 0) : at], match, *kept[at : at + 1]]
        if all(a.start + max(a.len - k, 1) <= b.start for a, b in itertools.pairwise(ordered)):
            kept.insert(at, match)
    return iter(kept)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circles", help="FASTA file of the circular sequences")
    parser.add_argument("assembly", help="FASTA file to search")
    parser.add_argument("-k", type=int, default=0, help="edits allowed; the score column has each copy's")
    arguments = parser.parse_args()
    if arguments.k < 0:
        parser.error("k must not be negative")
    end_with_the_pipe()
    circles = [(circle.name, circle.strands()) for circle in read_records(arguments.circles) if circle.letters]
    for contig in read_records(arguments.assembly):
        rows = [
            (match.start, match.start + match.len, name, match.distance, strand)
            for name, strands in circles
            for strand, pattern in strands.items()
            for match in copies(pilaster.cpm_edit(pattern, contig.letters, arguments.k), arguments.k)
        ]
        for row in sorted(rows):
            print(contig.name, *row, sep="\t")


if __name__ == "__main__":
    main()
