import copy
import errno
import pickle
import random
import signal
import subprocess
import sys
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


def test_a_released_image_with_skipped_letters_opens():
    text = (STORED / "1-texts.txt").read_bytes()
    catalog = Catalog.load(STORED / "1-catalog-skipping.image", text)
    assert rows(catalog, text) == rows(Catalog(text, 20, skip=b"\n"), text) != rows(Catalog(text, 20), text)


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
