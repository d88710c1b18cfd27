import gc
import io
import mmap
import re
import signal
import threading
import weakref
from pathlib import Path

import numpy as np
import pilaster
import pytest

ROOT = Path(__file__).parents[3]


def flat(ranges):
    return [value for values in ranges for value in values]


def test_queries():
    index = pilaster.Index([b"abaababaab", b"baa"], tau=16, fast_find=True)
    whole, aba, baa = index.text(), index[:3], index.text(1)
    assert (index.tau, index.nbytes > 0, baa[0], baa[-1], bytes(whole[2:][1:4].view())) == (16, True, 98, 97, b"aba")
    assert (index.lce(whole, slice(3, None)), index.lce_reverse(aba, baa), index.compare(aba, baa)) == (3, 1, -1)
    assert (index.ipm(aba, whole[3:8]), index.rotations(aba, baa), index.ipm(baa, aba)) == (
        range(0, 4, 2),
        range(1, 2),
        range(0),
    )
    assert (index.find(aba, whole, b"b"), index.find(baa, whole), index.find(whole, aba)) == (3, 1, None)
    assert (index.two_period(whole), index.two_period(aba), index.run(whole[3:7])) == (5, None, (whole[3:8], 2))
    assert flat(index.occurrences(aba, whole)) == [0, 3, 5]
    assert (flat(index.periods(whole)), flat(index.overlaps(aba, whole))) == ([5, 8, 10], [1, 3])


def test_batches_agree_with_single_queries():
    rng = np.random.default_rng(1)
    index = pilaster.Index(np.tile(rng.integers(0, 3, 7, np.uint32), 900), tau=16)
    a, b = (np.column_stack([[0] * 70_000, rng.integers(0, 6000, 70_000), [size] * 70_000]) for size in (100, 200))
    ahead, behind, offsets = index.lce_batch(a, b), index.lce_reverse_batch(a.astype("u2"), b), index.ipm_batch(a, b)
    for row in range(0, 70_000, 997):
        x, y = index[a[row, 1] :][:100], index[b[row, 1] :][:200]
        found = index.ipm(x, y)
        assert (ahead[row], behind[row], *offsets[row]) == (
            index.lce(x, y),
            index.lce_reverse(x, y),
            found[0],
            7,
            len(found),
        )
    assert len(index.lce_batch([], [])) == 0


def test_searches():
    assert pilaster.cpm(b"abc", b"xcabc").tolist() == [(1, 3, 0, 2, 0), (2, 3, 0, 0, 0)]
    assert pilaster.cpm(b"abc", bytes((1 << 24) - 2) + b"bcabx").start.tolist() == [(1 << 24) - 2, (1 << 24) - 1]
    assert pilaster.search_hamming(b"abc", b"xabdx", 1).tolist() == [(1, 3, 0, 0, 1)]
    assert pilaster.search_wildcards(b"a?c", b"xabcx", 0, b"?").start.tolist() == [1]
    assert pilaster.search_edit(b"abcde", b"xabdex", 1, threads=2).tolist() == [(1, 4, 0, 0, 1)]
    assert pilaster.cpm_hamming(b"abcd", b"cxab", 1).tolist() == [(0, 4, 0, 2, 1)]
    assert pilaster.cpm_edit(b"abcdef", b"deabc", 1).tolist() == [(0, 5, 0, 3, 1)]
    assert pilaster.least_rotation(b"cab") == 1
    online, growing = pilaster.CpmOnline(b"abc"), bytearray(b"xca")
    assert len(online.advance(growing)) == 0
    growing += b"b"
    assert online.advance(growing).start.tolist() == [1]


def test_streams_take_files_iterables_and_texts():
    class Trickle(io.RawIOBase):
        def __init__(self, data):
            self.data = io.BytesIO(data)

        def read(self, size):
            return self.data.read(3)

    reference, tokens = np.arange(1000, dtype="u2"), np.array([7, *range(300, 400), 7], "u2")
    for matcher in pilaster.Matcher.maximal(reference, 5), pilaster.Matcher.longest([reference]):
        for source in tokens, [tokens[:9], tokens[9:]], io.BytesIO(tokens.tobytes()), Trickle(tokens.tobytes()):
            assert list(matcher.scan(source)) == [pilaster.Match(1, 100, 0, 300, 0)]
    with pytest.raises(ValueError, match="1 of the 2 bytes"):
        list(matcher.scan(io.BytesIO(b"abc")))
    with pytest.raises(TypeError, match="binary mode"):
        list(matcher.scan(io.StringIO("ab")))
    stream = pilaster.Matcher.circular(b"abc").open()
    assert (stream.feed(b"cab").offset.tolist(), len(stream.finish())) == ([2], 0)
    with pytest.raises(pilaster.StateError):
        stream.feed(b"")
    stream.reset()
    assert stream.feed(b"bca").start.tolist() == [0]


def test_buffers_are_borrowed_and_pinned(tmp_path):
    (tmp_path / "file").write_bytes(b"abab")
    with open(tmp_path / "file", "rb") as file:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    growable, array = bytearray(b"abab"), np.arange(9, dtype="u8")
    index, stream, alive = (
        pilaster.Index([mapped, memoryview(growable)]),
        pilaster.Matcher.longest(array).open(),
        weakref.ref(array),
    )
    for change in mapped.close, growable.clear:
        with pytest.raises(BufferError):
            change()
    growable[0] = 120
    assert index.text(1)[0] == 120
    del array, index
    gc.collect()
    mapped.close()
    assert alive() is not None
    del stream
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize("text", [5, None, np.zeros(3)])
def test_other_texts_get_told_what_to_pass(text):
    with pytest.raises(TypeError, match="must be bytes, an mmap"):
        pilaster.Index(text)


def test_errors_name_their_cause():
    index = pilaster.Index(b"abc")
    for kind, words, call in [
        (IndexError, "text 1", lambda: index.text(1)),
        (IndexError, "within 3", lambda: index.text()[3]),
        (IndexError, "within 3", lambda: index.lce_batch([[0, 2, 2]], [[0, 0, 1]])),
        (ValueError, "pattern.len is 0", lambda: pilaster.cpm(b"", b"")),
        (ValueError, "letter_size", lambda: pilaster.cpm(b"a", np.zeros(3, "u2"))),
        (ValueError, "k is -1", lambda: pilaster.search_edit(b"a", b"a", -1)),
        (ValueError, "another index", lambda: index.lce(index[:], pilaster.Index(b"abc")[:])),
        (ValueError, "contiguous", lambda: index[::2]),
        (TypeError, "no option 'thread'", lambda: pilaster.Index(b"", thread=2)),
        (pilaster.LimitError, "would be enough", lambda: pilaster.Matcher.longest(b"abc", memory_limit=1)),
    ]:
        with pytest.raises(kind, match=words):
            call()


def test_progress_takes_a_function_or_a_bar():
    class Bar:
        total, n = None, 0

        def update(self, n):
            self.n += n

    text, bar = np.random.default_rng(1).bytes(3_000_000), Bar()
    pilaster.search_edit(text[:100], text, 2, progress=bar)
    assert bar.n == bar.total == len(text)
    with pytest.raises(ZeroDivisionError):
        pilaster.Index(text, progress=lambda done, total: 1 / 0)


def test_ctrl_c_from_another_thread_stops_a_long_call():
    """Uninterrupted, the search would read 64 GB of zeros; and the timer runs only if the GIL is free."""
    zeros = mmap.mmap(-1, 1 << 36, flags=mmap.MAP_PRIVATE, prot=mmap.PROT_READ)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        pilaster.search_edit(bytes(range(1, 201)), zeros, 90)


def test_every_exported_function_is_covered():
    header = (ROOT / "include/pilaster.h").read_text()
    source = "".join(path.read_text() for path in Path(pilaster.__file__).parent.glob("*.py"))
    missing = set(re.findall(r"^\w[\w *]*?(pilaster_\w+)\(", header, re.MULTILINE)) - set(
        re.findall(r"pilaster_\w+", source)
    )
    assert missing == {"pilaster_length", "pilaster_extract", "pilaster_status_message"}, "len, slices and exceptions"
