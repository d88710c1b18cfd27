"""Matches, gathered on the C side and handed over as arrays."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._abi import ask, check, ffi, lib, own


class Match(NamedTuple):
    """One match. The fields of Matches have the same names."""

    start: int
    """Where it starts in the searched text or stream."""
    len: int
    text: int
    """Which reference of a matcher holds it; otherwise 0."""
    offset: int
    """Its start in that reference, or the pattern's rotation; otherwise 0."""
    distance: int


Matches: TypeAlias = np.recarray[Any, np.dtype[np.record]]

_RECORD = np.dtype([(name, np.int64) for name in Match._fields])


class Collector:
    def __init__(self) -> None:
        self.handle = own(ask("pilaster_collector *", lib.pilaster_collector_new, 0), lib.pilaster_collector_free)
        self.callback = (lib.pilaster_collect, self.handle)

    def check(self, status: int) -> None:
        """A collector stops a call only when memory runs out."""
        if status == lib.PILASTER_STOPPED:
            self.take()
        check(status)

    def take(self) -> Matches:
        start = ffi.new("const pilaster_match **")
        count = ask("size_t", lib.pilaster_collector_matches, self.handle, start)
        matches = np.frombuffer(ffi.buffer(start[0], count * _RECORD.itemsize), _RECORD).copy()
        self.clear()
        return matches.view(np.recarray)

    def clear(self) -> None:
        check(lib.pilaster_collector_clear(self.handle))
