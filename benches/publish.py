"""Makes the tables of the README and docs/performance.md, and the plots, from docs/results.json.

A page marks the place of a table with <!-- results: NAME --> and <!-- end -->. The name is that of a section of the
results, or one of SUMMARIES.
"""

import argparse
import hashlib
import json
import re
import sys
from pathlib import Path
from typing import Any

from measure import Row

Results = dict[str, dict[str, Any]]

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "docs/results.json"
PERFORMANCE = ROOT / "docs/performance.md"
PAGES = (ROOT / "README.md", PERFORMANCE)
# Each plot, and the section that it draws.
PLOTS = {ROOT / "docs/min-len.svg": "shared", ROOT / "docs/trade-off.svg": "index"}
BLOCK = re.compile(r"(<!-- results: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
# The README's rows: the job, and the key of its row.
HEADLINES = (
    ("What two texts share", "DNA 31"),
    ("What two texts share", "English 50"),
    ("What reads share with genomes", "pangenome 31"),
    ("Matching reads, from files to a file", "reads"),
    ("The copies in a corpus", "copies DNA"),
    ("Primers with errors", "many 23 3"),
    ("Queries inside a buffer", "lce 1024"),
    ("A bad case", "tandem 20"),
)


def load() -> Results:
    return json.loads(RESULTS.read_text()) if RESULTS.exists() else {}


def save(results: Results) -> None:
    RESULTS.write_text(json.dumps(results, indent=1, sort_keys=True) + "\n")


def figure(value: float) -> str:
    """Two significant digits, or all that stand before the point."""
    return f"{value:,.0f}" if value >= 9.95 else f"{value:#.2g}"


def with_unit(value: float, units: dict[str, float]) -> str:
    unit = next((unit for unit, scale in units.items() if value >= 0.9995 * scale), list(units)[-1])
    return f"{figure(value / units[unit])} {unit}"


def size(count: int) -> str:
    return with_unit(count, {"GB": 1e9, "MB": 1e6, "kB": 1e3})


def cost(side: Row) -> str:
    time = with_unit(side["seconds"], {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9})
    return f"{time}, {size(side['bytes'])}" if "bytes" in side else time


def loses(row: Row, peer: Row) -> bool:
    return not peer.get("other_job") and row["seconds"] > 1.05 * peer["seconds"]


def verdict(row: Row, peer: Row) -> str:
    if row["runs"] != peer["runs"]:
        sys.exit(f"the two sides of {row['key']} were not timed equally often")
    ratio = peer["seconds"] / row["seconds"]
    if peer.get("other_job"):
        return "doing another job"
    if loses(row, peer):
        return f"**{figure(1 / ratio)} times slower**"
    return f"{figure(ratio)} times faster" if ratio > 1.05 else "as fast"


def markdown(head: list[str], lines: list[list[str]]) -> str:
    """Without the columns that are empty throughout."""
    kept = [column for column in range(len(head)) if any(line[column] for line in lines)]
    first, *rest = ("| " + " | ".join(line[column] for column in kept) + " |\n" for line in [head, *lines])
    return first + "|---" * len(kept) + "|\n" + "".join(rest)


def table(rows: list[Row]) -> str:
    lines, previous = [], None
    for row in (row for row in rows if "case" in row):
        own = [row["case"], cost(row), size(row["size"]) if "size" in row else ""]
        if "peers" not in row:
            lines.append([*own, "", ""])
        for peer in row.get("peers", []):
            lines.append(
                [*own, "the same run" if peer == previous else f"{peer['name']}: {cost(peer)}", verdict(row, peer)]
            )
            own, previous = ["", "", ""], peer
    return markdown(["Case", "Pilaster", "Size of what it built", "Peer", "Pilaster is"], lines)


def all_rows(results: Results) -> list[Row]:
    return [row for section in results.values() for row in section["rows"]]


def headlines(results: Results) -> str:
    by_key, lines = {row["key"]: row for row in all_rows(results)}, []
    for job, key in HEADLINES:
        row = by_key[key]
        peer = row["peers"][0]
        lines.append([job, row["case"], cost(row), f"{peer['name']}: {cost(peer)}", verdict(row, peer)])
    return markdown(["Job", "Case", "Pilaster, on one core", "Peer", "Pilaster is"], lines)


def losses(results: Results) -> str:
    """In the order of the page, each with a link to the heading above its table."""
    lines, heading = [], ""
    for title, name in re.findall(r"^#+ (.*)|<!-- results: (\S+) -->", PERFORMANCE.read_text(), re.MULTILINE):
        heading = title or heading
        link = f"[{heading}](#{heading.lower().replace(',', '').replace(' ', '-')})"
        for row in results[name]["rows"] if name in results else []:
            lines += [[link, row["case"], peer["name"]] for peer in row.get("peers", []) if loses(row, peer)]
    return markdown(["Table", "Case", "The faster peer"], lines) if lines else "There are none.\n"


def machines(results: Results) -> str:
    sections: dict[str, list[str]] = {}
    for name, section in results.items():
        trial = ", in a trial with one run on a tenth of each large input" if section["trial"] else ""
        sections.setdefault(f"{section['machine']} and the `{section['kernels']}` kernels{trial}", []).append(name)
    if len(sections) == 1:
        return f"The figures were measured on {next(iter(sections))}.\n"
    return "".join(f"- Measured on {machine}: {', '.join(names)}.\n" for machine, names in sections.items())


SUMMARIES = {"headlines": headlines, "losses": losses, "machines": machines}


def filled(page: Path, results: Results) -> str:
    # A run lists the sections in its own order, and the file in the alphabet's.
    results = dict(sorted(results.items()))

    def fill(block: re.Match[str]) -> str:
        start, name, end = block.groups()
        return f"{start}\n{SUMMARIES[name](results) if name in SUMMARIES else table(results[name]['rows'])}\n{end}"

    return BLOCK.sub(fill, page.read_text())


def digest(rows: list[Row]) -> str:
    """A plot carries this, as its other bytes depend on the version of matplotlib."""
    return hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest()


def stale_plots(results: Results) -> list[Path]:
    return [
        path
        for path, name in PLOTS.items()
        if not path.exists() or digest(results[name]["rows"]) not in path.read_text()
    ]


def write(results: Results) -> None:
    import plot

    for page in PAGES:
        page.write_text(filled(page, results))
    for path in stale_plots(results):
        rows = results[PLOTS[path]]["rows"]
        plot.draw(path, rows, digest(rows))


def check(results: Results) -> None:
    placed = [name for page in PAGES for _, name, _ in BLOCK.findall(page.read_text())]
    if sorted(placed) != sorted([*results, *SUMMARIES]):
        sys.exit(
            f"the pages must have one place for each of {sorted([*results, *SUMMARIES])}, and have {sorted(placed)}"
        )
    if stale := [page for page in PAGES if page.read_text() != filled(page, results)] + stale_plots(results):
        sys.exit(f"{RESULTS.name} disagrees with {', '.join(path.name for path in stale)}: run `make figures`")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if something is out of date")
    (check if parser.parse_args().check else write)(load())
