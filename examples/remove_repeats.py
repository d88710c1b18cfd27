"""Removes from a file of documents each span that has occurred before, and writes UTF-8.

`pilaster dedup` does the same, with more options.
"""

import argparse

from pilaster._command.console import run
from pilaster._command.dedup import deduplicate
from pilaster._command.documents import Layout, add_layout
from pilaster._command.usage import positive


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("documents", help="lines of text, JSON or a table")
    parser.add_argument("--min-len", type=positive, default=100, help="the fewest bytes of UTF-8 in a span")
    add_layout(parser)
    arguments = parser.parse_args()
    deduplicate(arguments.documents, Layout(arguments.format, arguments.field), arguments.min_len, plain_lines=True)


if __name__ == "__main__":
    run(main)
