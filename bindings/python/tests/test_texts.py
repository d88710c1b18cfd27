"""What counts as a text, and that letters compare by value whatever holds them."""

import array
import io
import itertools
import pickle
import random
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pilaster
import pytest
from Bio.Seq import Seq


def unaligned(letters):
    return np.frombuffer(b"\0" + np.array(letters, "u4").tobytes(), "u4", offset=1)


HOLDERS = {
    "list": list,
    "tuple of NumPy's": lambda letters: tuple(map(np.int64, letters)),
    "str": lambda letters: "".join(map(chr, letters)),
    "int64": np.array,
    "narrowest": lambda letters: np.array(letters, np.min_scalar_type(max(letters))),
    "strided": lambda letters: np.array(letters[::-1], "i4")[::-1],
    "big-endian": lambda letters: np.array(letters, ">u4"),
    "unaligned": unaligned,
    "array": lambda letters: array.array("i", letters),
}
# Cut to a byte or two, the greater letters equal the lesser ones.
ALPHABETS = [[97, 98], [97, 98, 97 + 256], [97, 98, 98 + 65536, 0xD800]]


def rows(matches, *fields):
    return matches[list(fields)].tolist()


def maximal(references, query, min_len):
    def occurs(start, stop):
        part = query[start:stop]
        return (
            0 <= start
            and stop <= len(query)
            and any(text[at : at + len(part)] == part for text in references for at in range(len(text)))
        )

    ranges = itertools.combinations(range(len(query) + 1), 2)
    return [
        (a, b - a) for a, b in ranges if b - a >= min_len and occurs(a, b) and not occurs(a - 1, b) | occurs(a, b + 1)
    ]


@pytest.mark.filterwarnings("ignore:a str in")
@pytest.mark.parametrize("hold_text", HOLDERS.values(), ids=HOLDERS)
def test_letters_compare_by_value(hold_text):
    rng = random.Random(1)
    for hold, ours, theirs in itertools.product(HOLDERS.values(), ALPHABETS, ALPHABETS):
        text, query = rng.choices(theirs, k=30), rng.choices(ours, k=12)
        distances = [sum(a != b for a, b in zip(query[:4], text[at:], strict=False)) for at in range(27)]
        found = pilaster.search_hamming(hold(query[:4]), hold_text(text), 1)
        assert rows(found, "start", "distance") == [row for row in enumerate(distances) if row[1] <= 1]
        found = pilaster.Catalog(hold_text(text), 2).maximal(hold(query))
        assert rows(found, "start", "len") == maximal([text], query, 2)
        scanned = pilaster.Matcher.maximal([hold_text(text), hold(query[:3])], 2).scan(hold(query))
        assert [match[:2] for match in scanned] == maximal([text, query[:3]], query, 2)
        online = pilaster.CpmOnline(hold(query[:2]))
        starts = [start for end in (1, 9, 30) for start in online.advance(hold_text(text[:end])).start]
        assert starts == [at for at in range(29) if text[at : at + 2] in (query[:2], query[1::-1])]


@pytest.mark.parametrize("unused", [0, 1, 2])
def test_foreign_letters_match_nothing_even_if_no_letter_is_spare(unused):
    text = np.tile(np.arange(256 - unused, dtype="u1"), 300)
    query = [1, 2, 3, 260, 5, 6, 7, 8, 1000, 511, 0, 1, 2, 3]
    assert [match[:2] for match in pilaster.Matcher.maximal(text, 2).scan([query[:4], query[4:]])] == [
        (0, 3),
        (4, 4),
        (10, 4),
    ]
    assert [match[:2] for match in pilaster.Matcher.longest(text).scan(query)] == [(4, 4)]
    assert not pilaster.search_hamming([252, 253, 510], text, 0) and not pilaster.search_hamming([511, 0], text, 0)
    assert len(pilaster.search_wildcards([1, 1000, 3, 260], text, 1, 1000)) == 300
    assert not pilaster.search_wildcards([1, 1000, 3, 260], text, 0, 1000)


def test_a_signed_buffer_is_not_copied():
    tokens = np.array([5, 6, 7])
    index = pilaster.Index(tokens)
    tokens[0] = 9
    assert index[:][0] == 9


@pytest.mark.parametrize(
    "texts", [[b"ab", b"c"], iter([b"ab", b"c"]), np.array(["ab", "c"]), ([1, 2], [300]), {b"ab": 0, b"c": 0}.keys()]
)
def test_many_texts_are_any_iterable(texts):
    index = pilaster.Index(texts)
    assert (len(index.text(0)), len(index.text(1))) == (2, 1)


@pytest.mark.parametrize(
    "text", [[1, 2], range(2), iter([1, 2]), "é😀", Seq("AC"), np.array([1, 2], object), pilaster.Index("xéé")[1:]]
)
def test_one_text_will_do_for_many(text):
    assert len(pilaster.Index(text).text()) == 2


def test_rows_of_a_matrix_are_texts():
    assert pilaster.Catalog([1, 2, 3], 2).maximal(np.array([[9, 9], [2, 3]])).query.tolist() == [1]


def test_slips_name_their_argument():
    for kind, words, call in [
        (TypeError, "pattern is a str", lambda: pilaster.cpm("a", b"a")),
        (TypeError, r"texts\[1\] is bytes", lambda: pilaster.Index(["a", Seq("a")])),
        (TypeError, r"queries\[1\] is a str", lambda: pilaster.Catalog(b"a", 1).maximal([b"a", "a"])),
        (TypeError, "chunk is a str", lambda: pilaster.Matcher.longest(b"a").open().feed("a")),
        (TypeError, "text is a path", lambda: pilaster.cpm(b"a", Path("a"))),
        (TypeError, "text holds a float at 1", lambda: pilaster.cpm([1], [1, 2.0])),
        (TypeError, "text holds bool", lambda: pilaster.cpm([1], np.ones(2, bool))),
        (TypeError, "text holds datetime", lambda: pilaster.cpm([1], np.zeros(2, "M8[s]"))),
        (TypeError, r"text holds uint8 of shape \(2, 2\)", lambda: pilaster.cpm([1], np.ones((2, 2), "u1"))),
        (TypeError, "k is 0.3", lambda: pilaster.search_edit("a", "a", 0.3)),
        (TypeError, "tau is '16'", lambda: pilaster.Index("a", tau="16")),
        (TypeError, "progress is True", lambda: pilaster.Index("a", progress=True)),
        (ValueError, "pattern has a negative letter", lambda: pilaster.cpm([1, -1], [1])),
        (ValueError, "text has a negative letter", lambda: pilaster.cpm([1], np.array([1, -128], "i1"))),
        (ValueError, "letter at 0 of text", lambda: pilaster.cpm([1], [1 << 64])),
        (ValueError, "queries has letter_size 1", lambda: pilaster.Catalog(np.arange(3), 1).maximal(b"a")),
        (ValueError, "wildcard has 2 letters", lambda: pilaster.search_wildcards("a", "a", 0, "NN")),
        (ValueError, "min_len is 1, but must be at least 2", lambda: pilaster.Catalog("ab", 2).maximal("ab", 1)),
        (
            ValueError,
            "queries has a letter above 255",
            lambda: pilaster.Catalog([300], 1).maximal([300], both_strands=True),
        ),
    ]:
        with pytest.raises(kind, match=words):
            call()


def test_what_only_poses_as_a_text_is_refused():
    class Endless:
        def _as_text(self):
            return self

    matcher = pilaster.Matcher.longest(b"a")
    for text in mock.Mock(), mock.Mock(spec=list), Endless(), [mock.Mock()]:
        for call in pilaster.Index, pilaster.least_rotation, lambda text: list(matcher.scan(text)):
            with pytest.raises(TypeError):
                call(text)


def test_an_array_of_single_bytes_is_one_text():
    letters = np.frombuffer(bytearray(b"AC\0\xffAC"), "S1")
    index = pilaster.Index(letters)
    letters[0] = b"G"
    assert index[:] == b"GC\0\xffAC" and pilaster.Index(letters[::-2])[:] == b"C\xffC"
    assert pilaster.Index(letters.reshape(2, 3)).text(1) == b"\xffAC" and len(pilaster.Index(letters[:0])[:]) == 0
    assert [match[:2] for match in pilaster.Matcher.longest(b"\0\xff").scan(letters)] == [(2, 2)]
    assert pilaster.Index(np.array([b"AC", b"G"])).text(1) == b"G"


def test_likely_slips_draw_one_warning_at_the_caller():
    utf8, named = np.frombuffer("un café".encode(), "u1"), {"chr1": "ACGT"}
    for words, call in [
        (".values()", lambda: pilaster.Catalog(named, 2).count("chr").tolist() == [1]),
        (".values()", lambda: pilaster.Searcher("chr", 0).search(named)),
        (".values()", lambda: list(pilaster.Matcher.longest("chr").scan(named))),
        (".encode()", lambda: pilaster.Catalog(utf8, 2).count(["café", "né", "caf"]).tolist() == [0, 0, 1]),
        (".encode()", lambda: pilaster.Searcher(["caf", "é"], 0).search([utf8, utf8])),
        (".encode()", lambda: pilaster.search_edit(utf8, "un café", 2)),
        (".encode()", lambda: pilaster.repeats([utf8, "un", "café", "é"], 2)),
        (".encode()", lambda: list(pilaster.Matcher.longest(utf8).scan("café"))),
        (None, lambda: pilaster.Catalog(named.values(), 2) and pilaster.Catalog(named.keys(), 2)),
        (None, lambda: pilaster.cpm("caf", utf8) and pilaster.cpm("é", np.array([233], "u2"))),
        (None, lambda: pilaster.cpm("é", [233]) and pilaster.cpm("é", "café")),
    ]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert call()
        seen = [(each.category, each.filename, words in str(each.message)) for each in caught]
        assert seen == ([(UserWarning, __file__, True)] if words else [])


def test_arguments_as_people_type_them():
    for wildcard in "N", b"N", 78, np.uint8(78), [78], Seq("N"):
        assert pilaster.search_wildcards(b"aNc", b"abc", 0.0, wildcard, memory_limit=1e9, threads=None, progress=None)
    assert pilaster.Catalog("abc", np.int64(2), skip=None).maximal("bc", None, both_strands=None)


def test_a_fragment_goes_by_its_letters():
    words, tokens = pilaster.Index("déjà vu 😀")[:], pilaster.Index(np.array([1, 2, 300], "i4"))[:]
    assert "à v" in words and "" in words and "a" not in words and ord("é") in words and words[5:] == "vu 😀"
    assert [2, 300] in tokens and 44 not in tokens and -1 not in tokens and tokens[1:] in tokens
    assert tokens == [1, 2, 300] and np.array([1, 2], "u1") == tokens[:2] and tokens != [1, 2, 44]
    assert words[5:7] != b"vu" and words != 5 and tokens[:1] != tokens[1:2] and len({tokens[:1], tokens[:1]}) == 1
    assert (bytes(tokens[:2]), tokens.view().tolist(), words[:2].view().tolist()) == (b"\1\2", [1, 2, 300], [100, 233])
    with pytest.raises(ValueError, match="above 255"):
        bytes(tokens)


def test_matches_are_a_record_array_with_a_truth_value():
    found = pilaster.cpm(b"ab", b"abab")
    assert isinstance(found, np.recarray) and isinstance(found, pilaster.Matches) and found[0].len == 2
    assert found and found[:1] and not found[found.start > 9]
    differs = found[:1] != found[:1]
    assert not differs
    assert pickle.loads(pickle.dumps(found)).tolist() == found.tolist()


def test_skip_and_both_strands_against_brute_force():
    rng = random.Random(2)
    for _ in range(100):
        references, queries = (
            ["".join(rng.choices("ACGTN-", [5, 5, 5, 5, 2, 1], k=rng.randrange(25))) for _ in range(3)] for _ in "ab"
        )
        found = pilaster.Catalog(references, 3, skip="N-").maximal(queries, both_strands=True)
        pieces = [piece for text in references for piece in text.replace("-", "N").split("N")]
        expected = []
        for number, query in enumerate(queries):
            expected += [(number, start, 1, size) for start, size in maximal(pieces, query, 3)]
            other = maximal(pieces, str(Seq(query).reverse_complement()), 3)
            expected += [(number, len(query) - start - size, -1, size) for start, size in other]
        assert sorted(rows(found, "query", "start", "strand", "len")) == sorted(expected)
        assert rows(found, "query", "start") == sorted(rows(found, "query", "start"))
        for row in found:
            ours = queries[row.query][row.start :][: row.len]
            assert references[row.text][row.offset :][: row.len] == (
                ours if row.strand == 1 else pilaster.reverse_complement(ours)
            )


@pytest.mark.parametrize("foreign", ["x", "😀"])
def test_a_catalog_of_both_strands_against_brute_force(foreign):
    rng, other = random.Random(3), pilaster.reverse_complement
    for _ in range(60):
        references = ["".join(rng.choices("ACGTN", [5, 5, 5, 5, 2], k=rng.randrange(25))) for _ in range(3)]
        query = "".join(rng.choices("ACGTN" + foreign, [5, 5, 5, 5, 1, 1], k=30))
        catalog = pilaster.Catalog(references, 3, skip=["N", "N€"][rng.randrange(2)], both_strands=True)
        pieces = [piece for text in references for piece in text.split("N")]
        found = catalog.maximal(query)
        assert rows(found, "start", "len") == maximal([*pieces, *map(other, pieces)], query, 3)
        assert catalog.maximal(query, both_strands=True).tolist() == found.tolist()
        for row in found:
            ours = query[row.start :][: row.len]
            assert references[row.text][row.offset :][: row.len] == (ours if row.strand == 1 else other(ours))
        one = pilaster.Catalog(references, 3, skip="N")
        patterns = [query[at : at + 3] for at in range(28)]
        for call, texts in (pilaster.Catalog.pairs, query), (pilaster.Catalog.locate, patterns):
            assert sorted(call(catalog, texts).tolist()) == sorted(call(one, texts, both_strands=True).tolist())
        assert catalog.count(patterns, both_strands=True).tolist() == one.count(patterns, both_strands=True).tolist()


def test_a_skipped_letter_that_is_too_wide_skips_nothing():
    assert pilaster.Catalog([1, 2, 3, 4], 2, skip=[258, 4]).maximal([1, 2, 3, 4]).len.tolist() == [3]
    assert not pilaster.Catalog([], 2, skip=[258, 4], both_strands=True).maximal([1, 2])


def test_copies_have_earlier_sources_and_cover_the_repeats():
    rng = random.Random(4)
    for _ in range(50):
        texts = ["".join(rng.choices(rng.choice(["ab", "ab€"]), k=rng.randrange(40))) for _ in range(3)]
        found, repeated = pilaster.copies(texts, 4), pilaster.repeats(texts, 4)
        for query, start, size, text, offset in rows(found, "query", "start", "len", "text", "offset"):
            assert (text, offset) < (query, start) and texts[query][start:][:size] == texts[text][offset:][:size]
        ours, theirs = (
            {(row.query, row.start + at) for row in each for at in range(row.len)} for each in (found, repeated)
        )
        assert ours == theirs


def test_lookups_take_strands_skipped_and_foreign_letters():
    catalog = pilaster.Catalog(["GAATTCNGAAT", "ATTC"], 3, skip="N")
    patterns = ["GAAT", "GA😀", "CNG", "GAATTC"]
    assert catalog.count(patterns).tolist() == [2, 0, 0, 1] and catalog.count([]).tolist() == []
    assert catalog.count(patterns, both_strands=True).tolist() == [4, 0, 0, 2]
    located = catalog.locate(patterns[:3], both_strands=True)
    assert sorted(rows(located, "query", "start", "strand", "text", "offset")) == [
        (0, 0, -1, 0, 2),
        (0, 0, -1, 1, 0),
        (0, 0, 1, 0, 0),
        (0, 0, 1, 0, 7),
    ]
    paired = catalog.pairs("xx😀GAAx", both_strands=True)
    assert sorted(rows(paired, "start", "len", "strand", "text", "offset")) == [
        (3, 3, -1, 0, 3),
        (3, 3, -1, 1, 1),
        (3, 3, 1, 0, 0),
        (3, 3, 1, 0, 7),
    ]
    with pytest.raises(ValueError, match=r"patterns\[1\] has 2 letters"):
        catalog.count(["GAAT", "GA"], both_strands=True)


def test_repeats_take_texts_of_mixed_widths():
    assert rows(pilaster.repeats(["abc", "😀abc"], 3, copies="all"), "query", "text", "start") == [(0, 0, 0), (1, 1, 1)]
    with pytest.raises(ValueError, match="copies is 'first'"):
        pilaster.repeats("a", 1, copies="first")


def test_reverse_complement_agrees_with_biopython():
    letters = bytes(range(128))
    assert pilaster.reverse_complement(letters) == bytes(Seq(letters).reverse_complement())
    long = random.Random(1).randbytes((1 << 20) + 9).translate(b"ACGT" * 64)
    assert pilaster.reverse_complement(long) == bytes(Seq(long).reverse_complement())
    assert (pilaster.reverse_complement("a😀C"), pilaster.reverse_complement([65])) == ("G😀t", b"T")


def test_scan_takes_paths_and_files_that_only_read(tmp_path):
    class Bare:
        def __init__(self, data):
            self.read = io.BytesIO(data).read

    class Buffered(Bare, io.BufferedIOBase):
        pass

    (tmp_path / "file").write_bytes("x\r\ncafé".encode())
    for source in tmp_path / "file", Bare(b"123caf"), Buffered(b"123caf"), Seq("123caf"), iter(b"123caf"):
        assert [match[:2] for match in pilaster.Matcher.longest(b"caf").scan(source)] == [(3, 3)]
    for source in tmp_path / "file", io.StringIO("123café"), "123café", ["123ca", "fé"]:
        assert [match[:2] for match in pilaster.Matcher.longest("café").scan(source)] == [(3, 4)]
    with pytest.raises(TypeError, match="have no size"):
        list(pilaster.Matcher.longest([1, 2]).scan(tmp_path / "file"))
