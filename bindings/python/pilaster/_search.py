"""Searches that need no index. Each returns its matches as a record array, ascending by start."""

import threading
from collections.abc import Callable

import numpy as np
from typing_extensions import Unpack

from ._abi import CHUNK, Options, Text, ask, letter, letters, lib, own, raw, unsigned, with_options
from ._matches import Collector, Matches


def least_rotation(text: Text) -> int:
    """The least d for which text[d:] + text[:d] is the least rotation."""
    view = letters("text", text)
    return int(ask("size_t", lib.pilaster_least_rotation, raw(view)))


def cpm(pattern: Text, text: Text) -> Matches:
    """Each start of a rotation pattern[d:] + pattern[:d], with the least such d as its offset."""
    own_letters, view, collector, found = letters("pattern", pattern), letters("text", text), Collector(), []
    step = max(256 * CHUNK, 16 * len(own_letters))
    for start in range(0, len(view) or 1, step):
        part = view[start : start + step + len(own_letters) - 1]
        collector.check(lib.pilaster_cpm(raw(own_letters), raw(part), *collector.callback))
        found.append(collector.take())
        found[-1].start += start
    return found[0] if len(found) == 1 else np.concatenate(found).view(np.recarray)


class CpmOnline:
    """The matches of cpm in a text that grows, with constant work per letter."""

    def __init__(self, pattern: Text) -> None:
        view = letters("pattern", pattern)
        handle = ask("pilaster_cpm_online *", lib.pilaster_cpm_online_new, raw(view))
        self._handle = own(handle, lib.pilaster_cpm_online_free, view)
        self._collector, self._lock, self._seen = Collector(), threading.Lock(), 0

    def advance(self, text: Text) -> Matches:
        """The matches that end in the new letters. text is all the letters so far."""
        with letters("text", text) as view, self._lock:
            for end in [*range(self._seen + 16 * CHUNK, len(view), 16 * CHUNK), len(view)]:
                status = lib.pilaster_cpm_online_advance(self._handle, raw(view[:end]), *self._collector.callback)
                self._collector.check(status)
                self._seen = end
            return self._collector.take()


def _search(function: Callable[..., int], pattern: Text, text: Text, options: Options, k: int, *more: int) -> Matches:
    views, collector = (letters("pattern", pattern), letters("text", text)), Collector()
    arguments = (*map(raw, views), unsigned("k", k), *more)
    collector.check(with_options(options, lambda given: function(*arguments, given, *collector.callback)))
    return collector.take()


def search_hamming(pattern: Text, text: Text, k: int, **options: Unpack[Options]) -> Matches:
    """Each start at which the pattern has at most k mismatches."""
    return _search(lib.pilaster_search_hamming, pattern, text, options, k)


def search_wildcards(pattern: Text, text: Text, k: int, wildcard: int | bytes, **options: Unpack[Options]) -> Matches:
    """search_hamming, where the wildcard in the pattern matches any letter."""
    return _search(lib.pilaster_search_wildcards, pattern, text, options, k, letter("wildcard", wildcard))


def search_edit(pattern: Text, text: Text, k: int, **options: Unpack[Options]) -> Matches:
    """Each start of a fragment within k edits, with the least distance and a len that attains it."""
    return _search(lib.pilaster_search_edit, pattern, text, options, k)


def cpm_hamming(pattern: Text, text: Text, k: int, **options: Unpack[Options]) -> Matches:
    """search_hamming for every rotation at once. offset is one that attains the distance."""
    return _search(lib.pilaster_cpm_hamming, pattern, text, options, k)


def cpm_edit(pattern: Text, text: Text, k: int, **options: Unpack[Options]) -> Matches:
    """search_edit for every rotation at once. offset and len together attain the distance."""
    return _search(lib.pilaster_cpm_edit, pattern, text, options, k)
