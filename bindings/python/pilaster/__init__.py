"""Exact string queries on huge read-only buffers, in a few percent of their size.

A text is bytes, an mmap, a memoryview or a contiguous NumPy array of unsigned integers. It is never
copied, and must not change while an object built on it lives. Long calls release the GIL and stop on
Ctrl-C. The C header, pilaster.h, gives the exact behaviour and cost of each function.
"""

from ._abi import Error, LimitError, Options, Progress, StateError, Text, kernels, version
from ._index import Fragment, Index
from ._matches import Match, Matches
from ._search import (
    CpmOnline,
    cpm,
    cpm_edit,
    cpm_hamming,
    least_rotation,
    search_edit,
    search_hamming,
    search_wildcards,
)
from ._streams import Matcher, Stream

__version__ = version()

__all__ = [
    "CpmOnline",
    "Error",
    "Fragment",
    "Index",
    "LimitError",
    "Match",
    "Matcher",
    "Matches",
    "Options",
    "Progress",
    "StateError",
    "Stream",
    "Text",
    "cpm",
    "cpm_edit",
    "cpm_hamming",
    "kernels",
    "least_rotation",
    "search_edit",
    "search_hamming",
    "search_wildcards",
]
