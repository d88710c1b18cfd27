"""What `pilaster dedup` and `pilaster contamination` cost from end to end, in CPU time on one thread."""

import argparse
import itertools
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import pilaster

MB = 1_000_000
COMMAND = (sys.executable, "-m", "pilaster")
# A child's peak memory starts as its parent's size, so a small process starts it.
MEASURE = """import os, sys
_, status, used = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(used.ru_utime + used.ru_stime, used.ru_maxrss * 1024, file=sys.stderr)
sys.exit(status != 0)"""


def cost(*command: object) -> tuple[float, float]:
    """The seconds and bytes of the quickest of three runs."""
    runs = []
    for _ in range(3):
        with tempfile.TemporaryFile() as output:
            arguments = [sys.executable, "-c", MEASURE, *map(str, command)]
            said = subprocess.run(arguments, stdout=output, stderr=subprocess.PIPE, check=True).stderr
        seconds, size = map(float, said.splitlines()[-1].split())
        runs.append((seconds, size))
    return min(runs)


def documents(paths: Iterable[Path], size: int, mean: int) -> Iterator[str]:
    """So many bytes of the files, in pieces. Each further round has its letters shifted, so that it is new text."""
    rng, letters = random.Random(1), b"abcdefghijklmnopqrstuvwxyz"
    for shift, path in itertools.product(range(len(letters)), paths):
        data, at = path.read_bytes().translate(bytes.maketrans(letters, letters[shift:] + letters[:shift])), 0
        while piece := data[at : at + rng.randrange(mean // 10, 2 * mean - mean // 10)]:
            yield piece.decode(errors="ignore")
            at, size = at + len(piece), size - len(piece)
            if size <= 0:
                return


def save(path: Path, texts: Iterable[str]) -> Path:
    with path.open("w") as file:
        file.writelines(json.dumps({"id": number, "text": text}) + "\n" for number, text in enumerate(texts))
    return path


def dedup(name: str, paths: list[Path], mean: int, scratch: Path) -> None:
    corpus = save(scratch / "corpus.jsonl", documents(paths, 400 * MB, mean))
    texts, calls = [text.encode() for text in documents(paths, 400 * MB, mean)], []
    for _ in range(3):
        start = time.process_time()
        pilaster.repeats(texts, 100, threads=1)
        calls.append(time.process_time() - start)
    seconds, size = cost(*COMMAND, "dedup", corpus)
    times = f"{seconds:.2f} s | {min(calls):.2f} s | {seconds / min(calls):.1f}x"
    print(f"| {name} | {times} | {size / sum(map(len, texts)):.2f}x |", flush=True)


def contamination(english: Path, recipe: Path | None, scratch: Path) -> None:
    texts, rng = list(documents([english], 40 * MB, 2000)), random.Random(1)
    # One test in ten is from the corpus, and the others have their words in reverse.
    tests = [text.split()[:60][:: -1 if number % 10 else 1] for number, text in enumerate(rng.sample(texts, 5000))]
    of_tests = save(scratch / "tests.jsonl", map(" ".join, tests))
    for size in 40, 400:
        corpus = save(scratch / "corpus.jsonl", documents([english], size * MB, 2000))
        seconds, peak = cost(*COMMAND, "contamination", corpus, "--tests", of_tests)
        print(f"| {size} MB of JSON lines | {seconds:.2f} s | {peak / MB:.0f} MB |", flush=True)
    if recipe:
        for name, lines in ("corpus", map(str.split, texts)), ("tests", tests):
            (scratch / name).write_text("".join(" ".join(words) + "\n" for words in lines))
        seconds, peak = cost(sys.executable, recipe, scratch / "corpus", scratch / "tests")
        print(f"| The recipe, on the words of the 40 MB | {seconds:.2f} s | {peak / MB:.0f} MB |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path(__file__).parent / "data", help="from corpus.sh")
    parser.add_argument("--recipe", type=Path, help="another release's find_contamination.py, to compare with")
    parser.add_argument("--only", choices=["dedup", "contamination"])
    arguments = parser.parse_args()
    english, headers = arguments.data / "english", arguments.data / "version0"
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.only != "contamination":
            print(
                "\n| `dedup`, 400 MB of JSON lines | Time | `repeats` | Ratio | Memory per byte |\n|---|---|---|---|---|"
            )
            dedup("English, 2 kB each", [english], 2000, Path(scratch))
            dedup("English, 200 bytes each", [english], 200, Path(scratch))
            dedup("C headers, 8 kB each", [headers], 8000, Path(scratch))
        if arguments.only != "dedup":
            print("\n| `contamination`, 5,000 tests | Time | Memory |\n|---|---|---|")
            contamination(english, arguments.recipe, Path(scratch))


if __name__ == "__main__":
    main()
