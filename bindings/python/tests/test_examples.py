import gzip
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[3] / "examples"
RANDOM = random.Random(1)
PLASMID, LEFT, RIGHT = ("".join(RANDOM.choices("ACG", k=size)) for size in (300, 500, 400))
TURNED = PLASMID[100:] + PLASMID[:100]
OPPOSITE = TURNED[::-1].translate(str.maketrans("ACGT", "TGCA"))

SAVED = {
    "clean": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode("utf-8-sig")),
}


def fasta(**records):
    wrapped = {name: "\n".join(text[at : at + 60] for at in range(0, len(text), 60)) for name, text in records.items()}
    return "".join(f">{name} notes\n{text}\n" for name, text in wrapped.items())


def run(name, *arguments, given=b""):
    return subprocess.run([sys.executable, EXAMPLES / name, *arguments], input=given, capture_output=True, check=False)


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_find_circular(tmp_path, save):
    first, second = LEFT + "N" + TURNED[:50] + TURNED[51:] + "N" + RIGHT, "NN" + OPPOSITE + "N" + LEFT
    (tmp_path / "circles").write_bytes(save(fasta(p=PLASMID)))
    (tmp_path / "assembly").write_bytes(save(fasta(one=first, two=second)))
    found = run("find_circular.py", tmp_path / "circles", tmp_path / "assembly", "-k", "3")
    assert found.stdout.decode() == "one\t501\t800\tp\t1\t+\ntwo\t2\t302\tp\t0\t-\n"


def test_unique_circular(tmp_path):
    (tmp_path / "fasta").write_text(fasta(a=PLASMID, b=TURNED, c=LEFT, d=OPPOSITE))
    found = run("unique_circular.py", tmp_path / "fasta")
    assert (found.stdout.decode(), found.stderr) == (f">a\n{PLASMID}\n>c\n{LEFT}\n", b"b repeats a\nd repeats a\n")
    (tmp_path / "fastq").write_text("@a\nAAC\n+\nIII\n@b\nTGT\n+\nIII\n")
    assert run("unique_circular.py", tmp_path / "fastq").stdout == b">a\nAAC\n"


@pytest.mark.parametrize("content", [b"", b"name,size\n", b"\x89PNG\0\xff", b"> quoted mail\nhello there\n"])
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    found = run("unique_circular.py", tmp_path / "file")
    assert found.returncode == 1 and b"sequence file" in found.stderr and b"Traceback" not in found.stderr


def test_shared_passages(tmp_path):
    np.arange(60_000, dtype="u2").tofile(tmp_path / "tokens")
    given = np.array([5, 5, *range(40_000, 40_080), 5, *range(10, 30)], "u2").tobytes()
    assert run("shared_passages.py", tmp_path / "tokens", given=given).stdout == b"2\t80\t40000\n"
