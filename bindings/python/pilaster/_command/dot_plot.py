"""The dot plot of `match`: the references along, the queries up, and a line for each match."""

import io
import itertools
import os
import warnings
from typing import Any

import numpy as np

from .console import require
from .files import shown
from .references import Numbers, References, Rows
from .sequences import DNA, readable

# Of more matches than this, the longest are drawn.
_MOST_MATCHES = 200_000
# More lines than this are a bitmap within SVG or PDF, which viewers would otherwise be slow to open.
_MOST_VECTORS = 20_000
# The shares of an axis that a sequence must take to get its borders drawn, and that two names must lie apart.
_BORDER_SHARE, _NAME_SHARE = 1 / 150, 1 / 45
_LONGEST_NAME = 28
# The share of the horizontal axis that a letter of a name takes.
_LETTER_SHARE = 1 / 80
# Blue and vermilion, which the colour-blind can tell apart.
_STRANDS = [(1, "forward", "#0072b2"), (-1, "reverse", "#d55e00")]


def image_format(path: str) -> str:
    """What the name asks for, or nothing."""
    ending = os.path.splitext(path)[1][1:].lower()
    return ending if ending in ("png", "svg", "pdf") else ""


def _short(name: str) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in name)
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def _file_name(path: str) -> str:
    return _short(os.path.basename(shown(path)))


def _label(axis: Any, title: str, lengths: Numbers, is_dna: bool) -> None:
    total = int(lengths.sum())
    units = [(10**9, "Gb"), (10**6, "Mb"), (10**3, "kb"), (0, "bases")] if is_dna else [(0, "residues")]
    size, unit = next((size or 1, unit) for size, unit in units if total >= 2 * size)
    count = f", {len(lengths):,} sequences" if len(lengths) > 1 else ""
    axis.set_label_text(f"{title}{count} ({unit})")
    axis.set_major_formatter(lambda position, _: f"{position / size:.10g}")


def _mark_sequences(axes: Any, names: list[bytes], starts: Numbers, lengths: Numbers, is_along: bool) -> None:
    """Draws the borders of those that have room, and names the longest on the far side."""
    if len(names) < 2:
        return
    total = max(int(lengths.sum()), 1)
    wide = np.flatnonzero(lengths >= _BORDER_SHARE * total)
    for border in np.union1d(starts[wide], starts[wide] + lengths[wide]):
        (axes.axvline if is_along else axes.axhline)(border, color="0.87", linewidth=0.5, zorder=0)
    named: dict[float, str] = {}
    for number in wide[np.argsort(-lengths[wide], kind="stable")]:
        middle = starts[number] + lengths[number] / 2
        if all(abs(middle - other) >= _NAME_SHARE * total for other in named):
            named[middle] = _short(readable(names[number]))
    is_crowded = any(
        right - left < (len(named[left]) + len(named[right]) + 2) / 2 * _LETTER_SHARE * total
        for left, right in itertools.pairwise(sorted(named))
    )
    far = axes.secondary_xaxis("top") if is_along else axes.secondary_yaxis("right")
    far.set_ticks(list(named), list(named.values()), fontsize=7, rotation=90 if is_along and is_crowded else 0)
    far.tick_params(length=2)


class DotPlot:
    def __init__(self) -> None:
        self._matplotlib = require("matplotlib", "plot")
        self._paths: dict[str, int] = {}
        self._names: list[bytes] = []
        self._lengths: list[Numbers] = [np.zeros(0, np.int64)]
        self._files: list[Numbers] = [np.zeros(0, np.int64)]
        self._rows: list[Rows] = []
        self._matches = 0

    def add(self, path: str, names: list[bytes], lengths: Numbers, rows: Rows) -> None:
        rows = rows.copy()
        rows["query"] += len(self._names)
        self._rows.append(rows)
        self._matches += len(rows)
        self._names += names
        self._lengths.append(lengths)
        self._files.append(np.full(len(names), self._paths.setdefault(path, len(self._paths))))
        if sum(map(len, self._rows)) > 2 * _MOST_MATCHES:
            self._rows = [self._longest()]

    def _longest(self) -> Rows:
        """The matches to draw, from the longest down."""
        if not self._rows:
            return np.zeros(0, [(name, np.int64) for name in ("query", "start", "text", "offset", "len", "strand")])
        rows = np.concatenate(self._rows)
        longest: Rows = rows[np.argsort(-rows["len"], kind="stable")[:_MOST_MATCHES]]
        return longest

    def _order(self, rows: Rows, along: Numbers) -> Numbers:
        """The queries of each file by where their longest match lies, and those with none last."""
        places = np.full(len(self._names), np.iinfo(np.int64).max)
        queries, firsts = np.unique(rows["query"], return_index=True)
        places[queries] = along[firsts]
        return np.lexsort((places, np.concatenate(self._files)))

    def draw(self, references: References, format: str, is_sorted: bool) -> bytes:
        rows, lengths = self._longest(), np.concatenate(self._lengths)
        reference_starts = np.cumsum(references.lengths) - references.lengths
        left = reference_starts[rows["text"]] + rows["offset"]
        order = self._order(rows, left) if is_sorted else np.arange(len(lengths))
        starts = np.empty_like(lengths)
        starts[order] = np.cumsum(lengths[order]) - lengths[order]
        # A reverse match falls from its end in the query.
        first = starts[rows["query"]] + rows["start"] + rows["len"] * (rows["strand"] < 0)
        last = first + rows["len"] * rows["strand"]
        segments = np.column_stack([left, first, left + rows["len"], last]).reshape(-1, 2, 2)

        style = {"text.parse_math": False, "font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "pilaster"}
        with self._matplotlib.rc_context(style), warnings.catch_warnings():
            # A name may have letters that the font lacks.
            warnings.simplefilter("ignore")
            figure = require("matplotlib.figure", "plot").Figure(figsize=(7, 7), layout="constrained")
            axes = figure.add_subplot(xlim=(0, max(references.lengths.sum(), 1)), ylim=(0, max(lengths.sum(), 1)))
            for strand, name, colour in _STRANDS[: 1 + references.both_strands]:
                own = segments[rows["strand"] == strand]
                # Round ends keep a match visible that is shorter than a pixel.
                lines = require("matplotlib.collections", "plot").LineCollection(
                    own, colors=colour, linewidths=1.1, capstyle="round", snap=False, label=name
                )
                lines.set_rasterized(len(own) > _MOST_VECTORS)
                axes.add_collection(lines, autolim=False)
            queries = f"{len(self._paths)} files" if len(self._paths) > 1 else "".join(map(_file_name, self._paths))
            _label(axes.xaxis, _file_name(references.path), references.lengths, references.alphabet is DNA)
            _label(axes.yaxis, queries, lengths, references.alphabet is DNA)
            _mark_sequences(axes, references.names, reference_starts, references.lengths, is_along=True)
            _mark_sequences(axes, self._names, starts, lengths, is_along=False)
            title = f"{self._matches:,} exact {'match' if self._matches == 1 else 'matches'}"
            if len(rows) < self._matches:
                title = f"The longest {len(rows):,} of {title}"
            figure.legend(loc="outside upper center", ncols=2, frameon=False, title=title)
            figure.savefig(image := io.BytesIO(), format=format, dpi=150)
        return image.getvalue()
