"""Arrow columns give what lists of their rows give, and are read in place."""

import gc
import pickle
import random
import subprocess
import sys

import numpy as np
import pilaster
import polars as pl
import pyarrow as pa
import pytest


class OnlyCapsules:
    """It has no way to make a Python object of a row."""

    def __init__(self, column):
        self.column = column


class OnlyArray(OnlyCapsules):
    def __arrow_c_array__(self, requested_schema=None):
        return self.column.__arrow_c_array__()


class OnlyStream(OnlyCapsules):
    def __arrow_c_stream__(self, requested_schema=None):
        return self.column.__arrow_c_stream__()


BINARIES = [pa.binary(), pa.large_binary(), pa.binary_view(), pa.binary(14)]
STRINGS = [pa.string(), pa.large_string(), pa.string_view()]
LISTS = [
    *(pa.list_(letter) for letter in (pa.uint8(), pa.int8(), pa.uint16(), pa.int32(), pa.uint64())),
    pa.large_list(pa.int64()),
    pa.list_view(pa.int16()),
    pa.large_list_view(pa.uint32()),
    pa.list_(pa.int32(), 14),
]
CASES = [(kind, b"a\xff", bytes) for kind in BINARIES] + [(kind, [0, 127], list) for kind in LISTS]
CASES += [(kind, alphabet, "".join) for kind in STRINGS for alphabet in ("ab", "ab" * 20 + "é", "ab" * 20 + "é€😀")]


@pytest.mark.parametrize(("kind", "alphabet", "join"), CASES, ids=str)
def test_a_column_is_its_rows(kind, alphabet, join):
    rng, is_fixed = random.Random(1), kind in (BINARIES[-1], LISTS[-1])
    rows = [join(rng.choices(alphabet, k=14 if is_fixed else rng.choice([0, 1, 12, 13, 30]))) for _ in range(40)]
    whole = pa.array([None, *rows[:1] * 10, *rows, None], kind)[11:-1]
    chunked = pa.chunked_array([whole[:0], whole[:7], whole[7:7], pa.array(rows[7:9], kind), whole[9:]])
    columns = [whole, chunked, OnlyArray(whole), OnlyStream(chunked)]
    if "list_view" not in str(kind):
        columns.append(pl.Series([rows[5], *rows], dtype=pl.from_arrow(whole).dtype)[1:])
    patterns = [row for row in rows if len(row) > 5]
    catalog, searcher = pilaster.Catalog(rows, 6), pilaster.Searcher(patterns[:3], 1)
    calls = [
        lambda texts: pilaster.repeats(texts, 6),
        lambda texts: pilaster.Catalog(texts, 6).count(patterns),
        lambda texts: pickle.loads(pickle.dumps(pilaster.Catalog(texts, 6))).count(patterns),
        lambda texts: catalog.maximal(texts)[["query", "start", "len"]],
        searcher.search,
    ]
    for column in columns:
        index = pilaster.Index(column)
        assert all(index.text(number) == row for number, row in enumerate(rows))
        with pytest.raises(IndexError):
            index.text(len(rows))
        assert all(call(column).tolist() == call(rows).tolist() != [] for call in calls)
    assert not pilaster.repeats(whole[:0], 1) and not pilaster.repeats(pa.chunked_array([], kind), 1)


def test_values_with_an_offset_or_no_alignment():
    values = pa.array([None, -1, 1, 2, 3, None], pa.int32())[2:]
    odd = pa.py_buffer(b"\0" + np.array([1, 2, 3], "i4").tobytes())[1:]
    for child in values, pa.Array.from_buffers(pa.int32(), 3, [None, odd]):
        index = pilaster.Index(OnlyArray(pa.ListArray.from_arrays([0, 2, 3], child)))
        assert index.text(0) == [1, 2] and index.text(1) == [3]


def test_a_column_is_widened_for_a_wide_pattern():
    found = pilaster.Searcher("b€", 1, mismatches_only=True).search(pa.array(["aa", "abc"]))
    assert found[["query", "start"]].tolist() == [(1, 1)]


def test_a_row_that_is_no_text_is_named():
    def strings(offsets, values):
        return pa.Array.from_buffers(
            pa.string(), 2, [None, pa.py_buffer(np.array(offsets, "i4")), pa.py_buffer(values)]
        )

    for kind, words, column in [
        (TypeError, r"texts\[2\] is null", pa.chunked_array([[b"a"], [b"b", None]])),
        (TypeError, r"texts\[1\] is null", pl.Series(["a", None])),
        (TypeError, r"texts\[1\] holds a null", pa.array([[1], [2, None]])),
        (ValueError, r"texts\[1\] has a negative letter", pa.array([[1], [2, -1]])),
        (ValueError, r"texts\[1\] has invalid utf-8", strings([0, 1, 2], b"a\xff")),
        (ValueError, r"texts\[0\] lies outside", strings([0, 9, 2], b"ab")),
        (TypeError, r"texts\[0\] holds float", pa.array([[1.5]])),
    ]:
        with pytest.raises(kind, match=words):
            pilaster.Index(column)


def test_other_arrow_values_are_one_text_or_are_converted():
    assert pilaster.Index(pa.array([1, 2]))[:] == [1, 2] == pilaster.Index(pl.Series([1, 2]))[:]
    assert pilaster.Index(pa.array(["ab", "c", "ab"]).dictionary_encode()).text(2) == "ab"
    assert pilaster.Index(pl.Series(["ab", "c"], dtype=pl.Object)).text(1) == "c"


def test_a_buffer_is_bytes():
    letters, resizable = bytearray(b"a\xffb"), pa.allocate_buffer(3, resizable=True)
    memoryview(resizable).cast("B")[:] = letters
    lent, copied = pilaster.Index(pa.py_buffer(letters)), pilaster.Index([resizable, resizable[1:]])
    letters[0] = memoryview(resizable)[2] = 99
    resizable.resize(1 << 26)
    assert lent[:] == b"c\xffb" and copied[:] == b"a\xffb" and copied.text(1) == b"\xffb"
    assert pilaster.cpm(b"\xff", pa.py_buffer(letters)) and not pilaster.cpm(b"a", pa.py_buffer(b""))


@pytest.mark.parametrize("kind", [pa.binary(), pa.string()], ids=str)
def test_a_column_is_held_in_place_until_it_is_closed(kind):
    values = bytearray(b"abcd")
    index = pilaster.Index(
        pa.Array.from_buffers(kind, 2, [None, pa.py_buffer(np.array([0, 1, 4], "i4")), pa.py_buffer(values)])
    )
    gc.collect()
    values[1] = 120
    assert bytes(index.text(1)) == b"xcd"
    with pytest.raises(BufferError):
        values.clear()
    index.close()
    values.clear()


def test_a_row_takes_a_few_words_of_memory():
    script = """
import numpy as np, pilaster, pyarrow as pa
def peak():
    return next(1024 * int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
rows = 500_000
buffers = None, pa.py_buffer(np.arange(0, 30 * rows + 1, 30, "i4")), pa.py_buffer(np.ones(30 * rows, "u1"))
column = pa.Array.from_buffers(pa.binary(), rows, buffers)
pilaster.repeats(column[:9], 31)
before = peak()
pilaster.repeats(column, 31)
print((peak() - before) // rows)
"""
    assert int(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout) < 40
