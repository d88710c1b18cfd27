"""Lists the passages that the tokens on standard input share with a token file.

Each side is a .npy file of any integer type, whose rows are read end to end, or raw ids of --dtype.
Columns: start in the input, length, start in the file.
"""

import argparse
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pilaster
from numpy.typing import NDArray
from pilaster._command.console import run
from pilaster._command.tokens import map_tokens, stream_tokens


def integer_type(name: str) -> np.dtype[Any]:
    if np.dtype(name).kind not in "iu":
        raise ValueError(name)
    return np.dtype(name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tokens", help="the token file, which is mapped and never loaded")
    parser.add_argument("--min-len", type=int, default=50, help="the fewest tokens in a passage")
    parser.add_argument("--dtype", type=integer_type, default="uint16", help="of raw ids; the default is uint16")
    parser.add_argument("--force", action="store_true", help="take raw ids as --dtype, whatever they look like")
    arguments = parser.parse_args()
    of_file, tokens = map_tokens(arguments.tokens, arguments.dtype, arguments.force)
    narrower = f"looks like tokens narrower than {arguments.dtype}; see --dtype and --force"
    if of_file.has_huge_ids:
        print(f"warning: {arguments.tokens} {narrower}", file=sys.stderr)

    def chunks() -> Iterator[NDArray[Any]]:
        layout = None
        for layout, chunk in stream_tokens(arguments.dtype, arguments.force):
            if layout.has_huge_ids != of_file.has_huge_ids and of_file.size is None and layout.size is None:
                sys.exit(f"{'standard input' if layout.has_huge_ids else arguments.tokens} {narrower}")
            yield chunk
        if layout is None:
            print("warning: standard input has no tokens", file=sys.stderr)
        elif layout.has_huge_ids:
            print(f"warning: standard input {narrower}", file=sys.stderr)

    try:
        for match in pilaster.Matcher.maximal(tokens, arguments.min_len).scan(chunks()):
            print(match.start, match.len, match.offset, sep="\t")
    except ValueError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    run(main)
