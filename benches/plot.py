"""Draws docs/trade-off.svg from the table "Trade-off" of docs/performance.md. Needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parents[1] / "docs"

section = (DOCS / "performance.md").read_text().split("### Trade-off")[1].split("###")[0]
rows = [line.strip("|").split("|") for line in section.splitlines() if line.startswith("|")][2:]
tau, size, build, lce, ipm = ([float(cell) for cell in column] for column in zip(*rows, strict=True))
panels = {
    "Index size, % of the text": {"": size},
    "Build time, ns per letter": {"": build},
    "Query time, ns": {"LCE": lce, "IPM": ipm},
}

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "pilaster", "font.family": "sans-serif"})
figure, row_of_axes = plt.subplots(1, 3, figsize=(9, 2.6), layout="constrained")
for axes, (title, curves) in zip(row_of_axes, panels.items(), strict=True):
    for label, values in curves.items():
        axes.loglog(tau, values, marker="o", markersize=4, label=label)
    axes.axvline(1024, color="grey", linestyle=":")
    axes.set(title=title, xlabel="τ (dotted: the default)")
    axes.set_xticks(tau[::3], [f"{value:,.0f}" for value in tau[::3]])
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
row_of_axes[-1].set_yticks([100, 300, 1000, 3000])
row_of_axes[-1].legend(frameon=False)
figure.savefig(DOCS / "trade-off.svg", metadata={"Date": None})
