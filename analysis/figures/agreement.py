"""Figures of the agreement analysis, from rows of its summary or scorers × scorers arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from numpy.typing import ArrayLike

from analysis.agreement.consensus import SETTLED
from analysis.figures import style

Rows = Sequence[Mapping[str, Any]]

_BANDS = {"poor": 0.1, "fair": 0.3, "moderate": 0.5, "good": 0.7, "very good": 0.9}
_MOST_PRINTED_CELLS = 12


def intervals(
    labels: Sequence[str], series: Mapping[str, Rows], name: str, *, bands: bool = True
) -> Figure:
    """Coefficients with their intervals, against the verbal bands of AC2: a row per label."""
    figure = style.new_figure(7, 0.6 + 0.25 * len(series) + 0.42 * len(labels))
    axes = figure.subplots()
    lowest = 0.0
    for index, (key, estimates) in enumerate(series.items()):
        colour = style.PALETTE[index]
        heights = np.arange(len(labels)) + 0.3 * (index - (len(series) - 1) / 2)
        axes.plot(_column(estimates, "value"), heights, "os"[index], color=colour, label=key)
        for height, estimate in zip(heights, estimates, strict=True):
            ends = [max(end, -1) for end in estimate["ci"] if end is not None]
            axes.plot(ends, [height] * len(ends), color=colour, linewidth=2)
            if estimate["value"] is not None:
                lowest = min(lowest, estimate["value"], *ends)
            elif index == 0:
                axes.text(0.01, height, f"undefined: {estimate['reason']}", va="center")
    if len(series) > 1:
        figure.legend(loc="outside lower right", ncols=2)
    for edge in (0.2, 0.4, 0.6, 0.8):
        axes.axvline(edge, color=style.FAINT, zorder=0)
    for words, centre in _BANDS.items() if bands else ():
        axes.text(centre, 1.02, words, ha="center", size=8, transform=axes.get_xaxis_transform())
    axes.set_yticks(range(len(labels)), [style.short_label(label, 48) for label in labels])
    axes.set(xlim=(lowest - 0.02, 1.02), ylim=(len(labels) - 0.5, -0.5))
    axes.set_xlabel(f"{name} with 95% interval")
    axes.tick_params(axis="y", length=0)
    return figure


def heat_map(
    values: ArrayLike,
    names: Sequence[str],
    label: str,
    *,
    decimals: int = 2,
    from_zero: bool = False,
) -> Figure:
    """One value per pair of scorers, as a lower triangle. Undefined pairs are crossed out."""
    matrix = np.asarray(values, dtype=float)[1:, :-1].copy()
    below = np.tri(len(matrix), dtype=bool)
    undefined = np.argwhere(np.isnan(matrix) & below)
    matrix[~below] = np.nan
    known = matrix[~np.isnan(matrix)]
    high = known.max() if len(known) else 1.0
    low = known.min(initial=high - 20 / 10**decimals)  # Small differences stay small in colour.
    low = 0.0 if from_zero else max(low, known.min(initial=0.0))
    high = high if high > low else low + 1
    side = min(2.3 + 0.25 * len(matrix), 6.0)
    figure = style.new_figure(side + 1, side - 0.3)
    axes = figure.subplots()
    mesh = axes.pcolormesh(matrix, vmin=low, vmax=high, edgecolors="white", linewidth=0.5)
    mesh.set_rasterized(len(matrix) > 40)
    axes.plot(undefined[:, 1] + 0.5, undefined[:, 0] + 0.5, "x", color=style.GREY)
    if len(matrix) <= _MOST_PRINTED_CELLS:
        for row, column in np.argwhere(~np.isnan(matrix)):
            value = matrix[row, column]
            colour = "white" if value - low < 0.55 * (high - low) else "black"
            text = f"{value:.{decimals}f}"
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour, size=8)
    labels = [style.short_label(name, 18) for name in names]
    centres = np.arange(len(matrix)) + 0.5
    axes.set_xticks(centres, labels[:-1], rotation=45, ha="right", rotation_mode="anchor")
    axes.set_yticks(centres, labels[1:])
    axes.tick_params(length=0, labelsize=min(9, 260 / len(matrix)))
    axes.spines[:].set_visible(False)
    axes.invert_yaxis()
    figure.colorbar(mesh, label=label, shrink=0.8).outline.set_visible(False)
    return figure


def scale_use(rows: Rows, labels: Sequence[str], *, is_ordered: bool = True) -> Figure:
    """Each scorer's scores as one stacked bar, the most sceptical scorer on top."""
    rows = sorted(rows, key=lambda row: row["mean"] or 0)
    counts = np.array([row["counts"] for row in rows])
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    legend_columns = min(len(labels), 100 // (min(max(map(len, labels)), 44) + 3))
    legend_rows = -(-len(labels) // legend_columns)
    figure = style.new_figure(7, 0.9 + 0.2 * legend_rows + 0.24 * len(rows))
    axes = figure.subplots()
    colours = matplotlib.colormaps[style.SEQUENTIAL](np.linspace(0, 1, len(labels)))
    if not is_ordered and len(labels) <= len(style.PALETTE):
        colours = to_rgba_array(style.PALETTE)
    starts = shares.cumsum(axis=1) - shares
    for index, label in enumerate(labels):
        axes.barh(
            range(len(rows)),
            shares[:, index],
            left=starts[:, index],
            color=colours[index],
            edgecolor="white",
            linewidth=0.5,
            label=style.short_label(label, 44),
        )
    axes.set_yticks(range(len(rows)), [style.short_label(row["rater"]) for row in rows])
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5), xlabel="Share of the scorer's scores")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.tick_params(axis="y", length=0)
    figure.legend(loc="outside upper center", ncols=legend_columns, fontsize=8, handlelength=1)
    return figure


def top_groups(rows: Rows, everyone: float, name: str) -> Figure:
    """The best group of each size and the rest of the panel (Bagheri 2017, Fig. 2)."""
    figure, axes = _by_size("Scorers in the group", f"Gwet's {name}")
    sizes = _column(rows, "size")
    axes.plot(sizes, _column(rows, "ac2"), "o-", label="Top scorers")
    axes.plot(sizes, _column(rows, "rest_ac2"), "s--", label="The rest")
    axes.axhline(everyone, color=style.GREY, linestyle=":", label="Whole panel")
    axes.set(xlim=(1.5, sizes[-1] + 0.5), ylim=(min(0, axes.get_ylim()[0]), 1.03))
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def panel_sizes(rows: Rows) -> Figure:
    """How often a smaller panel's verdict is the whole panel's, or a separate panel's."""
    figure, axes = _by_size("Scorers in the panel", "Events with the same verdict")
    sizes = _column(rows, "size")
    axes.plot(sizes, _column(rows, "matches_panel"), "o-", label="As the whole panel")
    axes.plot(sizes, _column(rows, "matches_other_panel"), "s--", label="As a separate panel")
    axes.axhline(SETTLED, color=style.GREY, linestyle=":", label=f"{SETTLED:.0%}")
    axes.set_ylim(min(0.5, axes.get_ylim()[0]), 1.02)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def clusters_by_scorers(counts: ArrayLike, needed: int) -> Figure:
    """How many marked places were marked by 1, 2 … n scorers."""
    figure, axes = _by_size("Scorers who marked the place", "Clusters")
    heights = np.asarray(counts)
    sizes = np.arange(1, len(heights) + 1)
    for chosen, colour, label in (
        (sizes < needed, style.GREY, "Too few for an event"),
        (sizes >= needed, style.BLUE, "Became events"),
    ):
        if chosen.any():
            axes.bar(sizes[chosen], heights[chosen], color=colour, label=label)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlim(0.4, len(heights) + 0.6)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _by_size(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = style.new_figure(7, 3.4)
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1))
    axes.grid(axis="y")
    return figure, axes


def _column(rows: Rows, key: str) -> np.ndarray:
    return np.array([row[key] for row in rows], dtype=float)
