"""`pilaster match`: the maximal exact matches of queries with references."""

import argparse
import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .console import summarise, warn
from .dot_plot import DotPlot, image_format
from .files import create, shown
from .references import Numbers, References, Rows, add_arguments, covered, lengths_of
from .sequences import DNA, names_of, readable
from .usage import Verbs, add_verb

# BED allows no greater score.
_TOP_SCORE = 1000
# The rows that are formatted at once.
_ROWS = 4096


def _objects(values: Sequence[bytes]) -> NDArray[np.object_]:
    array = np.empty(len(values), object)
    array[:] = values
    return array


def _lines(template: bytes, *columns: NDArray[Any]) -> bytes:
    """One use of % formats all rows, which takes half the time of one for each."""
    cells: list[object] = [None] * (len(columns) * len(columns[0]))
    for number, column in enumerate(columns):
        cells[number :: len(columns)] = column.tolist()
    return template * len(columns[0]) % tuple(cells)


class _Side(NamedTuple):
    """The references, or the queries of a batch."""

    names: NDArray[np.object_]
    lengths: Numbers


def _parts(rows: Rows) -> Iterator[Rows]:
    return (rows[at : at + _ROWS] for at in range(0, len(rows), _ROWS))


def _signs(rows: Rows) -> Numbers:
    return np.where(rows["strand"] > 0, ord("+"), ord("-"))


def _place(rows: Rows, side: _Side, number: str, start: str) -> list[NDArray[Any]]:
    return [side.names[rows[number]], rows[start], rows[start] + rows["len"]]


def _paf(found: Rows, queries: _Side, references: _Side) -> Iterator[bytes]:
    for rows in _parts(found):
        query, *query_range = _place(rows, queries, "query", "start")
        reference, *reference_range = _place(rows, references, "text", "offset")
        yield _lines(
            b"%b\t%d\t%d\t%d\t%c\t%b\t%d\t%d\t%d\t%d\t%d\t255\n",
            *(query, queries.lengths[rows["query"]], *query_range),
            _signs(rows),
            *(reference, references.lengths[rows["text"]], *reference_range),
            *(rows["len"], rows["len"]),
        )


def _bed(found: Rows, queries: _Side, references: _Side, is_on_reference: bool = False) -> Iterator[bytes]:
    for rows in _parts(found):
        own, other = _place(rows, queries, "query", "start"), _place(rows, references, "text", "offset")
        places = other + own if is_on_reference else own + other
        yield _lines(b"%b\t%d\t%d\t%b:%d-%d\t%d\t%c\n", *places, np.minimum(rows["len"], _TOP_SCORE), _signs(rows))


def _mummer(found: Rows, queries: _Side, references: _Side, both_strands: bool) -> Iterator[bytes]:
    """As `mummer -b -c -F`, which places a reverse match by its rightmost base in the query."""
    is_reverse = found["strand"] < 0
    positions = np.where(is_reverse, found["start"] + found["len"], found["start"] + 1)
    endings = [b"", b" Reverse"] if both_strands else [b""]
    sections = len(endings) * found["query"] + is_reverse
    order = np.lexsort((found["len"], found["offset"], found["text"], positions * found["strand"], sections))
    headers = [b"> %b%b\n" % (name, ending) for name in queries.names for ending in endings]
    written = 0
    for part in _parts(order):
        rows, own = found[part], sections[part]
        # A row is preceded by the headers that are due, which are several after queries with no match.
        due = np.full(len(rows), b"", object)
        for at in np.flatnonzero(np.diff(own, prepend=written - 1)).tolist():
            due[at], written = b"".join(headers[written : own[at] + 1]), own[at] + 1
        columns = (due, references.names[rows["text"]], rows["offset"] + 1, positions[part], rows["len"])
        yield _lines(b"%b  %b  %8d  %8d  %8d\n", *columns)
    yield b"".join(headers[written:])


def _formatter(name: str, references: References) -> Callable[[Rows, _Side], Iterator[bytes]]:
    names = references.names
    if name == "mummer":
        texts = [own.decode(errors="surrogateescape") for own in names]
        width = max(map(len, texts), default=0)
        names = [text.ljust(width).encode(errors="surrogateescape") for text in texts]
    side = _Side(_objects(names), references.lengths)
    if name == "mummer":
        return lambda rows, queries: _mummer(rows, queries, side, references.both_strands)
    if name == "paf":
        return lambda rows, queries: _paf(rows, queries, side)
    return lambda rows, queries: _bed(rows, queries, side, name == "reference-bed")


def write_matches(
    references: References,
    paths: Iterable[str],
    format: str,
    write: Callable[[bytes], object],
    plot: DotPlot | None = None,
) -> str:
    """Returns a summary."""
    formatted = _formatter(format, references)
    matches = shared = letters = matched = sequences = 0
    for path in paths:
        for batch in references.read_queries(path):
            rows = references.find(batch.letters)
            names, lengths = names_of(batch.titles), lengths_of(batch.letters)
            for lines in formatted(rows, _Side(_objects(names), lengths)):
                write(lines)
            if plot:
                plot.add(path, names, lengths, rows)
            counts = covered(rows, lengths)
            matches += len(rows)
            shared += int(counts.sum())
            letters += int(lengths.sum())
            matched += int(np.count_nonzero(counts))
            sequences += len(names)
    unit = "bases" if references.alphabet is DNA else "residues"
    # Rounding down keeps 100% for queries that are covered whole.
    percent = 1000 * shared // max(letters, 1) / 10
    return (
        f"{matches:,} {'match covers' if matches == 1 else 'matches cover'} {shared:,} of {letters:,} query {unit} "
        f"({percent}%), in {matched:,} of {sequences:,} sequences"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.plot is not None:
        if arguments.plot == arguments.output:
            arguments.parser.error("--plot and -o name the same file")
        if not image_format(arguments.plot):
            arguments.parser.error("the name of --plot must end in .png, .svg or .pdf")
    plot = DotPlot() if arguments.plot else None
    with create(arguments.plot) if plot else contextlib.nullcontext() as image:
        with create(arguments.output) as output:
            references = References(
                arguments.reference,
                arguments.min_len,
                arguments.kind,
                alphabet=arguments.alphabet,
                forward=arguments.forward,
                threads=arguments.threads,
            )
            for name, count in Counter(references.names).most_common(1):
                if count > 1:
                    warn(f"{shown(arguments.reference)} has {count} sequences named {readable(name)}")
            summary = write_matches(references, arguments.queries, arguments.format, output.write, plot)
        if plot and image:
            image.write(plot.draw(references, image_format(arguments.plot), not arguments.keep_order))
    summarise(summary)


def add_parser(verbs: Verbs) -> None:
    parser = add_verb(verbs, "match", "list the exact matches of genomes, reads or proteins with a reference", run)
    add_arguments(parser)
    parser.add_argument("queries", metavar="QUERY", nargs="+", help="FASTA, FASTQ, GenBank or EMBL; streamed")
    kinds = parser.add_mutually_exclusive_group()
    for kind, meaning in [
        ("all", "every place of every match, as mummer -maxmatch; by default, one place of each that lies in no other"),
        ("unique", "only the matches that occur once on each side, as mummer -mum"),
    ]:
        kinds.add_argument(f"--{kind}", dest="kind", action="store_const", const=kind, default="maximal", help=meaning)
    parser.add_argument(
        "-f",
        "--format",
        choices=["paf", "bed", "reference-bed", "mummer"],
        default="paf",
        help="bed has the ranges of the queries, and reference-bed those of the reference (default: paf)",
    )
    parser.add_argument("--plot", metavar="FILE", help="also draw a dot plot, as PNG, SVG or PDF")
    parser.add_argument(
        "--keep-order", action="store_true", help="plot the queries in the order of their file, not of the reference"
    )
