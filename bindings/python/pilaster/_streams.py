"""References in memory, and a stream that is seen once."""

import mmap
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
from typing_extensions import Self, Unpack

from ._abi import CHUNK, Options, Text, all_letters, ask, check, construct, letters, lib, own, raw, unsigned
from ._matches import Collector, Match, Matches


@runtime_checkable
class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Matcher:
    """References, prepared for streams on any number of threads. Make one with a class method.

    memory_limit covers the matcher and one stream.
    """

    def __init__(self, views: list[memoryview], options: Options, function: Callable[..., int], *given: object) -> None:
        self._letter_size = views[0].itemsize if views else 1
        self._handle = own(construct("pilaster_matcher", options, function, *given), lib.pilaster_matcher_free, views)

    @classmethod
    def maximal(cls, references: Text | Sequence[Text], min_len: int, **options: Unpack[Options]) -> Self:
        """Finds each range of at least min_len letters that occurs in a reference and cannot be extended."""
        views = all_letters("references", references)
        arguments = [*map(raw, views)], len(views), unsigned("min_len", min_len)
        return cls(views, options, lib.pilaster_matcher_maximal, *arguments)

    @classmethod
    def longest(cls, references: Text | Sequence[Text], **options: Unpack[Options]) -> Self:
        """Finds the longest common substring, when the stream ends."""
        views = all_letters("references", references)
        return cls(views, options, lib.pilaster_matcher_longest, [*map(raw, views)], len(views))

    @classmethod
    def circular(cls, pattern: Text, **options: Unpack[Options]) -> Self:
        """Finds each rotation of the pattern."""
        view = letters("pattern", pattern)
        return cls([view], options, lib.pilaster_matcher_circular, raw(view))

    def open(self) -> "Stream":
        """A stream to feed by hand, and to reset for each of many reads."""
        return Stream(self._handle)

    def scan(self, source: Text | Readable | Iterable[Text]) -> Iterator[Match]:
        """The matches in a text, an iterable of chunks, or a binary file of native letters."""
        stream = self.open()
        for chunk in self._chunks(source):
            yield from map(Match._make, stream.feed(chunk).tolist())
        yield from map(Match._make, stream.finish().tolist())

    def _chunks(self, source: Text | Readable | Iterable[Text]) -> Iterable[Text]:
        if isinstance(source, bytes | bytearray | memoryview | mmap.mmap | np.ndarray | str):
            view = letters("source", source)
            return (view[start : start + 16 * CHUNK] for start in range(0, len(view), 16 * CHUNK))
        return _whole_letters(source, self._letter_size) if isinstance(source, Readable) else source


def _whole_letters(file: Readable, size: int) -> Iterator[Text]:
    """A read may end within a letter."""
    rest, read = b"", getattr(file, "read1", file.read)
    while data := read(CHUNK * size):
        if isinstance(data, str):
            raise TypeError("source is a text file, but must be opened in binary mode")
        data = rest + data
        rest = data[len(data) // size * size :]
        yield np.frombuffer(data, f"u{size}", len(data) // size)
    if rest:
        raise ValueError(f"source ends with {len(rest)} of the {size} bytes of a letter")


class Stream:
    """One pass over a stream, from Matcher.open. Its memory never grows."""

    def __init__(self, matcher: Any) -> None:
        self._collector, self._lock = Collector(), threading.Lock()
        handle = ask("pilaster_stream *", lib.pilaster_stream_open, matcher, *self._collector.callback)
        self._handle = own(handle, lib.pilaster_stream_free, matcher)

    def feed(self, chunk: Text) -> Matches:
        """Takes the next letters, and returns the matches that are now settled. After Ctrl-C, reset."""
        with letters("chunk", chunk) as view, self._lock:
            for start in range(0, len(view) or 1, CHUNK):
                self._collector.check(lib.pilaster_stream_feed(self._handle, raw(view[start : start + CHUNK])))
            return self._collector.take()

    def finish(self) -> Matches:
        """The matches that were pending."""
        with self._lock:
            self._collector.check(lib.pilaster_stream_finish(self._handle))
            return self._collector.take()

    def reset(self) -> None:
        """Goes back to position 0 with nothing pending."""
        with self._lock:
            check(lib.pilaster_stream_reset(self._handle))
            self._collector.clear()
