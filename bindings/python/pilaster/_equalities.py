"""Letters that may stand for one another. C: pilaster_equalities."""

import struct
from collections.abc import Iterable

from . import _native
from ._types import Letter


def pairs_from(words: bytearray) -> list[tuple[int, int]]:
    return list(struct.iter_unpack("QQ", words))


IUPAC: frozenset[tuple[int, int]] = frozenset(pairs_from(_native.iupac()))
"""A code of a pattern matches each base that it stands for and each narrower code, in either case. U is T."""

IGNORE_CASE: frozenset[tuple[int, int]] = frozenset(pairs_from(_native.ignore_case()))
"""An ASCII letter matches itself in the other case."""


def as_pairs(equalities: Iterable[tuple[Letter, Letter]] | None) -> list[tuple[Letter, Letter]]:
    if equalities is None or isinstance(equalities, tuple) and not equalities:
        return []
    try:
        return [(own, other) for own, other in equalities]
    except (TypeError, ValueError):
        raise TypeError(
            f"equalities is {equalities!r:.40}, but must hold pairs of (pattern letter, text letter)"
        ) from None
