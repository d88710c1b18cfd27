"""`pilaster match` against minimap2 and MUMmer, end to end on one thread. It needs both on the path."""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pilaster

READS, READ_LEN, ERROR_RATE = 300_000, 150, 0.01
ROUNDS = 3
PILASTER = [sys.executable, "-m", "pilaster"]
# A child's peak memory starts from its parent's, so a small process starts it.
MEASURE = """
import os, sys
silence = [(os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0)]
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=silence), 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, file=sys.stderr)
sys.exit(status != 0)
"""


def measure(command: list[str], output: Path) -> tuple[float, float]:
    """CPU seconds, and megabytes at the peak."""
    with output.open("wb") as file:
        starter = [sys.executable, "-S", "-c", MEASURE]
        seconds, size = subprocess.run(
            starter + command, stdout=file, stderr=subprocess.PIPE, check=True
        ).stderr.split()
    return float(seconds), float(size)


def compare(case: str, ours: list[str], theirs: list[str], scratch: Path) -> None:
    rounds = [(measure(PILASTER + ours, scratch / "ours"), measure(theirs, scratch / "theirs")) for _ in range(ROUNDS)]
    (seconds, size), (their_seconds, their_size) = map(min, zip(*rounds, strict=True))
    print(
        f"| {case} | {seconds:.2f} s, {size:.0f} MB | `{theirs[0]}` | {their_seconds:.2f} s, {their_size:.0f} MB "
        f"| {their_seconds / seconds:.1f}x |"
    )


def write_reads(genome: str, path: Path) -> None:
    """From either strand, with substitutions."""
    rng = random.Random(1)
    strands = [genome, str(pilaster.reverse_complement(genome))]
    with path.open("w") as file:
        for number in range(READS):
            start = rng.randrange(len(genome) - READ_LEN)
            read = list(rng.choice(strands)[start : start + READ_LEN])
            at = -1
            while (at := at + 1 + int(rng.expovariate(ERROR_RATE))) < READ_LEN:
                read[at] = rng.choice("ACGT".replace(read[at], ""))
            file.write(f"@read{number}\n{''.join(read)}\n+\n{'I' * READ_LEN}\n")


def listed(path: Path) -> list[list[str]]:
    """The rows under each header of MUMmer's format, whose order and spacing are free."""
    sections = path.read_text().split(">")
    return [sorted(" ".join(line.split()) for line in section.splitlines()) for section in sections]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=Path(__file__).parent / "data", help="from corpus.sh")
    data = parser.parse_args().data
    genomes = [str(data / name) for name in ("MG1655-K12.fa", "DH1.fa")]
    missing = [name for name in ("minimap2", "mummer") if not shutil.which(name)]
    if missing := missing + [path for path in genomes if not Path(path).exists()]:
        sys.exit(f"missing: {', '.join(missing)}")
    print("\n### The command on sequences\n\n| Case | Pilaster | Rival | Its cost | Speed-up |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        write_reads("".join(Path(genomes[1]).read_text().splitlines()[1:]), scratch / "reads.fq")
        files = [genomes[0], str(scratch / "reads.fq")]
        compare(f"`match`, {READS:,} reads", ["match", *files], ["minimap2", "-x", "sr", "-t", "1", *files], scratch)
        for option, theirs in ("--all", "-maxmatch"), ("--unique", "-mum"):
            compare(
                f"`match {option} --format mummer`, two E. coli",
                ["match", option, "--format", "mummer", *genomes],
                ["mummer", theirs, "-b", "-c", "-n", "-F", "-l", "31", *genomes],
                scratch,
            )
            if listed(scratch / "ours") != listed(scratch / "theirs"):
                sys.exit(f"match {option} and mummer {theirs} disagree")


if __name__ == "__main__":
    main()
