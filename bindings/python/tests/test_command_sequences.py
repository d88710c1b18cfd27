"""The command's verbs for sequences, against brute force."""

import gzip
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from pilaster._command import sequences
from pilaster._command.console import Failure

EXAMPLES = Path(__file__).parents[3] / "examples"
CODES = dict(
    zip(
        "ACGTRYSWKMBDHVNI",
        ["A", "C", "G", "T", "AG", "CT", "CG", "AT", "GT", "AC", "CGT", "AGT", "ACT", "ACG", "ACGT", "ACGT"],
        strict=True,
    )
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, given=b""):
    command = [sys.executable, "-m", "pilaster", *line.split()]
    return subprocess.run(command, input=given, capture_output=True, check=False)


def rows(line):
    found = run(line)
    assert found.returncode == 0, found.stderr
    return [tuple(int(cell) if cell.isdigit() else cell for cell in row.split()) for row in lines(found.stdout)]


def lines(output):
    return output.decode().splitlines()


def bases(rng, size):
    return "".join(rng.choices("ACGT", k=size))


def opposite(text):
    return text[::-1].translate(str.maketrans("ACGT", "TGCA"))


def wrapped(text, width):
    return "".join(text[at : at + width] + "\n" for at in range(0, len(text), width))


def fasta(records):
    return "".join(f">{name} notes\n{wrapped(text, 60)}" for name, text in records.items())


def fastq(records):
    return "".join(f"@{name} notes\n{text}\n+\n{'@' * len(text)}\n" for name, text in records.items())


def annotated(kind, records):
    notes = {"molecule_type": "DNA"}
    entries = (SeqRecord(Seq(text), name, name, "notes", annotations=notes) for name, text in records.items())
    return "".join(entry.format(kind) for entry in entries)


def related(seed):
    """References and queries that are made of the same pieces, on both strands. They are written to r and q."""
    rng = random.Random(seed)
    source = bases(rng, 500)

    def mosaic(count):
        pieces = (source[at : at + rng.randrange(5, 45)] for at in rng.choices(range(500), k=count))
        return "".join(rng.choice([piece, piece, opposite(piece), piece + "N" * 9]) for piece in pieces)

    references = {"r0": mosaic(15), "longer": mosaic(20), "r2": ""}
    queries = {"none": "NN", "q1": mosaic(25), "empty": "", "q3": mosaic(15), "last": "A"}
    Path("r").write_text(fasta(references))
    Path("q").write_text(fastq(queries))
    return references, queries


def all_pairs(references, queries, least):
    for name, query in queries.items():
        for sign, strand in ("+", query), ("-", opposite(query)):
            for other, text in references.items():
                for i in range(len(strand) - least + 1):
                    for j in (j for j in range(len(text)) if text.startswith(strand[i : i + least], j)):
                        if i and j and strand[i - 1] == text[j - 1] != "N":
                            continue
                        size = 0
                        while i + size < len(strand) and "N" != strand[i + size] == text[j + size : j + size + 1]:
                            size += 1
                        start = i if sign == "+" else len(query) - i - size
                        if size >= least:
                            place = (other, len(text), j, j + size)
                            yield name, len(query), start, start + size, sign, *place, size, size, 255


@pytest.mark.parametrize("seed", range(2))
def test_match(seed):
    references, queries = related(seed)
    pairs = set(all_pairs(references, queries, 8))
    assert sorted(rows("match r q -l 8 --all")) == sorted(pairs)

    def is_unique(row):
        shared = references[row[5]][row[7] : row[8]]
        strand = queries[row[0]] if row[4] == "+" else opposite(queries[row[0]])
        return all(len(re.findall(f"(?={shared})", text)) == 1 for text in (strand, " ".join(references.values())))

    unique = sorted(filter(is_unique, pairs))
    assert sorted(rows("match r q -l 8 --unique")) == unique and 0 < len(unique) < len(pairs)

    ranges = {row[:4] for row in pairs}
    outer = [a for a in ranges if not any(a != b and a[0] == b[0] and b[2] <= a[2] and a[3] <= b[3] for b in ranges)]
    found = rows("match r q -l 8 -t 2")
    assert [row[:4] for row in found] == sorted(outer) and set(found) <= pairs


def test_the_formats_and_the_summary_agree():
    references, queries = related(7)
    summary = run("match r q -l 3 --all").stderr.decode()
    pairs = rows("match r q -l 3 --all")
    # They are formatted in several parts.
    assert len(pairs) > 4096
    shared = len({(row[0], at) for row in pairs for at in range(row[2], row[3])})
    assert f"{len(pairs):,} matches cover {shared:,} of {len(''.join(queries.values())):,} query" in summary
    assert rows("match r q -l 3 --all -f bed") == [
        (row[0], *row[2:4], f"{row[5]}:{row[7]}-{row[8]}", row[9], row[4]) for row in pairs
    ]
    assert rows("match r q -l 3 --all -f reference-bed --forward") == [
        (row[5], *row[7:9], f"{row[0]}:{row[2]}-{row[3]}", row[9], "+") for row in pairs if row[4] == "+"
    ]
    expected = []
    for name in queries:
        forward = [(row[2] + 1, row) for row in pairs if row[0] == name and row[4] == "+"]
        reverse = [(-row[3], row) for row in pairs if row[0] == name and row[4] == "-"]
        for header, own in ((">", name), forward), ((">", name, "Reverse"), reverse):
            own.sort(key=lambda pair: (pair[0], list(references).index(pair[1][5]), pair[1][7]))
            expected += [header, *((row[5], row[7] + 1, abs(at), row[9]) for at, row in own)]
    assert rows("match r q -l 3 --all --format mummer") == expected


def test_proteins_match_on_one_strand():
    protein = "MKVLEQFPATTACGGUWYHIRSDNX*"
    Path("r").write_text(fasta({"p": protein}))
    Path("q").write_text(fasta({"q": "LL" + protein.lower(), "other": "ELFCCGTAATELF"}))
    Path("dna").write_text(fasta({"d": "ATTACGG" * 9}))
    assert rows("match r q -l 6 -f mummer") == [(">", "q"), ("p", 1, 3, 24), (">", "other")]
    assert b"dna: this is DNA, but r is protein" in run("match r dna").stderr
    assert len(rows("match r dna -l 7 --alphabet protein")) == 9
    assert b"q: not a DNA sequence file: q has 'L' at position 1" in run("match dna q").stderr


def test_empty_files_and_huge_lengths_match_nothing():
    related(1)
    Path("none").touch()
    for line in "r none --unique", "none q --unique", f"r q --all -l {2**62}", "none none --plot plot.png":
        assert rows(f"match {line}") == []
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_has_each_match_in_its_direction():
    text = bases(random.Random(1), 900)
    Path("r").write_text(fasta({"r": text}))
    Path("q").write_text(fasta({"$late^$": text[600:], "early": text[:200] + "N" + opposite(text[300:500])}))
    assert len(rows("match r q --plot plot.svg")) == 3
    groups = [group for group in ElementTree.parse("plot.svg").iter() if "LineCollection" in group.get("id", "")]
    (late, early), (reverse,) = (
        [list(map(float, re.findall(r"[\d.]+", path.get("d")))) for path in group] for group in groups
    )
    # In SVG, y grows downwards. The contig that matches the start of the reference is the lower.
    assert early[0] < early[2] < reverse[0] < reverse[2] < late[0] < late[2]
    assert early[1] > early[3] > reverse[3] > reverse[1] >= late[1] > late[3]
    assert "$late^$" in Path("plot.svg").read_text()


def sampled(rng, genome, count):
    """Reads with from 0 to 50 bases of the genome."""
    pieces = (genome[at : at + rng.randrange(51)] for at in rng.choices(range(len(genome)), k=count))
    return [rng.choice([str, opposite])(piece + bases(rng, 60 - len(piece))) for piece in pieces]


def test_filter():
    rng = random.Random(2)
    genome = bases(rng, 2000)
    windows = {strand[at : at + 31] for strand in (genome, opposite(genome)) for at in range(2000 - 30)}
    # The files have several batches, which end at different reads.
    reads, mates = sampled(rng, genome, 9000), sampled(rng, genome, 9000)
    first = [fastq({f"r{number}/1": read}).replace("\n", "\r\n") for number, read in enumerate(reads)]
    second = [fasta({f"r{number}/2 {'x' * 200}": mate.lower()}) for number, mate in enumerate(mates)]
    hits = [
        [any(text[at : at + 31] in windows for at in range(30)) for text in pair]
        for pair in zip(reads, mates, strict=True)
    ]

    def kept(records, rule):
        return "".join(record for record, hit in zip(records, hits, strict=True) if rule(hit)).encode()

    Path("g").write_text(fasta({"g": genome}))
    Path("1").write_bytes("".join(first).encode())
    Path("2").write_text("".join(second))
    assert min(Path(name).stat().st_size for name in "12") > sequences.BLOCK
    assert run("filter g 1").stdout == kept(first, lambda hit: hit[0])
    assert run("filter g 1 --invert 2 -o a.gz -O b").returncode == 0
    assert gzip.decompress(Path("a.gz").read_bytes()) == kept(first, lambda hit: not any(hit))
    assert Path("b").read_bytes() == kept(second, lambda hit: not any(hit))
    pairs = [record + fastq({f"r{number}/2": mates[number]}) for number, record in enumerate(first)]
    found = run("filter g - --interleaved --both", "".join(pairs).encode())
    assert found.stdout == kept(pairs, all)
    assert found.stderr.decode() == f"kept {sum(map(all, hits)):,} of 9,000 pairs\n"


def test_filter_by_the_share_of_a_read():
    genome = bases(random.Random(3), 200)
    Path("g").write_text(fasta({"g": genome}))
    reads = {"most": genome[:35] + "N" * 30 + genome[100:135], "less": genome[:69] + "N" * 31, "empty": ""}
    assert run("filter g - --min-fraction 0.7", fastq(reads).encode()).stdout.decode() == fastq({"most": reads["most"]})


@pytest.mark.parametrize(
    ("names", "cause"), [("a", b"2: has fewer"), ("abc", b"1: has fewer"), ("ba", b"b is not the mate of a")]
)
def test_mates_out_of_step_leave_no_output(names, cause):
    Path("1").write_text(fastq(dict.fromkeys("ab", "ACGT")))
    Path("2").write_text(fastq(dict.fromkeys(names, "ACGT")))
    found = run("filter 1 1 2 -l 3 -o a -O b")
    assert found.returncode == 1 and cause in found.stderr and sorted(map(str, Path().iterdir())) == ["1", "2"]


@pytest.mark.parametrize(
    "line", ["filter r 1 2", "filter r 1 2 -o a -O ./a", "match r q --plot plot.doc", "search r", "search -p ACGE r"]
)
def test_bad_usage(line):
    assert run(line).returncode == 2


def distance(pattern, site):
    row = list(range(len(site) + 1))
    for code in pattern:
        above, row = row, [row[0] + 1]
        for at, base in enumerate(site):
            row.append(min(above[at] + (base not in CODES[code]), above[at + 1] + 1, row[at] + 1))
    return row[-1]


def test_the_marks_of_a_site_are_its_edits():
    rng = random.Random(4)
    primer = "GTGYCAGCMGNCRCGGIAAWBT"
    texts = {}
    for number in range(300):
        site = [rng.choice(CODES[code]) for code in primer]
        for at in rng.sample(range(len(site)), number % 3):
            site[at] = rng.choice(["", bases(rng, 1), bases(rng, 1) + site[at]])
        texts[f"t{number}"] = rng.choice([str, opposite])(bases(rng, 20) + "".join(site) + bases(rng, 20))
    Path("p").write_text(fasta({"p": primer}))
    Path("t").write_text(fasta(texts))
    found = rows("search p -k 2 t")
    assert {row[0] for row in found} == set(texts)
    for name, start, end, _, edits, sign, marks in found:
        site = texts[name][start:end] if sign == "+" else opposite(texts[name][start:end])
        assert marks.replace("-", "").upper() == site
        assert len(re.findall("[-a-z]", marks)) == edits == distance(primer, site)
    assert rows(f"search -p p={primer.lower()} -k 2 t") == found
    shutil.copy(EXAMPLES / "find_primers.py", ".")
    script = subprocess.run([sys.executable, "find_primers.py", "p", "t", "-k", "2"], capture_output=True, check=True)
    assert (script.stdout, script.stderr) == (run("search p t -k 2").stdout, b"")


def test_search_with_mismatches_only():
    text = bases(random.Random(5), 3000) + "A" * 9
    Path("t").write_text(fasta({"t": text}))
    expected = []
    for pattern in "ACRTGCA", "AAAAAAA":
        for start in range(len(text) - 6):
            for sign, site in ("+", text[start : start + 7]), ("-", opposite(text[start : start + 7])):
                marks = "".join(b if b in CODES[code] else b.lower() for code, b in zip(pattern, site, strict=True))
                if (edits := sum(map(str.islower, marks))) <= 1:
                    expected.append(("t", start, start + 7, pattern, edits, sign, marks))
    assert sorted(rows("search -p ACRTGCA -p AAAAAAA -k 1 --mismatches-only t")) == sorted(expected)
    best = [row for row in expected if row[3:6] == ("AAAAAAA", 0, "+")]
    assert rows("search -p AAAAAAA -k 1 --mismatches-only --best --forward t") == best


def test_circles():
    rng = random.Random(6)
    circle, other = bases(rng, 200), bases(rng, 200)
    turned = opposite(circle[50:] + circle[:50])
    Path("c").write_text(fasta({"c": circle}))
    Path("more").write_text(fasta({"other": other, "turned": turned + turned[:30]}))
    Path("a").write_text(fasta({"one": other, "two": f"NN{turned}N"}))
    assert rows("circles find c a c") == [("two", 2, 202, "c", 0, "-"), ("c", 0, 200, "c", 0, "+")]
    found = run("circles unique c more --trim")
    assert found.stdout.decode() == fasta({"c": circle, "other": other})
    assert lines(found.stderr) == ["turned repeats c", "kept 2 of 3 sequences"]
    found = run("circles finish more c")
    assert lines(found.stdout)[2:] == [">turned notes length=200 strand=- shift=150 edits=0", circle]
    assert found.stderr == b"turned 1 of 2 contigs\n"


RECORDS = {f"s{size}": bases(random.Random(size), size) for size in (70, 1, 130, 61, 8)}
FORMS = {
    "FASTA": fasta(RECORDS),
    "FASTA with comments": "; " + "made today " * 9 + "\n" + fasta(RECORDS).replace("notes\n", "notes\n# more\n"),
    "FASTA with spaces": fasta(RECORDS).replace("A", "A ").replace("C", "\u00a0C").replace(" n", "\u00a0n"),
    "RNA": fasta(RECORDS).replace("T", "u"),
    "FASTQ": fastq(RECORDS),
    "FASTQ with titles twice": re.sub(r"@(s.*)\n(.*)\n\+", r"@\1\n\2\n+\1", fastq(RECORDS)),
    "wrapped FASTQ": "".join(
        f"@{name} notes\n{wrapped(text, 10)}+\n{wrapped(('@+I' * 50)[: len(text)], 10)}"
        for name, text in RECORDS.items()
    ),
    "GenBank": annotated("genbank", RECORDS),
    "GenBank from a web page": annotated("genbank", RECORDS).replace("  1 ", "\u00a0 1\u00a0"),
    "EMBL": annotated("embl", RECORDS),
}
SAVED = {
    "clean": str,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "no last line feed": str.rstrip,
    "joined with marks": lambda text: re.sub(r"(?m)^(?=[>@]s|LOCUS|ID )", "\ufeff", text),
}


def read():
    """The names and letters, and how many batches they took."""
    batches = list(sequences.read_batches("file"))
    records = (pair for batch in batches for pair in zip(sequences.names_of(batch.titles), batch.letters, strict=True))
    return [(name.decode(), letters.decode()) for name, letters in records], len(batches)


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_records_do_not_depend_on_where_blocks_end(form, save, monkeypatch):
    Path("file").write_bytes(save(form).encode())
    for size in [10_000, *range(88, 0, -3)]:
        monkeypatch.setattr(sequences, "BLOCK", size)
        records, batches = read()
        assert records == list(RECORDS.items())
    # FASTA is cut only where a line starts with ">".
    assert batches > 1 or "\ufeff>" in save(form)


FAULTS = {
    "FASTQ that ends in its bases": ("@a\nAC\n+\nII\n@b\nAC", "line 5 is cut short"),
    "FASTQ that ends in its qualities": ("@a\nAC\n+\nI", "line 1 is cut short"),
    "too many qualities": ("@a\nAC\n+\nIII\n", "2 bases, but 3 qualities"),
    "too few qualities": ("@a\nACG\n+\nII\n@b\nAC\n+\nII\n", "3 bases, but 2 qualities"),
    "a lost line": ("@a\nAC\n@b\nAC\n+\nII\n", "no line that starts with '\\+'"),
    "a lost title": ("@a\nAC\n+\nII\nAC\n+\nII\n", "line 5 does not start with '@'"),
    "a stray letter": (">a\nAC\nGé\n", "a has 'é' at position 4"),
    "GenBank that is cut short": (FORMS["GenBank"][:-8], "s8 is cut short"),
    "EMBL that is cut short": (FORMS["EMBL"][:150], "s70 is cut short"),
    "a stray letter in GenBank": (FORMS["GenBank"].replace("  61 ", "  61 é"), "s70 has 'É' in its sequence"),
    "a lost LOCUS": (FORMS["GenBank"].replace("\nLOCUS", "\n"), "lost its first line"),
    "bare bases": ("ACGT\n", "not a sequence file"),
}


@pytest.mark.parametrize(("content", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named(content, cause):
    Path("file").write_bytes(content.encode())
    with pytest.raises(Failure, match=f"^file: .*{cause}"):
        read()
