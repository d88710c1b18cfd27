"""Sweeps each parameter across the code's thresholds, to find inputs far slower than their neighbours.

It prints nanoseconds per letter, less 50 per match. A star marks ten times a neighbour's figure.
"""

import itertools
import sys
import time
from collections.abc import Callable, Iterable, Sized
from functools import partial

import numpy as np
import pilaster
from numpy.typing import NDArray

Letters = NDArray[np.uint8]
N = 1_000_000
RNG = np.random.default_rng(1)


def random(size: int) -> Letters:
    return RNG.integers(65, 69, size, np.uint8)


def periodic(period: int, gap: int, size: int = 2 * N) -> Letters:
    """With a fault about every `gap` letters."""
    letters = np.resize(np.append(random(period - 1), np.uint8(69)), size)
    letters[RNG.integers(0, size, size // gap)] = 70
    return letters


def runs(length: int) -> Letters:
    return np.resize(np.append(np.full(length, 65, np.uint8), np.uint8(66)), 2 * N)


def fibonacci() -> Letters:
    word, previous = b"AB", b"A"
    while len(word) < 2 * N:
        word, previous = word + previous, word
    return np.frombuffer(word[: 2 * N], np.uint8)


def sweep(title: str, values: Iterable[int], task: Callable[[int], object], letters: int = N) -> None:
    def cost(value: int) -> float:
        start, found = time.perf_counter(), task(value)
        return (
            max((time.perf_counter() - start) * 1e9 - 50 * (len(found) if isinstance(found, Sized) else 0), letters)
            / letters
        )

    costs = {value: cost(value) for value in values}
    steep = {b for pair in itertools.pairwise(costs) for a, b in (pair, pair[::-1]) if costs[b] > 10 * costs[a]}
    print(f"{title}:", *(f"{value}={costs[value]:.0f}{'*' * (value in steep)}" for value in costs), flush=True)


def streamed(matcher: pilaster.Matcher, text: Letters) -> range:
    stream = matcher.open()
    return range(len(stream.feed(text)) + len(stream.finish()))


def exact(name: str, text: Letters) -> None:
    front, back = text[:N], text[N:]
    sweep(
        f"index, {name}, letter size",
        [1, 2, 4, 8],
        lambda size: pilaster.Index(front.astype(f"u{size}"), fast_find=True),
        4 * N,
    )
    sizes = [1, 2, 4, 8, 12, 16, 64, 65, 256, 2048, 2049, 30_000, 100_000, 300_000]
    sweep(f"cpm, {name}, m", sizes, lambda m: pilaster.cpm(front[:m], back))
    sweep(f"circular stream, {name}, m", sizes, lambda m: streamed(pilaster.Matcher.circular(front[:m]), back))
    lengths = [1, 4, 6, 8, 10, 12, 16, 24, 48, 100, 641, 642, 1300, 4097, 5122, 20_000]
    sweep(f"maximal, {name}, min_len", lengths, lambda length: streamed(pilaster.Matcher.maximal(front, length), back))
    sweep(
        f"longest, {name}, letter size",
        [1, 2, 4, 8],
        lambda size: streamed(pilaster.Matcher.longest(front.astype(f"u{size}")), back.astype(f"u{size}")),
    )


def on_text(task: Callable[[Letters], object], texts: dict[int, Letters], length: int) -> object:
    return task(texts[length])


def shapes() -> None:
    lengths = [1, 2, 30, 340, 341, 342, 512, 1023, 1024, 1025, 2047, 2048, 3072, 4096, 4097, 10_000]
    for name, make in ("period", partial(periodic, gap=5000)), ("run length", runs):
        texts = {length: make(length) for length in lengths}
        tasks: dict[str, Callable[[Letters], object]] = {
            "index": lambda text: pilaster.Index(text[:N], fast_find=True),
            "cpm": lambda text: pilaster.cpm(text[:3000], text[N:]),
            "maximal": lambda text: streamed(pilaster.Matcher.maximal(text[:N], 100), text[N:]),
            "edit": lambda text: pilaster.search_edit(text[:20_000], text[N:], 4),
        }
        for job, task in tasks.items():
            sweep(f"{job}, {name}", lengths, partial(on_text, task, texts))


if __name__ == "__main__":
    families = {
        "random": random(2 * N),
        "Fibonacci": fibonacci(),
        "period 3": periodic(3, 3000),
        "period 171": periodic(171, 300),
    }
    for part in sys.argv[1:] or ["shapes", "exact"]:
        if part == "shapes":
            shapes()
        elif part == "exact":
            for family, letters in families.items():
                exact(family, letters)
        else:
            sys.exit(f"there is no part {part}; there are shapes and exact")
