"""Finds circular sequences in an assembly, cut at any point and on either strand, and writes BED."""

import argparse

from pilaster._command.circles import find
from pilaster._command.console import run
from pilaster._command.files import create


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circles", help="FASTA file of the circular sequences")
    parser.add_argument("assembly", help="FASTA file to search")
    parser.add_argument("-k", type=int, default=0, help="edits allowed; the score column has each copy's, up to 1000")
    parser.add_argument("--trim", action="store_true", help="first cut the overlap that a circle's two ends may have")
    arguments = parser.parse_args()
    if arguments.k < 0:
        parser.error("k must not be negative")
    with create(None) as output:
        find(arguments.circles, [arguments.assembly], arguments.k, arguments.trim, output.write)


if __name__ == "__main__":
    run(main)
