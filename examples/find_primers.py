"""Finds primers or guides with IUPAC codes on either strand, and writes BED with each site's bases."""

import argparse
import itertools
import re

import pilaster
from files import run
from sequences import Record, read_records

# The sequences of one call.
BATCH = 10_000


def marked(primer: bytes, site: bytes) -> str:
    """The site, with a base that differs or is extra in lower case, and a dash for one that is missing."""
    alignment = pilaster.align(primer, site)
    assert alignment
    codes, bases, marks = iter(primer), iter(site), ""
    for count, kind in re.findall(r"(\d+)(.)", alignment.cigar):
        for _ in range(int(count)):
            code, base = 0 if kind == "D" else next(codes), ord("-") if kind == "I" else next(bases)
            marks += chr(base) if kind == "=" or (code, base) in pilaster.IUPAC else chr(base).lower()
    return marks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("primers", help="FASTA file")
    parser.add_argument("sequences", help="FASTA or FASTQ file to search")
    parser.add_argument("-k", type=int, default=0, help="edits allowed; the score column has each site's")
    parser.add_argument("--circular", action="store_true", help="a site may span the origin, and end past the length")
    arguments = parser.parse_args()
    if not 0 <= arguments.k <= 1000:
        parser.error("k must be from 0 to 1000")
    primers = [primer for primer in read_records(arguments.primers) if primer.letters]
    searcher = pilaster.Searcher(
        [primer.letters for primer in primers],
        arguments.k,
        valleys=True,
        both_strands=True,
        circular_texts=arguments.circular,
        equalities=pilaster.IUPAC,
    )
    records = read_records(arguments.sequences)
    while batch := list(itertools.islice(records, BATCH)):
        for start, length, number, _, edits, query, strand in searcher.search([one.letters for one in batch]).tolist():
            record, primer, sign = batch[query], primers[number], "+" if strand > 0 else "-"
            site = bytes(record.letters[at % len(record.letters)] for at in range(start, start + length))
            bases = marked(primer.letters, Record("", site).strands()[sign])
            print(record.name, start, start + length, primer.name, edits, sign, bases, sep="\t")


if __name__ == "__main__":
    run(main)
