"""What every verb of the command shares: packed files, whole outputs, statuses and signals."""

import bz2
import fcntl
import gzip
import lzma
import os
import pty
import random
import select
import signal
import struct
import subprocess
import sys
import termios

import pytest
from Bio import bgzf
from pilaster._command import files
from pilaster._command.console import Failure
from pilaster._command.packing import zstd

RANDOM = random.Random(1)
FIRST, SECOND = (bytes(RANDOM.choices(b"ACGT\n", k=size)) for size in (400_000, 90_000))
PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda data: zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1}),
}
STREAMS = {name: (pack(FIRST), pack(SECOND)) for name, pack in PACKERS.items()}


def read(path, data=None):
    if data is not None:
        path.write_bytes(data)
    with files.open_utf8(str(path)) as file:
        return file.read()


@pytest.mark.parametrize("name", PACKERS)
@pytest.mark.parametrize("padding", [0, 4, 1 << 17])
def test_every_stream_is_read(tmp_path, name, padding):
    first, second = STREAMS[name]
    packed = first + bytes(padding) + PACKERS[name](b"") + second + bytes(padding)
    assert read(tmp_path / "in", packed) == FIRST + SECOND


@pytest.mark.parametrize("name", PACKERS)
def test_a_later_stream_that_is_cut_or_damaged_is_refused(tmp_path, name):
    first, second = STREAMS[name]
    for at in 1, 5, len(second) // 2, len(second) - 1:
        with pytest.raises(Failure, match=f"in: this {name} file is (cut short|damaged)"):
            read(tmp_path / "in", first + second[:at])
    for at in 0, len(second) // 2:
        with pytest.raises(Failure, match=f"in: this {name} file is (cut short|damaged)"):
            read(tmp_path / "in", first + second[:at] + bytes([second[at] ^ 0x55]) + second[at + 1 :])


def test_much_comes_of_few_bytes_a_buffer_at_a_time(tmp_path):
    for pack in PACKERS.values():
        assert read(tmp_path / "in", gzip.compress(pack(b"A" * 5_000_000))) == b"A" * 5_000_000


def test_a_bgzip_file_without_its_end_marker_draws_a_warning(tmp_path, capsys):
    with bgzf.BgzfWriter(tmp_path / "in") as file:
        file.write(FIRST)
    assert read(tmp_path / "in") == FIRST and not capsys.readouterr().err
    assert read(tmp_path / "in", (tmp_path / "in").read_bytes()[:-28]) == FIRST
    assert capsys.readouterr().err.count("no end marker") == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_text_comes_as_utf8_with_its_own_line_ends(tmp_path, encoding):
    text = "café\r\n\U0001f600\r" * 50_000
    assert read(tmp_path / "in", gzip.compress(text.encode(encoding))) == text.encode()


@pytest.mark.parametrize(
    ("suffix", "unpack"),
    [
        ("txt", bytes),
        ("GZ", gzip.decompress),
        ("bgz", gzip.decompress),
        ("bz2", bz2.decompress),
        ("xz", lzma.decompress),
        ("zst", zstd.decompress),
    ],
)
def test_an_output_is_packed_as_its_name_says_and_whole_or_absent(tmp_path, capsys, suffix, unpack):
    path = tmp_path / f"out.{suffix}"
    with files.create(str(path)) as file:
        file.write(FIRST)
        file.write(SECOND)
    with pytest.raises(KeyboardInterrupt), files.create(str(path)) as file:
        file.write(FIRST)
        raise KeyboardInterrupt
    assert unpack(path.read_bytes()) == read(path) == FIRST + SECOND
    assert os.listdir(tmp_path) == [path.name] and not capsys.readouterr().err
    if suffix == "bgz":
        with bgzf.BgzfReader(path, "rb") as blocks:
            assert blocks.read(len(FIRST)) == FIRST


def command(*arguments, **options):
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([sys.executable, "-m", "pilaster", *map(str, arguments)], **options)


def outcome(process):
    _, errors = process.communicate()
    return process.returncode, errors.decode()


@pytest.fixture
def genome(tmp_path):
    (tmp_path / "genome.fa").write_bytes(b">genome\n" + FIRST[:5000] + b"\n")
    return tmp_path / "genome.fa"


READS = b"".join(b">read\n%s\n" % FIRST[at : at + 150].replace(b"\n", b"") for at in range(4000))


def test_statuses(tmp_path, genome):
    assert outcome(command())[0] == outcome(command("match", genome, genome, "-t", "0"))[0] == 2
    absent = tmp_path / "no\nsuch"
    assert outcome(command("match", genome, absent)) == (
        1,
        f"pilaster: {tmp_path}/no\\nsuch: No such file or directory\n",
    )
    with open("/dev/full", "wb") as full:
        status, message = outcome(command("match", genome, genome, stdout=full))
    assert (status, message) == (1, "pilaster: standard output: No space left on device\n")


def test_a_closed_pipe_is_silent(tmp_path, genome):
    (tmp_path / "reads.fa").write_bytes(READS)
    process = command("match", genome, tmp_path / "reads.fa")
    process.stdout.close()
    assert process.wait() == -signal.SIGPIPE and not process.stderr.read()


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, -signal.SIGTERM)])
def test_a_signal_is_silent_and_leaves_no_output(tmp_path, genome, number, status):
    process = command("match", genome, "-", "-o", tmp_path / "out.paf")
    # This is more than a pipe holds, so the command is reading by the time that it returns.
    process.stdin.write(READS)
    process.stdin.flush()
    process.send_signal(number)
    assert process.wait() == status and not process.stderr.read()
    assert os.listdir(tmp_path) == [genome.name]


@pytest.mark.parametrize("quiet", [[], ["-q"]])
def test_a_terminal_gets_a_bar_unless_it_is_to_be_quiet(genome, quiet):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    process, shown = command("match", genome, "-", *quiet, stdout=subprocess.DEVNULL, stderr=theirs), b""
    for _ in range(5):
        process.stdin.write(READS)
        while select.select([ours], [], [], 0.3)[0]:
            shown += os.read(ours, 1 << 16)
    process.stdin.close()
    assert process.wait() == 0 and (not shown if quiet else b"standard input" in shown and b"B/s" in shown)
