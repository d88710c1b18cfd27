"""Lists the maximal exact matches of two FASTA files on both strands, as `mummer -maxmatch -b -c -n -F` does."""

import argparse

from pilaster._command.console import run
from pilaster._command.files import create
from pilaster._command.match import write_matches
from pilaster._command.references import References


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", help="FASTA file")
    parser.add_argument("query", help="FASTA or FASTQ file")
    parser.add_argument("-l", "--min-len", type=int, default=20, help="the fewest bases in a match")
    parser.add_argument("--unique", action="store_true", help="only those that occur once on each side, as -mum")
    arguments = parser.parse_args()
    if not 0 < arguments.min_len < 2**63:
        parser.error("--min-len must be a positive number of bases")
    with create(None) as output:
        references = References(
            arguments.reference, arguments.min_len, "unique" if arguments.unique else "all", alphabet="dna"
        )
        write_matches(references, [arguments.query], "mummer", output.write)


if __name__ == "__main__":
    run(main)
