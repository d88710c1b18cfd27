"""`pilaster circles`: finding, deduplicating and finishing circular sequences, which may be cut at any point."""

import argparse
import bisect
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeAlias, cast

from .._align import best_overlap, best_rotation
from .._catalog import reverse_complement
from .._matches import Match
from .._search import least_rotation
from .._searcher import Searcher
from .console import Failure, summarise, warn
from .files import create, shown
from .sequences import names_of, read_all, read_batches, readable
from .usage import Verbs, add_verb, fraction, natural

Write: TypeAlias = Callable[[bytes], object]

# Shorter overlaps occur by chance, and no assembler leaves a longer one.
_LEAST_OVERLAP, _MOST_OVERLAP = 20, 100_000
# BED allows no greater score.
_TOP_SCORE = 1000


class _Circle(NamedTuple):
    name: bytes
    title: bytes
    letters: bytes
    spelling: bytes
    quality: bytes | None

    def before(self, end: int) -> "_Circle":
        spelling = b"".join(self.spelling.split())[:end]
        return self._replace(letters=self.letters[:end], spelling=spelling, quality=self.quality and self.quality[:end])

    def record(self) -> bytes:
        """FASTQ if it has qualities, and otherwise FASTA in the lines that it came in."""
        if self.quality is not None:
            return b"@%b\n%b\n+\n%b\n" % (self.title, self.spelling.strip(), self.quality.strip())
        lines = filter(None, map(bytes.strip, self.spelling.split(b"\n")))
        return b"\n".join([b">" + self.title, *lines, b""])


def _opposite(letters: bytes) -> bytes:
    return cast(bytes, reverse_complement(letters))


def _overlap(letters: bytes) -> int:
    """How many of the last bases repeat the first, with under one edit in ten."""
    end = min(len(letters) // 2, _MOST_OVERLAP)
    found = best_overlap(letters[len(letters) - end :], letters[:end])
    return end - found.start if found and found.len >= _LEAST_OVERLAP else 0


def _read_circles(path: str, trim: bool) -> Iterator[_Circle]:
    """With or without the overlap of their ends. The first that keeps one draws a warning."""
    has_warned = False
    for batch in read_batches(path):
        qualities: Iterable[bytes | None] = batch.qualities or itertools.repeat(None)
        titles = map(bytes.rstrip, batch.titles)
        for circle in map(_Circle, names_of(batch.titles), titles, batch.letters, batch.spellings, qualities):
            extra = 0 if has_warned else _overlap(circle.letters)
            if extra and not trim:
                warn(f"the ends of {readable(circle.name)} overlap by {extra} bases; see --trim")
                has_warned = True
            yield circle.before(len(circle.letters) - extra) if extra and trim else circle


def _copies(found: list[Match], k: int) -> list[Match]:
    """One copy matches at several neighbouring starts. This keeps the nearest, and others that it leaves room for."""
    kept: list[Match] = []
    for match in sorted(found, key=lambda match: match.distance):
        at = bisect.bisect(kept, match)
        ordered = [*kept[max(at - 1, 0) : at], match, *kept[at : at + 1]]
        if all(a.start + max(a.len - k, 1) <= b.start for a, b in itertools.pairwise(ordered)):
            kept.insert(at, match)
    return kept


def find(path: str, assemblies: Iterable[str], k: int, trim: bool, write: Write, threads: int | None = None) -> str:
    """Writes BED, and returns a summary."""
    circles = [circle for circle in _read_circles(path, trim) if circle.letters]
    patterns = [circle.letters for circle in circles]
    searcher = Searcher(patterns, k, circular_patterns=True, both_strands=True, threads=threads)
    seen: set[int] = set()
    count = 0
    for batch in itertools.chain.from_iterable(map(read_batches, assemblies)):
        groups = defaultdict(list)
        for *fields, query, strand in searcher.search(batch.letters, threads=threads).tolist():
            match = Match._make(fields)
            groups[query, match.text, b"+" if strand > 0 else b"-"].append(match)
        rows = sorted(
            (query, match.start, match.start + match.len, circles[number].name, min(match.distance, _TOP_SCORE), sign)
            for (query, number, sign), found in groups.items()
            for match in _copies(found, k)
        )
        names = names_of(batch.titles)
        write(b"".join(names[row[0]] + b"\t%d\t%d\t%b\t%d\t%b\n" % row[1:] for row in rows))
        seen.update(number for _, number, _ in groups)
        count += len(rows)
    return f"{count:,} {'copy' if count == 1 else 'copies'} of {len(seen):,} of {len(circles):,} circles"


def _canonical(letters: bytes) -> bytes:
    """The least rotation of either strand."""
    cuts = ((strand, least_rotation(strand)) for strand in (letters, _opposite(letters)))
    return min(strand[cut:] + strand[:cut] for strand, cut in cuts)


def unique(paths: Iterable[str], trim: bool, write: Write) -> str:
    """Writes the first of each set of equal circles, names the others on standard error, and returns a summary."""
    # This loads OpenSSL, which would add to the start-up of every verb.
    import hashlib

    first_names: dict[bytes, bytes] = {}
    total = 0
    for path in paths:
        for circle in _read_circles(path, trim):
            total += 1
            key = hashlib.sha256(_canonical(circle.letters)).digest()
            if key in first_names:
                summarise(f"{readable(circle.name)} repeats {readable(first_names[key])}")
            else:
                first_names[key] = circle.name
                write(circle.record())
    return f"kept {len(first_names):,} of {total:,} sequences"


def _spelled(contig: _Circle, sign: str) -> bytes:
    """One strand, with the contig's case, and U if it is RNA."""
    letters = b"".join(contig.spelling.split())
    if sign == "+":
        return letters
    other = _opposite(letters)
    return other.translate(bytes.maketrans(b"Tt", b"Uu")) if b"U" in letters.upper() else other


def finish(path: str, reference_path: str, max_error: float, write: Write, threads: int | None = None) -> str:
    """Writes each contig trimmed and turned, and returns a summary."""
    references = read_all(reference_path).letters
    if len(references) != 1:
        raise Failure(f"{shown(reference_path)}: has {len(references)} sequences, but must have one")
    most_edits = int(max_error * len(references[0]))
    turned = total = 0
    for contig in _read_circles(path, trim=True):
        k, letters, note = most_edits, _spelled(contig, "+"), f"not turned: more than {most_edits} edits"
        for sign, strand in ("+", contig.letters), ("-", _opposite(contig.letters)):
            if k >= 0 and (best := best_rotation(strand, references[0], k, threads=threads)):
                spelled = _spelled(contig, sign)
                letters = spelled[best.shift :] + spelled[: best.shift]
                note = f"strand={sign} shift={best.shift} edits={best.distance}"
                k = best.distance - 1
        write(b">%b length=%d %b\n%b\n" % (contig.title, len(letters), note.encode(), letters))
        turned += k < most_edits
        total += 1
    return f"turned {turned:,} of {total:,} contigs"


def _verb(job: Callable[[argparse.Namespace, Write], str]) -> Callable[[argparse.Namespace], None]:
    def run(arguments: argparse.Namespace) -> None:
        with create(arguments.output) as output:
            summary = job(arguments, output.write)
        summarise(summary)

    return run


@_verb
def _run_find(arguments: argparse.Namespace, write: Write) -> str:
    return find(arguments.circles, arguments.assemblies, arguments.k, arguments.trim, write, arguments.threads)


@_verb
def _run_unique(arguments: argparse.Namespace, write: Write) -> str:
    return unique(arguments.sequences, arguments.trim, write)


@_verb
def _run_finish(arguments: argparse.Namespace, write: Write) -> str:
    return finish(arguments.contigs, arguments.reference, arguments.max_error, write, arguments.threads)


def add_parser(verbs: Verbs) -> None:
    about = "find, deduplicate or finish circular sequences, such as plasmids"
    jobs = verbs.add_parser("circles", help=about, description=about).add_subparsers(metavar="JOB", required=True)
    trim = "first cut the overlap that a circle's two ends may have"

    parser = add_verb(jobs, "find", "find circles in an assembly, cut anywhere and on either strand", _run_find)
    parser.add_argument("circles", metavar="CIRCLES", help="the circular sequences")
    parser.add_argument("assemblies", metavar="ASSEMBLY", nargs="+", help="the sequences to search")
    parser.add_argument("-k", type=natural, default=0, help="the most edits in a copy (default: 0)")
    parser.add_argument("--trim", action="store_true", help=trim)

    parser = add_verb(jobs, "unique", "keep the first of the sequences that are equal as circles", _run_unique)
    parser.add_argument("sequences", metavar="SEQUENCES", nargs="+", help="FASTA, FASTQ, GenBank or EMBL")
    parser.add_argument("--trim", action="store_true", help=trim)

    parser = add_verb(jobs, "finish", "trim circular contigs, and turn each to start as a reference does", _run_finish)
    parser.add_argument("contigs", metavar="CONTIGS", help="the circular contigs")
    parser.add_argument("reference", metavar="REFERENCE", help="one sequence")
    parser.add_argument(
        "--max-error",
        type=fraction,
        default=0.2,
        metavar="F",
        help="the most edits for each base of the reference (default: 0.2)",
    )
