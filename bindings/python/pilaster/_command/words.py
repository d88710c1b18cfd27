"""Splitting texts into words, without their case, their punctuation and the forms that NFKC makes equal."""

import unicodedata

import numpy as np

END = b"\0"
"""It follows the words of each text."""

_UNKNOWN, GAP, WORD, ALONE = range(4)
# Chinese and Japanese are written without spaces, so each character counts as a word.
_UNSPACED = (range(0x3040, 0x3100), range(0x3400, 0xA000))
# The marks that write vowels in many scripts lie below this.
_END_OF_MARKS = 0x2000


def kind_of(character: str) -> int:
    if character.isalnum() or character == "_":
        return ALONE if any(ord(character) in block for block in _UNSPACED) else WORD
    return WORD if ord(character) < _END_OF_MARKS and unicodedata.category(character)[0] == "M" else GAP


_FOLD_ASCII = bytes(
    code if code == 0 or code > 127 else ord(chr(code).lower() if kind_of(chr(code)) == WORD else " ")
    for code in range(256)
)
# By code point, filled as they are met.
_kinds = np.zeros(0x110000, np.uint8)


def _folded(text: bytes) -> bytes:
    return unicodedata.normalize("NFKC", text.decode("utf-8", "replace")).casefold().encode()


def _spaced(text: bytes) -> bytes:
    """With spaces for the gaps beyond ASCII, and around each character that is a word alone."""
    points = np.frombuffer(text.decode().encode("utf-32-le"), "<u4").copy()
    places = np.flatnonzero(points > 127)
    wide = points[places]
    for point in np.unique(wide[_kinds[wide] == _UNKNOWN]).tolist():
        _kinds[point] = kind_of(chr(point))
    kinds = _kinds[wide]
    points[places[kinds == GAP]] = ord(" ")
    if len(alone := places[kinds == ALONE]):
        points = np.insert(points, np.column_stack([alone, alone + 1]).ravel(), ord(" "))
    return points.tobytes().decode("utf-32-le").encode()


def words_of(texts: list[bytes]) -> list[bytes]:
    """Those of all the texts in one list, each text's followed by END. A stray byte is a gap."""
    folded = [(text if text.isascii() else _folded(text)).replace(END, b" ") for text in texts]
    joined = b" \0 ".join([*folded, b""])
    return (joined if joined.isascii() else _spaced(joined)).translate(_FOLD_ASCII).split()
