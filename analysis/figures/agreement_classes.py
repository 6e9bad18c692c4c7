"""Figures of agreement class by class, and of an algorithm against the experts."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from numpy.typing import ArrayLike

from analysis.figures import style
from analysis.figures.agreement import Rows

_MOST_PRINTED_CLASSES = 12
_DIFFERENCE = "Agreement with an expert: the algorithm's minus another expert's"


def confusion(shares: ArrayLike, labels: Sequence[str]) -> Figure:
    """What a second scorer chose, for each class that a first scorer chose."""
    matrix = np.array(shares, dtype=float)
    side = min(2.4 + 0.3 * len(matrix), 6.0)
    figure = style.new_figure(side + 1.2, side)
    axes = figure.subplots()
    mesh = axes.pcolormesh(matrix, vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
    if len(matrix) <= _MOST_PRINTED_CLASSES:
        for (row, column), share in np.ndenumerate(matrix):
            text = "–" if np.isnan(share) else f"{share:.0%}"
            colour = "white" if share < 0.55 else "black"
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour, size=8)
    names, centres = [style.short_label(one, 22) for one in labels], np.arange(len(matrix)) + 0.5
    axes.set_xticks(centres, names)
    if sum(map(len, names)) > 6 * side:
        axes.set_xticks(centres, names, rotation=45, ha="right", rotation_mode="anchor")
    axes.set_yticks(centres, names)
    axes.set(xlabel="A second scorer chose", ylabel="One scorer chose")
    axes.tick_params(length=0, labelsize=min(9, 260 / len(matrix)))
    axes.spines[:].set_visible(False)
    axes.invert_yaxis()
    figure.colorbar(mesh, shrink=0.8, format=PercentFormatter(1)).outline.set_visible(False)
    return figure


def differences(labels: Sequence[str], rows: Rows, margin: float) -> Figure:
    """An algorithm's difference from the experts: over all events first, and then by class."""
    figure = style.new_figure(7, 1.1 + 0.3 * len(rows))
    axes = figure.subplots()
    for height, row in enumerate(rows):
        difference, colour = row["difference"], style.BLUE if height else style.INK
        if difference["value"] is not None:
            ends = np.array(difference["ci"], dtype=float)
            axes.plot(ends, [height, height], color=colour, linewidth=2)
            axes.plot(difference["value"], height, "o" if height else "D", color=colour)
        verdict = "undefined" if difference["value"] is None else row["verdict"]
        verdict += " (fragile)" if row["fragile"] else ""
        axes.text(1.02, height, verdict, va="center", transform=axes.get_yaxis_transform())
    axes.axvline(0, color=style.GREY, linewidth=1, label="No difference", zorder=0)
    axes.axvline(-margin, color=style.VERMILION, linestyle="--", linewidth=1, label="Margin")
    axes.set_yticks(range(len(rows)), [style.short_label(label, 32) for label in labels])
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=f"{_DIFFERENCE}, with 95% interval")
    axes.tick_params(axis="y", length=0)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def patients(rows: Rows) -> Figure:
    """For each patient, the algorithm's agreement with the experts against their own."""
    figure = style.new_figure(4.8, 4.4)
    axes = figure.subplots()
    events = np.array([row["events"] for row in rows])
    points = np.array([[row["experts_agreement"], row["agreement"]] for row in rows])
    sizes = 6 + 60 * events / events.max()
    across, up = points.T
    axes.scatter(across, up, s=sizes, alpha=0.6, linewidths=0, rasterized=len(rows) > 500)
    limits = (points.min() - 0.03, points.max() + 0.03)
    axes.plot(limits, limits, color=style.GREY, linewidth=1, zorder=0)
    axes.set(xlim=limits, xlabel="Agreement of expert with expert")
    axes.set(ylim=limits, ylabel="Agreement of the algorithm with an expert")
    return figure
