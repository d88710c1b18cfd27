"""Lists the test documents that share 13 tokens in a row with a corpus. `pilaster contamination` has more options.

A token is a word or a number, in either case, or one Chinese or Japanese character.
Columns: document of the tests, document of the corpus, tokens in their longest shared passage, and that passage.
"""

import argparse

from pilaster._command.console import run, summarise
from pilaster._command.contamination import longest_passages, summary
from pilaster._command.documents import Layout, add_layout
from pilaster._command.passages import Tests
from pilaster._command.usage import positive


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", help="lines of text, JSON or a table")
    parser.add_argument("tests", help="the same")
    parser.add_argument("--min-len", type=positive, default=13, help="the fewest tokens in a passage")
    add_layout(parser)
    arguments = parser.parse_args()
    layout = Layout(arguments.format, arguments.field)
    tests = Tests(arguments.tests, layout, arguments.min_len, threads=1)
    found = list(longest_passages(tests, [arguments.corpus], layout))
    for test, _, passage in found:
        print(test + 1, passage.document, passage.len, tests.words(test, passage), sep="\t")
    summarise(summary(tests, len(found)))


if __name__ == "__main__":
    run(main)
