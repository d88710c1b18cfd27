"""Reading token ids from .npy or raw files, and refusing what only passes for them."""

import codecs
import io
import math
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .files import open_raw, peek
from .packing import packing_of

# The bytes by which a file is judged, and the tokens of one read.
HEAD, CHUNK = 1 << 16, 1 << 16
# No vocabulary has so many ids.
TOO_GREAT = 1 << 22


class Layout(NamedTuple):
    dtype: np.dtype[Any]
    size: int | None = None
    """The tokens of a .npy file."""
    has_huge_ids: bool = False
    """Whether it is raw, and its ids might each be two narrower ones."""


def _is_text(head: bytes, width: int) -> bool:
    is_utf16 = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if is_utf16 else "utf-8-sig", "ignore" if len(head) == HEAD else "replace")
    if len(text) > 3 and re.fullmatch(r"[\d\s,;\[\]]+", text, re.ASCII):
        return True
    # A few neighbouring ids may all be printable by chance, but share their high byte.
    is_varied = is_utf16 or len(set(head[1::2])) > 2
    is_printable = len(text) > max(15, len(head) // 5) and not re.search("[\0-\x08\x0e-\x1f\ufffd]", text)
    return width > 1 and is_varied and is_printable and bool(re.search(r"[\s,]", text))


def _is_wider(ids: NDArray[Any]) -> bool:
    """Whether every other id is only the high half of its neighbour."""
    pairs = ids[: len(ids) // 2 * 2].reshape(-1, 2)
    if len(pairs) < 4:
        return False
    high, low = sorted(pairs.max(axis=0).tolist())
    return bool(high == 0 < low or high < 16 and low >= 256)


def _layout(file: io.BufferedIOBase, dtype: np.dtype[Any], force: bool) -> tuple[Layout, io.BufferedIOBase, int]:
    """Also the file from its first token on, and where that is."""
    head, rest = peek(file, HEAD)
    if head.startswith(np.lib.format.MAGIC_PREFIX):
        header = io.BytesIO(head)
        is_old = np.lib.format.read_magic(header) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
        shape, is_by_columns, stored = read(header)
        if stored.kind not in "iu":
            raise ValueError(f"this .npy file holds {stored}, but tokens are integers")
        if is_by_columns and sum(side > 1 for side in shape) > 1:
            raise ValueError("this .npy file is in Fortran order; save numpy.ascontiguousarray of it")
        rest.read(header.tell())
        return Layout(stored, math.prod(shape)), rest, header.tell()
    if force:
        return Layout(dtype), rest, 0
    ids, bits = np.frombuffer(head, dtype, len(head) // dtype.itemsize), 8 * dtype.itemsize
    if packed := packing_of(head):
        raise ValueError(f"this is a {packed} file, not raw tokens; unpack it first")
    if head.startswith((b"PAR1\x15", b"ARROW1\0\0")):
        raise ValueError("this is a Parquet or Arrow file, not raw tokens; save the ids with numpy.save")
    if _is_text(head, dtype.itemsize):
        raise ValueError("this looks like text, not raw tokens; save the ids with numpy.save, or pass --force")
    if bits < 64 and _is_wider(ids):
        wider = 64 if bits == 16 and not ids[1::4].any() and not ids[2::4].any() else 2 * bits
        raise ValueError(f"this looks like {wider}-bit tokens, not {bits}-bit; pass --dtype uint{wider}, or --force")
    huge = int(np.count_nonzero(ids.astype("u8") >= TOO_GREAT))
    return Layout(dtype, None, 2 * huge > len(ids)), rest, 0


def _expect_size(layout: Layout, size: int) -> None:
    count, odd = divmod(size, layout.dtype.itemsize)
    if layout.size is not None and (odd or count != layout.size):
        raise ValueError(f"its header promises {layout.size} tokens of {layout.dtype}, but {size} bytes follow")
    if odd:
        raise ValueError(f"{size} bytes are no whole number of {layout.dtype} tokens; see --dtype")


def map_tokens(path: str, dtype: np.dtype[Any], force: bool) -> tuple[Layout, NDArray[Any]]:
    with open_raw(path) as file:
        if not os.path.isfile(path):
            raise ValueError("it is mapped, so it must be a regular file")
        layout, _, start = _layout(file, dtype, force)
        if (size := os.path.getsize(path) - start) == 0:
            raise ValueError("there are no tokens in it")
        _expect_size(layout, size)
        return layout, np.memmap(path, layout.dtype, "r", start)


def stream_tokens(dtype: np.dtype[Any], force: bool) -> Iterator[tuple[Layout, NDArray[Any]]]:
    """Standard input, in chunks."""
    with open_raw("-") as file:
        layout, rest, _ = _layout(file, dtype, force)
        size = 0
        while data := rest.read(CHUNK * layout.dtype.itemsize):
            size += len(data)
            yield layout, np.frombuffer(data, layout.dtype, len(data) // layout.dtype.itemsize)
        _expect_size(layout, size)
