"""Texts and options as pickles hold them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ._support import decode


def _text(kind: str, width: int, letters: bytearray) -> object:
    if kind == "str":
        return decode(letters, width)
    numbers = np.frombuffer(letters, f"u{width}")
    return bytes(letters) if kind == "bytes" else numbers.tolist() if kind == "list" else numbers


def texts_from(spellings: Iterable[tuple[str, int, bytearray]]) -> list[object]:
    return [_text(*spelling) for spelling in spellings]


def options_from(numbers: Iterable[int]) -> dict[str, Any]:
    return dict(zip(("tau", "memory_limit", "threads", "seed"), numbers, strict=True))
