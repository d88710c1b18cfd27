"""Searches that need no index. Each returns its matches ascending by start."""

import threading

from typing_extensions import Unpack

from . import _native
from ._matches import Matches, as_matches
from ._types import Closing, Letter, Options, Text


def least_rotation(text: Text) -> int:
    """The least d for which text[d:] + text[:d] is the least rotation. C: pilaster_least_rotation.

    >>> least_rotation("cab")
    1
    """
    return _native.least_rotation(text)


def cpm(pattern: Text, text: Text) -> Matches:
    """Each start of a rotation pattern[d:] + pattern[:d], with the least such d as its offset. C: pilaster_cpm.

    >>> cpm("abc", "xcabx").start.tolist()
    [1]
    """
    return as_matches(_native.cpm(pattern, text))


class CpmOnline(Closing):
    """The matches of cpm in a text that grows. C: pilaster_cpm_online_new, pilaster_cpm_online_free.

    >>> online = CpmOnline(b"abc")
    >>> len(online.advance(b"xca")), len(online.advance(b"xcab"))
    (0, 1)
    """

    _native: _native.CpmOnline

    def __init__(self, pattern: Text) -> None:
        self._native, self._lock = _native.CpmOnline(pattern), threading.RLock()

    def advance(self, text: Text) -> Matches:
        """The matches that end in the new letters. text is all the letters so far.

        If it is a buffer, each new letter takes constant work. C: pilaster_cpm_online_advance.
        """
        with self._lock:
            return as_matches(self._native.advance(text))


def search_hamming(pattern: Text, text: Text, k: int, **options: Unpack[Options]) -> Matches:
    """Each start at which the pattern has at most k mismatches. C: pilaster_search_hamming.

    >>> found = search_hamming("cafe", "un café noir", 1)
    >>> found.start.tolist(), found.distance.tolist()
    ([3], [1])
    """
    return as_matches(_native.search("search_hamming", pattern, text, k, 0, options))


def search_wildcards(pattern: Text, text: Text, k: int, wildcard: Letter, **options: Unpack[Options]) -> Matches:
    """search_hamming, where the wildcard in the pattern matches any letter. C: pilaster_search_wildcards.

    >>> search_wildcards(b"GANTC", b"TTGACTCA", 0, "N").start.tolist()
    [2]
    """
    return as_matches(_native.search("search_wildcards", pattern, text, k, wildcard, options))


def search_edit(pattern: Text, text: Text, k: int, **options: Unpack[Options]) -> Matches:
    """Each start of a fragment within k edits, with the least distance and a len that attains it.

    If substitutions alone attain the distance, len is the pattern's length. C: pilaster_search_edit.

    >>> found = search_edit("GATTACA", "CCCGATACACC", 1)
    >>> found.start.tolist(), found.len.tolist()
    ([3], [6])
    >>> search_edit("coffee", "coffex shop", 1).len.tolist()
    [6]
    """
    return as_matches(_native.search("search_edit", pattern, text, k, 0, options))


def cpm_hamming(pattern: Text, text: Text, k: int, **options: Unpack[Options]) -> Matches:
    """search_hamming for every rotation at once. offset is one that attains the distance.

    C: pilaster_cpm_hamming.

    >>> cpm_hamming("abcd", "cxab", 1).offset.tolist()
    [2]
    """
    return as_matches(_native.search("cpm_hamming", pattern, text, k, 0, options))


def cpm_edit(pattern: Text, text: Text, k: int, **options: Unpack[Options]) -> Matches:
    """search_edit for every rotation at once. offset and len together attain the distance.

    C: pilaster_cpm_edit.

    >>> cpm_edit("abcdef", "deabc", 1).distance.tolist()
    [1]
    """
    return as_matches(_native.search("cpm_edit", pattern, text, k, 0, options))
