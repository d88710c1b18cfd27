"""Trims the overlapping ends of circular contigs, turns each to start as a reference does, and writes FASTA."""

import argparse

from pilaster._command.circles import finish
from pilaster._command.console import run
from pilaster._command.files import create


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contigs", help="FASTA file of circular contigs")
    parser.add_argument("reference", help="FASTA file of one sequence")
    parser.add_argument("--max-error", type=float, default=0.2, help="the most edits per base of the reference")
    arguments = parser.parse_args()
    if not 0 <= arguments.max_error <= 1:
        parser.error("--max-error must be from 0 to 1")
    with create(None) as output:
        finish(arguments.contigs, arguments.reference, arguments.max_error, output.write)


if __name__ == "__main__":
    run(main)
