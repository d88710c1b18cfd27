"""Draws the charts of docs/performance.md from its tables. Needs matplotlib."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

DOCS = Path(__file__).parents[1] / "docs"
# A suffix array, its inverse and the LCP array, in 32 bits each.
SUFFIX_ARRAY_BYTES = 12


def table(title: str) -> list[list[str]]:
    section = (DOCS / "performance.md").read_text().split(f"### {title}\n")[1].split("###")[0]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in section.splitlines() if line[:1] == "|"][2:]


def finish(figure: Any, name: str, ticks: list[float], label: str) -> None:
    for axes in figure.axes:
        axes.set_xlabel(label)
        axes.set_xticks(ticks, [f"{value:,.0f}" for value in ticks])
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(DOCS / name, metadata={"Date": None})


def against_tau() -> None:
    tau, size, build, lce, ipm = ([*map(float, column)] for column in zip(*table("Trade-off"), strict=True))
    panels = {
        "Index size, % of the text": {"": size},
        "Build time, ns per letter": {"": build},
        "Query time, ns": {"LCE": lce, "IPM": ipm},
    }
    figure, row = plt.subplots(1, 3, figsize=(9, 2.6), layout="constrained")
    for axes, (title, curves) in zip(row, panels.items(), strict=True):
        for label, values in curves.items():
            axes.loglog(tau, values, marker="o", markersize=4, label=label)
        axes.axvline(1024, color="grey", linestyle=":")
        axes.set_title(title)
    row[-1].set_yticks([100, 300, 1000, 3000])
    row[-1].legend(frameon=False)
    finish(figure, "trade-off.svg", tau[::3], "τ (dotted: the default)")


def against_min_len() -> None:
    rows = table("Maximal matches by a catalog")
    figure, (speed, memory) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
    for name in dict.fromkeys(row[0] for row in rows):
        own = [row for row in rows if row[0] == name]
        for axes, column in (speed, -2), (memory, -1):
            values = [float(row[column].removesuffix("x")) for row in own]
            axes.loglog([int(row[1]) for row in own], values, marker="o", markersize=4, label=name.split(":")[0])
    for axes, level, title, ticks in [
        (speed, 1, "Times faster, to build and query", [1, 3, 10, 30]),
        (memory, SUFFIX_ARRAY_BYTES, "Bytes per letter", [0.1, 0.3, 1, 3, 12]),
    ]:
        axes.axhline(level, color="grey", linestyle="--", label="a suffix array")
        axes.set(title=title, yticks=ticks)
    figure.legend(*memory.get_legend_handles_labels(), frameon=False, loc="outside right center")
    finish(figure, "min-len.svg", [13, 20, 31, 50, 100], "min_len")


plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "pilaster", "font.family": "sans-serif"})
against_tau()
against_min_len()
