"""Lists the maximal exact matches of two FASTA files on both strands, as `mummer -maxmatch -b -c -n -F` does."""

import argparse
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import pilaster
from files import run
from sequences import AMBIGUOUS, read_records


class Pair(NamedTuple):
    start: int
    text: int
    offset: int
    len: int


def as_pairs(found: pilaster.Matches) -> list[Pair]:
    return list(map(Pair._make, found[list(Pair._fields)].tolist()))


def unique(catalog: pilaster.Catalog, strand: bytes) -> Iterator[Pair]:
    """The pairs whose letters occur once in the references and once in the strand, without listing the others."""
    found, letters = as_pairs(catalog.maximal(strand)), memoryview(strand)
    counts = catalog.count([letters[pair.start :][: pair.len] for pair in found])
    candidates = [pair for pair, count in zip(found, counts, strict=True) if count == 1]
    # If the strand holds a candidate's letters twice, another one covers its place in the reference.
    places = Counter((pair.text, pair.offset, pair.len) for pair in candidates)
    reach = (0, 0)
    for pair in sorted(candidates, key=lambda pair: (pair.text, pair.offset, -pair.len)):
        end = (pair.text, pair.offset + pair.len)
        if end > reach and places[pair.text, pair.offset, pair.len] == 1:
            yield pair
        reach = max(reach, end)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", help="FASTA file")
    parser.add_argument("query", help="FASTA or FASTQ file")
    parser.add_argument("-l", "--min-len", type=int, default=20, help="the fewest bases in a match")
    parser.add_argument("--unique", action="store_true", help="only those that occur once on each side, as -mum")
    arguments = parser.parse_args()
    if not 0 < arguments.min_len < 2**63:
        parser.error("--min-len must be a positive number of bases")
    references = list(read_records(arguments.reference))
    width = max((len(record.name) for record in references), default=0)
    names = [record.name.ljust(width) for record in references]
    catalog = pilaster.Catalog([record.letters for record in references], arguments.min_len, skip=AMBIGUOUS)
    for query in read_records(arguments.query):
        for sign, strand in query.strands().items():
            found = unique(catalog, strand) if arguments.unique else as_pairs(catalog.pairs(strand))
            print(f"> {query.name}" if sign == "+" else f"> {query.name} Reverse")
            for pair in sorted(found):
                # A reverse match is placed by its rightmost base in the query as it was given.
                position = pair.start + 1 if sign == "+" else len(strand) - pair.start
                print(f"  {names[pair.text]}  {pair.offset + 1:8}  {position:8}  {pair.len:8}")


if __name__ == "__main__":
    run(main)
