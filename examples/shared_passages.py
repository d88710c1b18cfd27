"""Lists the passages that the 16-bit tokens on standard input share with a token file.

Columns: start in the input, length, start in the file. Tokens are raw, in this machine's byte order.
"""

import argparse
import sys

import numpy as np
import pilaster
from files import end_with_the_pipe


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tokens", help="the token file, which is mapped and never loaded")
    parser.add_argument("--min-len", type=int, default=50, help="the fewest tokens in a passage")
    arguments = parser.parse_args()
    end_with_the_pipe()
    try:
        tokens = np.memmap(arguments.tokens, np.uint16, "r")
    except (OSError, ValueError) as error:
        sys.exit(f"{arguments.tokens}: not a file of 16-bit tokens: {error}")
    try:
        for match in pilaster.Matcher.maximal(tokens, arguments.min_len).scan(sys.stdin.buffer):
            print(match.start, match.len, match.offset, sep="\t")
    except ValueError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
