import copy
import errno
import os
import pickle
import random
import signal
import stat
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pilaster
import pytest
from pilaster import Catalog, ImageError, Index

DNA = bytes(random.Random(1).choices(b"ACGT", k=400))
GAPPED = [b"NN" + DNA[:150] + b"NNNN" + b"AC" * 60 + b"N" + DNA[100:], b"", DNA[:9]]
STORED = Path(__file__).parents[3] / "tests" / "images"


def rows(catalog, query):
    return sorted(catalog.pairs(query)[["start", "len", "text", "offset"]].tolist())


@pytest.mark.parametrize("trust", [False, True])
def test_what_is_loaded_answers_and_saves_the_same(tmp_path, trust):
    index, catalog = Index([DNA, DNA[7:]], tau=16, fast_find=True), Catalog(GAPPED, 12, skip=b"N")
    index.save(tmp_path / "index"), catalog.save(str(tmp_path / "catalog"))
    loaded = Index.load(tmp_path / "index", [bytearray(DNA), DNA[7:]], trust=trust)
    assert (loaded.tau, loaded.lce_at(0, 7, 1, 0), loaded.find(loaded[90:190], loaded.text(1))) == (16, 393, 83)
    again = Catalog.load(tmp_path / "catalog", GAPPED, trust=trust)
    assert rows(again, GAPPED[0]) == rows(catalog, GAPPED[0]) and (2, 150, 0, 2) in rows(again, GAPPED[0])
    for handle, name in (loaded, "index"), (again, "catalog"):
        before = (tmp_path / name).read_bytes()
        handle.save(tmp_path / name)
        assert (tmp_path / name).read_bytes() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["catalog", "index"]


@pytest.mark.parametrize("trust", [False, True])
def test_a_released_image_with_skipped_letters_opens_and_is_saved_plain(tmp_path, trust):
    text = (STORED / "1-texts.txt").read_bytes()
    catalog = Catalog.load(STORED / "1-catalog-skipping.image", text, trust=trust)
    assert rows(catalog, text) == rows(Catalog(text, 20, skip=b"\n"), text) != rows(Catalog(text, 20), text)
    catalog.save(tmp_path / "image")
    assert (tmp_path / "image").read_bytes().startswith(b"PILASTER")
    assert rows(Catalog.load(tmp_path / "image", text), text) == rows(catalog, text)


def test_a_released_image_with_skipped_letters_is_checked(tmp_path):
    stored, text = STORED / "1-catalog-skipping.image", (STORED / "1-texts.txt").read_bytes()
    image, longest = stored.read_bytes(), max(text.split(b"\n"), key=len)
    for other in text[1:], [text, b""], text.replace(b"\n", b" "), text.replace(longest, longest[:-1] + b"\1"):
        with pytest.raises(ImageError, match="other texts"):
            Catalog.load(stored, other)
    with pytest.raises(ImageError, match="another kind"):
        Index.load(stored, text)
    for at in range(0, len(image), 7):
        for damaged in image[:at], image[:at] + bytes([image[at] ^ 16]) + image[at + 1 :]:
            (tmp_path / "image").write_bytes(damaged)
            with pytest.raises(ImageError):
                Catalog.load(tmp_path / "image", text)


def test_released_pickles_open():
    """Commit 4ecb506 made the file, of each of some texts, an index, a catalog, and one with skip=[2, 32, 1 << 40]."""
    cases = pickle.loads(Path(__file__).with_name("released.pickle").read_bytes())
    for texts, index, plain, skipping in cases:
        assert all(index.text(number) == text for number, text in enumerate(texts))
        assert rows(plain, texts) == rows(Catalog(texts, 3), texts) != rows(skipping, texts)
        assert rows(skipping, texts) == rows(Catalog(texts, 3, skip=[2, 32]), texts) != []
    assert len(cases) == 4


def test_an_image_keeps_both_strands(tmp_path):
    catalog, query = Catalog(GAPPED, 12, skip=b"N", both_strands=True), pilaster.reverse_complement(GAPPED[0])
    catalog.save(tmp_path / "image")
    for again in Catalog.load(tmp_path / "image", GAPPED), pickle.loads(pickle.dumps(catalog)):
        found = again.maximal(query, both_strands=True)
        assert found[["len", "offset", "strand"]].tolist() == [(300, 277, -1), (120, 156, -1), (150, 2, -1)]


def test_every_truncation_and_flip_is_an_image_error(tmp_path):
    path = tmp_path / "image"
    Catalog(GAPPED, 40, skip=b"N").save(path)
    image = path.read_bytes()
    for at in range(len(image)):
        for damaged in image[:at], image[:at] + bytes([image[at] ^ 16]) + image[at + 1 :]:
            path.write_bytes(damaged)
            with pytest.raises(ImageError):
                Catalog.load(path, GAPPED)


def test_a_refusal_says_why(tmp_path):
    path = tmp_path / "image"
    assert issubclass(ImageError, pilaster.Error) and issubclass(ImageError, ValueError)
    for skip in b"", b"N":
        Catalog(GAPPED, 12, skip=skip).save(path)
        with pytest.raises(ImageError, match="another kind"):
            Index.load(path, GAPPED)
        for first in b"A" + GAPPED[0][1:-1] + b"N", GAPPED[0].replace(b"ACAC", b"ACAG"), GAPPED[0][1:]:
            with pytest.raises(ImageError, match="other texts"):
                Catalog.load(path, [first, *GAPPED[1:]])
    with pytest.raises(FileNotFoundError, match="absent"):
        Index.load(tmp_path / "absent", DNA)
    with pytest.raises(FileNotFoundError, match="absent/image"):
        Index(DNA).save(tmp_path / "absent" / "image")


@pytest.mark.parametrize(
    "texts", [[DNA], ["déjà vu", "€ déjà vu"], [np.arange(50), [1, 2]], [[1, 2, 3, 700] * 9, []], [np.ones(9, "u1")]]
)
def test_pickles_keep_their_texts(texts):
    index, catalog = pickle.loads(pickle.dumps((Index(texts), Catalog(texts, 3, skip=2))))
    assert all(index.text(number) == text for number, text in enumerate(texts))
    assert rows(copy.deepcopy(catalog), texts) == rows(Catalog(texts, 3, skip=2), texts) != []


@pytest.mark.parametrize("skip", [b"", b"N"])
def test_near_copies_fold_unless_told_not_to(tmp_path, skip):
    rng = random.Random(2)
    ancestor = bytes(rng.choices(b"ACGT", k=20_000))
    sites = rng.sample(range(100, 19_900), 40)
    variants = [ancestor[:at] + rng.choice([b"", b"GG", b"N"]) + ancestor[at + 1 :] for at in sites]
    patterns = [variant[at - 20 : at + 20] for at in sites for variant in variants[:5]]
    counts = [0 if skip and skip in each else sum(text.count(each) for text in variants) for each in patterns]
    folded, plain = Catalog(variants, 31, skip=skip), Catalog(variants, 31, skip=skip, fast_count=True)
    assert 5 * folded.nbytes < plain.nbytes and plain.count(patterns).tolist() == counts
    folded.save(tmp_path / "image")
    assert 5 * (tmp_path / "image").stat().st_size < plain.nbytes
    for catalog in folded, Catalog.load(tmp_path / "image", variants), pickle.loads(pickle.dumps(folded)):
        assert catalog.count(patterns).tolist() == counts and len(catalog.locate(patterns)) == sum(counts)
        assert rows(catalog, variants[7]) == rows(plain, variants[7])


@pytest.mark.parametrize("action", ["SIG_IGN", "SIG_DFL"])
def test_the_old_file_survives_a_full_disk_and_a_kill(tmp_path, action):
    path = tmp_path / "image"
    Index(DNA).save(path)
    script = f"""
import pilaster, random, resource, signal, sys
index = pilaster.Index(random.randbytes(100000), tau=16)
signal.signal(signal.SIGXFSZ, signal.{action})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0)), resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
try: index.save(sys.argv[1])
except OSError as error: sys.exit(error.errno)
"""
    status = subprocess.run([sys.executable, "-c", script, path], check=False).returncode
    assert status == (errno.EFBIG if action == "SIG_IGN" else -signal.SIGXFSZ)
    assert Index.load(path, DNA).lce_at(0, 0, 0, 0) == 400
    assert action == "SIG_DFL" or list(tmp_path.iterdir()) == [path]


def test_saving_keeps_a_link_and_the_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600), link.symlink_to(target)
    Index(DNA).save(link)
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o600 and Index.load(target, DNA).tau == 1024


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"])
@pytest.mark.parametrize("mode", ["ab", "r+b"])
def test_a_descriptor_is_written_where_it_stands(tmp_path, name, mode):
    Index(b"abc").save(tmp_path / "image")
    (tmp_path / "link").symlink_to("/dev/stdout"), (tmp_path / "log").write_bytes(b"before")
    script = f"import os, pilaster; pilaster.Index(b'abc').save({name!r}); os.write(1, b'after')"
    with open(tmp_path / "log", mode) as log:
        log.seek(0, os.SEEK_END)
        subprocess.run([sys.executable, "-c", script], stdout=log, cwd=tmp_path, check=True)
    assert (tmp_path / "log").read_bytes() == b"before" + (tmp_path / "image").read_bytes() + b"after"


def test_a_path_that_names_no_file_makes_none(tmp_path):
    (tmp_path / "file").write_bytes(b"kept"), (tmp_path / "loop").symlink_to("loop")
    os.symlink("new/", tmp_path / "slash")
    for name in "new/", "new/.", "file/", "file/image", "new/../image", "loop", "slash", "", "..":
        with pytest.raises(OSError) as caught:
            Index(DNA).save(f"{tmp_path}/{name}")
        assert caught.value.filename == f"{tmp_path}/{name}"
    assert sorted(os.listdir(tmp_path)) == ["file", "loop", "slash"] and (tmp_path / "file").read_bytes() == b"kept"


@pytest.mark.parametrize("is_blocking", [True, False])
def test_a_full_pipe_is_waited_for_until_ctrl_c(tmp_path, is_blocking):
    index = Index(random.Random(1).randbytes(1 << 20), tau=16)
    index.save(tmp_path / "image")
    image, (reader, writer) = (tmp_path / "image").read_bytes(), os.pipe()
    os.set_blocking(writer, is_blocking)
    with open(reader, "rb") as pipe, open(writer, "wb"):
        saving = threading.Thread(target=index.save, args=[f"/dev/fd/{writer}"])
        saving.start()
        assert len(image) > 1 << 17 and pipe.read(len(image)) == image
        saving.join()
        threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            index.save(f"/dev/fd/{writer}")


def test_the_file_is_synced_before_it_is_renamed_and_the_folder_after(tmp_path, monkeypatch):
    path, synced = tmp_path / "image", []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((stat.S_ISDIR(os.fstat(file).st_mode), path.exists())))
    Index(DNA).save(path)
    assert synced == [(False, False), (True, True)]


@pytest.mark.parametrize("hold", [bytes, bytes.decode, list, lambda text: np.frombuffer(text, "u1").astype("u4")])
def test_searchers_and_matchers_pickle(hold):
    patterns, text = [hold(b"GRTTAC"), hold(DNA[30:50])], hold(DNA + b"GTAATC")
    searcher = pilaster.Searcher(
        patterns, 1, valleys=True, both_strands=True, equalities=iter(pilaster.IUPAC), progress=lambda *_: None
    )
    assert pickle.loads(pickle.dumps(searcher)).search(text).tolist() == searcher.search(text).tolist() != []
    for matcher in (
        pilaster.Matcher.maximal(patterns, 5),
        pilaster.Matcher.longest(patterns),
        pilaster.Matcher.circular(patterns[1]),
    ):
        with matcher.open():
            assert list(pickle.loads(pickle.dumps(matcher)).scan(text)) == list(matcher.scan(text)) != []
        matcher.close()
        with pytest.raises(pilaster.StateError):
            pickle.dumps(matcher)


def test_a_pickled_matcher_keeps_its_limit():
    matcher = pilaster.Matcher.maximal(random.Random(1).randbytes(1 << 20), 8, memory_limit=600_000)
    assert pickle.loads(pickle.dumps(matcher)).ample_limit() == matcher.ample_limit() > 600_000
