"""`pilaster contamination`."""

import argparse
import json
import math
import os
from collections.abc import Iterator

from .console import Failure, summarise, warn
from .documents import FORMATS, Layout, add_layout
from .files import create, shown
from .passages import Findings, Passage, Tests, search_file
from .usage import Verbs, add_verb, positive

_HELP = """List the test documents that share a passage with a corpus.

Each gets a JSON line with its longest passage: test, file, document, len and passage. Words are compared without
case and punctuation. Files are lines of text, JSON lines, a JSON array, CSV, TSV, Parquet or Arrow."""


def add_parser(verbs: Verbs) -> None:
    parser = add_verb(verbs, "contamination", _HELP, _run)
    parser.add_argument("corpus", nargs="+", metavar="CORPUS")
    parser.add_argument("--tests", required=True, help="the test documents, which are held in memory")
    parser.add_argument("-l", "--min-len", type=positive, default=13, metavar="N", help="the fewest words (13)")
    add_layout(parser)
    parser.add_argument("--id", metavar="NAME", help="report a document by this field, and not by its number from 1")
    parser.add_argument("--tests-field", metavar="NAME", help="--field for the tests, if theirs differs")
    parser.add_argument("--tests-id", metavar="NAME", help="--id for the tests, if theirs differs; '' numbers them")
    parser.add_argument("--tests-format", choices=FORMATS, help="--format for the tests")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="share the corpus files among a Dask cluster's workers")


def longest_passages(
    tests: Tests, paths: list[str], layout: Layout, scheduler: str | None = None
) -> Iterator[tuple[int, str, Passage]]:
    """Each test that shares a passage, with the first file that has its longest."""
    searched: Iterator[tuple[int, Findings]] = enumerate(search_file(tests, path, layout) for path in paths)
    if scheduler is not None:
        from .cluster import search_on_cluster

        searched = search_on_cluster(scheduler, tests, paths, layout)
    best: dict[int, tuple[tuple[int, int], int, Passage]] = {}
    wordless = []
    for number, findings in searched:
        for message in findings.warnings:
            warn(message)
        if not findings.has_words:
            wordless.append(f"{shown(paths[number])}: there are no words in it")
        for test, passage in findings.passages.items():
            if test not in best or (passage.rank, number) < best[test][:2]:
                best[test] = passage.rank, number, passage
    if len(wordless) == len(paths):
        raise Failure(wordless[0])
    for message in wordless:
        warn(message)
    for test, (_, number, passage) in sorted(best.items()):
        yield test, paths[number], passage


def summary(tests: Tests, shared: int) -> str:
    sizes = [len(document) for document in tests.documents if len(document)]
    short = sum(size < tests.min_len for size in sizes)
    return f"{shared} of {len(sizes)} test documents share a passage; too short to share one: {short}"


def _for_json(name: object) -> object:
    if isinstance(name, bytes):
        return name.decode("utf-8", "surrogateescape")
    return None if isinstance(name, float) and not math.isfinite(name) else name


def _run(arguments: argparse.Namespace) -> None:
    if arguments.scheduler is not None and "-" in arguments.corpus:
        arguments.parser.error("the workers of --scheduler cannot read standard input")
    # A misspelt name should not wait for the files before it.
    for path in arguments.corpus:
        if path != "-" and arguments.scheduler is None:
            os.stat(path)
    layout = Layout(arguments.format, arguments.field, arguments.id)
    of_tests = Layout(
        arguments.tests_format,
        arguments.field if arguments.tests_field is None else arguments.tests_field,
        arguments.id if arguments.tests_id is None else arguments.tests_id,
        "--tests-",
    )
    with create(arguments.output) as output:
        tests = Tests(arguments.tests, of_tests, arguments.min_len, arguments.threads)
        found = list(longest_passages(tests, arguments.corpus, layout, arguments.scheduler))
        for test, path, passage in found:
            row = {
                "test": _for_json(tests.ids[test]),
                "file": path,
                "document": _for_json(passage.document),
                "len": passage.len,
                "passage": tests.words(test, passage),
            }
            # The stand-in for a stray byte becomes an escape of JSON.
            output.write(json.dumps(row, ensure_ascii=False, default=str).encode("utf-8", "backslashreplace") + b"\n")
    summarise(summary(tests, len(found)))
