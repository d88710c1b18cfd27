"""Lists the test documents that share 13 tokens in a row with a corpus. Both files have one document per line.

A token is a word or a number, in either case, or one Chinese or Japanese character.
Columns: line in the tests, line in the corpus, tokens in their longest shared passage, and that passage.
"""

import argparse
import itertools
import re
import sys
import unicodedata
from array import array

import pilaster
from files import read_documents, run

UNSPACED = "\u3040-\u30ff\u3400-\u9fff"
# \w lacks the marks that write vowels in many scripts.
MARKS = "".join(mark for mark in map(chr, range(0x2000)) if unicodedata.category(mark).startswith("M"))
TOKEN = re.compile(rf"(?=\w)[{UNSPACED}]|(?:[^\W{UNSPACED}]+|[{MARKS}])+")


def tokens(document: str) -> list[str]:
    return TOKEN.findall(unicodedata.normalize("NFKC", document).casefold())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", help="text file")
    parser.add_argument("tests", help="text file")
    parser.add_argument("--min-len", type=int, default=13, help="the fewest tokens in a passage")
    arguments = parser.parse_args()
    if not 0 < arguments.min_len < 2**63:
        parser.error("--min-len must be a positive number of tokens")
    tests = [tokens(document) for document in read_documents(arguments.tests)]
    # A token that no test has is 0.
    numbers = {token: number for number, token in enumerate(dict.fromkeys(itertools.chain(*tests)), 1)}

    def numbered(document: list[str]) -> "array[int]":
        return array("I", [numbers.get(token, 0) for token in document])

    corpus = [numbered(tokens(document)) for document in read_documents(arguments.corpus)]
    for path, has_words in [(arguments.corpus, any(corpus)), (arguments.tests, any(tests))]:
        if not has_words:
            sys.exit(f"{path}: there are no words in it")
    found = pilaster.Catalog(corpus, arguments.min_len).maximal([numbered(test) for test in tests])
    shared = 0
    for test, passages in itertools.groupby(found[["query", "len", "start", "text"]].tolist(), lambda row: row[0]):
        _, size, start, text = max(passages, key=lambda row: row[1])
        sys.stdout.buffer.write(
            f"{test + 1}\t{text + 1}\t{size}\t{' '.join(tests[test][start : start + size])}\n".encode()
        )
        shared += 1
    sys.stdout.flush()
    total, short = sum(map(bool, tests)), sum(0 < len(test) < arguments.min_len for test in tests)
    print(f"{shared} of {total} test documents share a passage; too short to share one: {short}", file=sys.stderr)


if __name__ == "__main__":
    run(main)
