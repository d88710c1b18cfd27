"""What a call costs from Python."""

import random
import timeit
from collections.abc import Callable

import edlib
import numpy as np
import pilaster

LETTERS, PAIRS = 50_000_000, 1_000_000


def microseconds(call: Callable[[], object], number: int) -> float:
    return 1e6 * min(timeit.repeat(call, number=number, repeat=20)) / number


text = "".join(random.Random(1).choices("ACGT", k=60))
pattern = text[20:26] + text[27:35]
print("\n### Python\n\n| Case | Pilaster | `edlib.align` | Speed-up |\n|---|---|---|---|")
for k in (1, 2, 3):
    assert (
        pilaster.search_edit(pattern, text, k).distance.min() == edlib.align(pattern, text, "HW", k=k)["editDistance"]
    )
    ours = microseconds(lambda k=k: pilaster.search_edit(pattern, text, k), 2000)  # type: ignore[misc]
    theirs = microseconds(lambda k=k: edlib.align(pattern, text, "HW", k=k), 2000)  # type: ignore[misc]
    print(f"| `search_edit`, 14 letters in 60, k = {k} | {ours:.1f} µs | {theirs:.1f} µs | {theirs / ours:.2f}x |")

rng = np.random.default_rng(1)
index = pilaster.Index(rng.integers(0, 4, LETTERS, np.uint8))
starts = rng.integers(0, LETTERS, (2, PAIRS))
a, b = (np.column_stack([np.zeros_like(start), start, LETTERS - start]) for start in starts)
each = 1000 * microseconds(lambda: index.lce_batch(a, b), 1) / PAIRS
print(f"\nIn a batch of a million, an LCE query at random places of 50 MB takes {each:.0f} ns.")
