"""Writes the first of each set of sequences that are equal as circles, on either strand, as it came."""

import argparse

from pilaster._command.circles import unique
from pilaster._command.console import run
from pilaster._command.files import create


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequences", help="FASTA or FASTQ file")
    parser.add_argument("--trim", action="store_true", help="first cut the overlap that a circle's two ends may have")
    arguments = parser.parse_args()
    with create(None) as output:
        unique([arguments.sequences], arguments.trim, output.write)


if __name__ == "__main__":
    run(main)
