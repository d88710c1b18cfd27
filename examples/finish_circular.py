"""Trims the overlapping ends of circular contigs, turns each to start as a reference does, and writes FASTA."""

import argparse
import sys

import pilaster
from circles import as_circles
from files import run
from sequences import Record, read_records


def spelled(contig: Record, sign: str) -> str:
    """One strand, with the contig's case, and U if it is RNA."""
    letters = "".join(contig.spelling.split())
    other = str(pilaster.reverse_complement(letters))
    return letters if sign == "+" else other.translate(str.maketrans("Tt", "Uu")) if "U" in letters.upper() else other


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contigs", help="FASTA file of circular contigs")
    parser.add_argument("reference", help="FASTA file of one sequence")
    parser.add_argument("--max-error", type=float, default=0.2, help="the most edits per base of the reference")
    arguments = parser.parse_args()
    if not 0 <= arguments.max_error <= 1:
        parser.error("--max-error must be from 0 to 1")
    references = list(read_records(arguments.reference))
    if len(references) != 1:
        sys.exit(f"{arguments.reference}: has {len(references)} sequences, but must have one")
    for contig in as_circles(read_records(arguments.contigs, keep_spelling=True), trim=True):
        k = int(arguments.max_error * len(references[0].letters))
        letters, note = spelled(contig, "+"), f"not turned: more than {k} edits"
        for sign, strand in contig.strands().items():
            if k >= 0 and (best := pilaster.best_rotation(strand, references[0].letters, k)):
                turned = spelled(contig, sign)
                letters, k = turned[best.shift :] + turned[: best.shift], best.distance - 1
                note = f"strand={sign} shift={best.shift} edits={best.distance}"
        print(f">{contig.title} length={len(letters)} {note}\n{letters}")


if __name__ == "__main__":
    run(main)
