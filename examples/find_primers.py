"""Finds primers or guides with IUPAC codes on either strand, and writes BED with each site's bases."""

import argparse

from pilaster._command.console import run
from pilaster._command.files import create
from pilaster._command.search import read_patterns, write_sites


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("primers", help="FASTA file")
    parser.add_argument("sequences", help="FASTA or FASTQ file to search")
    parser.add_argument("-k", type=int, default=0, help="edits allowed; the score column has each site's")
    parser.add_argument("--circular", action="store_true", help="a site may span the origin, and end past the length")
    arguments = parser.parse_args()
    if not 0 <= arguments.k <= 1000:
        parser.error("k must be from 0 to 1000")
    with create(None) as output:
        primers = read_patterns(arguments.primers)
        write_sites(primers, [arguments.sequences], arguments.k, output.write, circular=arguments.circular)


if __name__ == "__main__":
    run(main)
