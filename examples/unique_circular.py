"""Writes the first of each set of sequences that are equal as circles, on either strand, as it came."""

import argparse
import hashlib
import sys

import pilaster
from circles import as_circles
from files import run
from sequences import Record, read_records


def canonical(record: Record) -> bytes:
    """The least rotation of either strand."""
    cuts = ((letters, pilaster.least_rotation(letters)) for letters in record.strands().values())
    return min(letters[cut:] + letters[:cut] for letters, cut in cuts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequences", help="FASTA or FASTQ file")
    parser.add_argument("--trim", action="store_true", help="first cut the overlap that a circle's two ends may have")
    arguments = parser.parse_args()
    first_names: dict[bytes, str] = {}
    for record in as_circles(read_records(arguments.sequences, keep_spelling=True), arguments.trim):
        key = hashlib.sha256(canonical(record)).digest()
        if key in first_names:
            print(f"{record.name} repeats {first_names[key]}", file=sys.stderr)
        else:
            first_names[key] = record.name
            print(record)


if __name__ == "__main__":
    run(main)
