"""What the Python package adds to the time of a batch."""

import timeit

import numpy as np
import pilaster
from pilaster._abi import ffi, lib

LETTERS, PAIRS = 50_000_000, 1_000_000

rng = np.random.default_rng(1)
index = pilaster.Index(rng.integers(0, 4, LETTERS, np.uint8))
starts = rng.integers(0, LETTERS, (2, PAIRS))
a, b = (np.column_stack([np.zeros_like(start), start, LETTERS - start]) for start in starts)
pointers = [ffi.from_buffer("pilaster_fragment[]", rows) for rows in (a, b)]
lens = ffi.new("size_t[]", PAIRS)

in_c = min(timeit.repeat(lambda: lib.pilaster_lce_batch(index._handle, *pointers, PAIRS, lens), number=1, repeat=20))
in_python = min(timeit.repeat(lambda: index.lce_batch(a, b), number=1, repeat=20))
assert index.lce_batch(a, b).tolist() == list(lens)
print(f"\n### Python\n\nA batch of a million LCE queries takes {in_python / in_c:.2f} times the C call (ceiling 1.2).")
