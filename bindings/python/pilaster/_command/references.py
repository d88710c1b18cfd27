"""The references of `match` and `filter`, and the exact matches that a batch of queries has with them."""

import argparse
from collections.abc import Iterator
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._catalog import Catalog
from .console import Failure, progress
from .files import shown
from .sequences import DNA, PROTEIN, Batch, read_all, read_batches
from .usage import positive

Rows: TypeAlias = NDArray[Any]
"""The library's matches, as a plain structured array."""
Numbers: TypeAlias = NDArray[np.int64]
Kind: TypeAlias = Literal["maximal", "all", "unique"]

_ALPHABETS = {"dna": DNA, "protein": PROTEIN}
# No protein has so many residues that are all among A, C, G, T and N.
_SURELY_DNA = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("reference", metavar="REFERENCE", help="FASTA, FASTQ, GenBank or EMBL; held in memory")
    parser.add_argument(
        "-l", "--min-len", type=positive, default=31, metavar="N", help="the fewest letters in a match (default: 31)"
    )
    parser.add_argument("--forward", action="store_true", help="leave out the reverse strand")
    parser.add_argument("--alphabet", choices=_ALPHABETS, help="by default, the reference's letters tell")


def lengths_of(texts: list[bytes]) -> Numbers:
    return np.fromiter(map(len, texts), np.int64, len(texts))


def _reach_before(ends: Numbers) -> Numbers:
    """The greatest of the ends before each."""
    return np.maximum.accumulate(np.concatenate([[0], ends]))[:-1]


def covered(rows: Rows, lengths: Numbers) -> Numbers:
    """How many letters of each query lie in a match. The rows ascend by query and start."""
    starts = (np.cumsum(lengths) - lengths)[rows["query"]] + rows["start"]
    ends = starts + rows["len"]
    new = np.maximum(ends - np.maximum(starts, _reach_before(ends)), 0)
    return np.bincount(rows["query"], new, len(lengths)).astype(np.int64)


class References:
    def __init__(
        self,
        path: str,
        min_len: int,
        kind: Kind = "maximal",
        *,
        alphabet: str | None = None,
        forward: bool = False,
        threads: int | None = None,
    ) -> None:
        self.path = path
        self.alphabet, self.names, self._letters = read_all(path, _ALPHABETS[alphabet] if alphabet else None)
        self.lengths = lengths_of(self._letters)
        self.both_strands = self.alphabet is DNA and not forward
        self._is_guessed = alphabet is None
        self._kind = kind
        self._threads = threads
        with progress("indexing", None, "B") as bar:
            self._catalog = Catalog(
                self._letters,
                # A greater length finds nothing either, and may be more than the library takes.
                min(min_len, int(self.lengths.max(initial=0)) + 1),
                skip=self.alphabet.ambiguous,
                # A unique match is unique on its own strand, so there the strands are searched apart.
                both_strands=self.both_strands and kind != "unique",
                fast_count=kind == "unique",
                threads=threads,
                progress=bar.follow,
            )

    def read_queries(self, path: str) -> Iterator[Batch]:
        is_in_doubt = self._is_guessed and self.alphabet is PROTEIN
        for batch in read_batches(path, self.alphabet):
            if is_in_doubt:
                letters = b"".join(batch.letters)
                if len(letters) >= _SURELY_DNA and not letters.translate(None, b"ACGTUN"):
                    raise Failure(f"{shown(path)}: this is DNA, but {shown(self.path)} is protein; see --alphabet")
                is_in_doubt = False
            yield batch

    def find(self, queries: list[bytes]) -> Rows:
        """The matches, ascending by query and start."""
        if self._kind == "maximal":
            return np.asarray(self._catalog.maximal(queries, threads=self._threads))
        if self._kind == "all":
            rows = np.asarray(self._catalog.pairs(queries, threads=self._threads))
        else:
            rows = self._unique(queries)
        keys = (rows["len"], rows["offset"], rows["text"], -rows["strand"], rows["start"], rows["query"])
        return rows[np.lexsort(keys)]

    def _unique(self, queries: list[bytes]) -> Rows:
        """The matches whose letters occur once in the references and once in their strand of their query."""
        rows = np.asarray(self._catalog.maximal(queries, both_strands=self.both_strands, threads=self._threads))
        places = rows[["text", "offset", "len"]].tolist()
        shared = [memoryview(self._letters[text])[offset : offset + length] for text, offset, length in places]
        rows = rows[self._catalog.count(shared, threads=self._threads) == 1]
        # If the strand holds a match's letters twice, another of its matches covers that place of the reference.
        rows = rows[np.lexsort((-rows["len"], rows["offset"], rows["text"], rows["strand"], rows["query"]))]
        strands = 2 * rows["query"] + (rows["strand"] > 0)
        starts = strands * self.lengths.sum() + (np.cumsum(self.lengths) - self.lengths)[rows["text"]] + rows["offset"]
        ends = starts + rows["len"]
        is_unique = ends > _reach_before(ends)
        is_unique[:-1] &= (starts[:-1] != starts[1:]) | (ends[:-1] != ends[1:])
        unique: Rows = rows[is_unique]
        return unique
