"""The longest passage that each test document shares with a corpus file.

The corpus is streamed through a catalog of the tests. That finds the stretches of it that any test shares, but names
only one test for each. So those stretches are kept until they outweigh the tests, and the tests are then searched in a
catalog of them. Memory follows the tests, and time stays linear even if all tests share one template.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._catalog import Catalog
from .console import Failure, warn
from .documents import Layout, open_documents
from .files import shown
from .words import END, words_of

# The numbers of a word that no test has, and of the end of a document.
_OTHER, _END = 0, 1
_LEAST_KEPT_WORDS = 1 << 18
# The first place of a passage that has more is sought from the left, and not among all.
_MOST_LISTED_PLACES = 64

Words = NDArray[np.uint32]


class Passage(NamedTuple):
    len: int
    start: int
    """Among the words of the test."""
    document: object

    @property
    def rank(self) -> tuple[int, int]:
        """The least is reported: the longest, and of those the first in the test."""
        return -self.len, self.start


def _documents(
    path: str, layout: Layout, warn: Callable[[str], None]
) -> Iterator[tuple[list[bytes], Sequence[object]]]:
    """Batches of words, each with the ids or numbers of its documents."""
    count = 0
    with open_documents(path, layout) as reader:
        reader.warn = warn
        if reader.format == "text" and layout.options == "--" and (layout.field or layout.id):
            reader.warn_once("fields", "it is read as lines of text, which have no fields; see --format")
        for batch in reader.batches():
            texts = reader.texts(batch)
            yield words_of(texts), reader.ids(batch) or range(count + 1, count + 1 + len(texts))
            count += len(texts)


class Tests:
    def __init__(self, path: str, layout: Layout, min_len: int, threads: int) -> None:
        self.min_len, self.threads = min_len, threads
        self.ids: list[object] = []
        self.documents: list[Words] = []
        self._numbers = {b"": _OTHER, END: _END}
        for words, ids in _documents(path, layout, warn):
            numbers = np.array([self._numbers.setdefault(word, len(self._numbers)) for word in words], np.uint32)
            ends = np.flatnonzero(numbers == _END).tolist()
            self.documents += [numbers[before + 1 : end] for before, end in itertools.pairwise([-1, *ends])]
            self.ids += ids
        self.size = sum(map(len, self.documents))
        if not self.size:
            raise Failure(f"{shown(path)}: there are no words in it")
        self._words = list(self._numbers)
        self._catalog = Catalog(self.documents, min_len, threads=threads)

    def words(self, test: int, passage: Passage) -> str:
        numbers = self.documents[test][passage.start : passage.start + passage.len]
        return b" ".join(self._words[number] for number in numbers.tolist()).decode()

    def shared_stretches(self, words: list[bytes]) -> Iterator[tuple[Words, int]]:
        """What matches cover of a batch, each stretch with the place of its document."""
        numbers = np.fromiter(map(self._numbers.get, words, itertools.repeat(_OTHER)), np.uint32, len(words))
        if found := self._catalog.maximal(numbers, threads=self.threads):
            starts, ends = found["start"], found["start"] + found["len"]
            is_apart = starts[1:] >= ends[:-1]
            starts, ends = starts[np.r_[True, is_apart]], ends[np.r_[is_apart, True]]
            places = np.searchsorted(np.flatnonzero(numbers == _END), starts)
            for start, end, place in zip(starts.tolist(), ends.tolist(), places.tolist(), strict=True):
                yield numbers[start:end], place


class Findings:
    """What one corpus file shares with the tests."""

    def __init__(self) -> None:
        self.passages: dict[int, Passage] = {}
        self.has_words = False
        self.warnings: list[str] = []

    def weigh(self, tests: Tests, stretches: dict[bytes, object]) -> None:
        """Takes the passages that beat those so far, each from the first of these stretches that has it."""
        joined = np.uint32(_END).tobytes().join(stretches)
        width, documents = np.uint32().itemsize, list(stretches.values())
        ends = np.cumsum([len(stretch) // width + 1 for stretch in stretches])
        catalog = Catalog(np.frombuffer(joined, np.uint32), tests.min_len, fast_count=True, threads=tests.threads)
        found = catalog.maximal(tests.documents, threads=tests.threads)
        better = {}
        for test, size, start in found[["query", "len", "start"]].tolist():
            if test not in self.passages or (-size, start) < self.passages[test].rank:
                self.passages[test] = Passage(size, start, None)
                better[test] = tests.documents[test][start : start + size]
        firsts: dict[bytes, int] = {}
        for test, words in better.items():
            if (key := words.tobytes()) not in firsts:
                if catalog.count(words)[0] <= _MOST_LISTED_PLACES:
                    firsts[key] = int(catalog.locate(words)["offset"].min())
                else:
                    at = joined.find(key)
                    while at % width:
                        at = joined.find(key, at + 1)
                    firsts[key] = at // width
            document = documents[np.searchsorted(ends, firsts[key], "right")]
            self.passages[test] = self.passages[test]._replace(document=document)


def search_file(tests: Tests, path: str, layout: Layout) -> Findings:
    findings, size = Findings(), 0
    stretches: dict[bytes, object] = {}
    for words, ids in _documents(path, layout, findings.warnings.append):
        findings.has_words |= len(words) > len(ids)
        for stretch, place in tests.shared_stretches(words):
            if (key := stretch.tobytes()) not in stretches:
                stretches[key] = ids[place]
                size += len(stretch)
        if size >= max(tests.size, _LEAST_KEPT_WORDS):
            findings.weigh(tests, stretches)
            stretches, size = {}, 0
    if stretches:
        findings.weigh(tests, stretches)
    return findings
