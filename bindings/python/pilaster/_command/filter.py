"""`pilaster filter`: the reads that share a stretch of letters with a reference, or those that do not."""

import argparse
import contextlib
import itertools
import os
import re
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from .console import Failure, summarise
from .files import create, shown
from .references import References, add_arguments, covered, lengths_of
from .sequences import Batch, names_of, readable
from .usage import Verbs, add_verb, fraction

Read: TypeAlias = tuple[bytes, bytes, bytes]
"""Its name, its letters and its record."""

_MATE_NUMBER = re.compile(rb"[/._:-]R?\d$")


def _reads(batch: Batch) -> list[Read]:
    return list(zip(names_of(batch.titles), batch.letters, batch.originals, strict=True))


def _paired(references: References, path: str, mates_path: str) -> Iterator[list[Read]]:
    """Batches in which each read is followed by its mate."""
    mates = itertools.chain.from_iterable(map(_reads, references.read_queries(mates_path)))
    for reads in map(_reads, references.read_queries(path)):
        others = list(itertools.islice(mates, len(reads)))
        if len(others) < len(reads):
            raise Failure(f"{shown(mates_path)}: has fewer reads than {shown(path)}")
        yield list(itertools.chain.from_iterable(zip(reads, others, strict=True)))
    if next(mates, None):
        raise Failure(f"{shown(path)}: has fewer reads than {shown(mates_path)}")


def _interleaved(references: References, path: str) -> Iterator[list[Read]]:
    odd: list[Read] = []
    for batch in references.read_queries(path):
        reads = odd + _reads(batch)
        odd = [reads.pop()] if len(reads) % 2 else []
        yield reads
    if odd:
        raise Failure(f"{shown(path)}: the last read, {readable(odd[0][0])}, has no mate")


def _check_names(reads: list[Read], path: str) -> None:
    """The names of mates may differ in a last digit, as r/1 and r/2 do, but not as r1 and r2 do."""
    for (name, _, _), (other, _, _) in zip(reads[::2], reads[1::2], strict=True):
        if name != other and not (name[:-1] == other[:-1] and _MATE_NUMBER.search(name)):
            raise Failure(
                f"{shown(path)}: {readable(other)} is not the mate of {readable(name)}; "
                "if only their names differ, pass --ignore-names"
            )


def _check_usage(arguments: argparse.Namespace) -> None:
    error, second = arguments.parser.error, arguments.mates_output
    if arguments.mates is not None and second is None and not arguments.interleaved:
        error("MATES needs -O FILE for the mates, or --interleaved to write each after its read")
    if arguments.mates is None and not arguments.interleaved and (second is not None or arguments.both):
        error("-O and --both need MATES or --interleaved")
    if second is not None and os.path.realpath(second) == os.path.realpath(arguments.output or "-"):
        error("-o and -O name the same file")


def _batches(references: References, arguments: argparse.Namespace) -> Iterator[tuple[list[bytes], list[bytes]]]:
    """The letters and the records of each batch."""
    if arguments.mates is None and not arguments.interleaved:
        for batch in references.read_queries(arguments.reads):
            yield batch.letters, list(batch.originals)
        return
    if arguments.mates is None:
        batches = _interleaved(references, arguments.reads)
    else:
        batches = _paired(references, arguments.reads, arguments.mates)
    for reads in batches:
        if not arguments.ignore_names:
            _check_names(reads, arguments.mates or arguments.reads)
        yield [read[1] for read in reads], [read[2] for read in reads]


def run(arguments: argparse.Namespace) -> None:
    _check_usage(arguments)
    group = 2 if arguments.mates is not None or arguments.interleaved else 1
    paths = [arguments.output] if arguments.mates_output is None else [arguments.output, arguments.mates_output]
    kept = total = 0
    with contextlib.ExitStack() as stack:
        outputs = [stack.enter_context(create(path)) for path in paths]
        references = References(
            arguments.reference,
            arguments.min_len,
            alphabet=arguments.alphabet,
            forward=arguments.forward,
            threads=arguments.threads,
        )
        for letters, records in _batches(references, arguments):
            lengths = lengths_of(letters)
            shared = covered(references.find(letters), lengths)
            matches = ((shared > 0) & (shared / np.maximum(lengths, 1) >= arguments.min_fraction)).reshape(-1, group)
            is_kept = (matches.all(axis=1) if arguments.both else matches.any(axis=1)) != arguments.invert
            chosen = list(itertools.compress(records, np.repeat(is_kept, group).tolist()))
            for number, output in enumerate(outputs):
                output.write(b"\n".join([*chosen[number :: len(outputs)], b""]))
            kept += len(chosen) // group
            total += len(matches)
        # Neither file is to appear if the other has found the disk full.
        for output in outputs:
            output.flush()
    summarise(f"kept {kept:,} of {total:,} {'pairs' if group == 2 else 'reads'}")


def add_parser(verbs: Verbs) -> None:
    parser = add_verb(verbs, "filter", "keep the reads that share so many bases in a row with a reference", run)
    parser.usage = "%(prog)s [options] REFERENCE READS [MATES]"
    add_arguments(parser)
    parser.add_argument("reads", metavar="READS", help="FASTQ, FASTA, GenBank or EMBL; streamed")
    # With nargs="?", argparse would not take it after an option.
    parser.add_argument("mates", metavar="MATES", help="the second read of each pair").required = False
    parser.add_argument("-O", "--mates-output", metavar="FILE", help="where the mates go")
    parser.add_argument("-v", "--invert", action="store_true", help="keep the other reads or pairs")
    parser.add_argument(
        "--min-fraction", type=fraction, default=0, metavar="F", help="the share of a read that matches must cover"
    )
    parser.add_argument("--both", action="store_true", help="a pair matches if both reads do, and not if either does")
    parser.add_argument(
        "--interleaved",
        action="store_true",
        help="each mate follows its read: in READS if there is no MATES, and in the output if there is no -O",
    )
    parser.add_argument("--ignore-names", action="store_true", help="do not check that mates have the same name")
