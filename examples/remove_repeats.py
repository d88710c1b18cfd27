"""Removes from a file of documents, one per line, each span that has occurred before, and writes UTF-8."""

import argparse
import sys

import pilaster
from files import read_documents, run


def without(document: bytes, spans: list[tuple[int, int]]) -> bytes:
    """A character that lies only partly in a span stays."""

    def is_within_character(at: int) -> bool:
        return at < len(document) and document[at] & 0xC0 == 0x80

    kept, done = [], 0
    for start, end in spans:
        while start < end and is_within_character(start):
            start += 1
        while start < end and is_within_character(end):
            end -= 1
        kept.append(document[done:start])
        done = end
    return b"".join(kept) + document[done:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("documents", help="text file")
    parser.add_argument("--min-len", type=int, default=100, help="the fewest bytes of UTF-8 in a span")
    arguments = parser.parse_args()
    if not 0 < arguments.min_len < 2**63:
        parser.error("--min-len must be a positive number of bytes")
    documents = [document.encode() for document in read_documents(arguments.documents)]
    spans: dict[int, list[tuple[int, int]]] = {}
    for text, start, size in pilaster.repeats(documents, arguments.min_len)[["text", "start", "len"]].tolist():
        spans.setdefault(text, []).append((start, start + size))
    removed = 0
    for number, document in enumerate(documents):
        rest = without(document, spans.get(number, []))
        removed += len(document) - len(rest)
        sys.stdout.buffer.write(rest + b"\n")
    sys.stdout.flush()
    print(f"removed {removed} of {sum(map(len, documents))} bytes", file=sys.stderr)


if __name__ == "__main__":
    run(main)
