"""Figures of agreement on marked intervals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.figures import style

Rows = Sequence[Mapping[str, Any]]
Ranges = Sequence[tuple[float | None, Sequence[float | None]]]
Lanes = Mapping[str, Sequence[tuple[float, float]]]

_MARKERS = "os^Dv<>P"


def agreement(names: Sequence[str], kappa: Ranges, f1: Ranges) -> Figure:
    """κ and F1 with their intervals, side by side: a row per name."""
    figure, panels = _side_by_side(names, {"κ, by time": kappa, "F1, by event": f1})
    for axes in panels:
        axes.set_xlim(min(axes.get_xlim()[0], -0.02), 1.02)
    return figure


def boundaries(names: Sequence[str], onsets: Ranges, offsets: Ranges) -> Figure:
    """The median and quartiles of the differences between matched marks."""
    series = {"Difference in onset (s)": onsets, "Difference in offset (s)": offsets}
    figure, panels = _side_by_side(names, series)
    reach = max(abs(limit) for axes in panels for limit in axes.get_xlim())
    for axes in panels:
        axes.axvline(0, color=style.GREY, zorder=0)
        axes.set_xlim(-reach, reach)
    return figure


def differences(names: Sequence[str], kappa: Ranges, f1: Ranges, margin: float) -> Figure:
    """Each algorithm's agreement with the experts, less theirs with each other."""
    figure, panels = _side_by_side(names, {"Difference in κ": kappa, "Difference in F1": f1})
    for axes in panels:
        axes.axvline(0, color=style.GREY, zorder=0, label="The experts")
        axes.axvline(-margin, color=style.VERMILION, linestyle=":", zorder=0, label="The margin")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.set_figheight(figure.get_figheight() + 0.3)
    return figure


def _side_by_side(names: Sequence[str], series: Mapping[str, Ranges]) -> tuple[Figure, list[Axes]]:
    figure = style.new_figure(7, 0.8 + 0.3 * len(names))
    panels = list(figure.subplots(1, len(series), sharey=True, gridspec_kw={"wspace": 0.06}))
    for axes, (label, ranges) in zip(panels, series.items(), strict=True):
        for height, (value, ends) in enumerate(ranges):
            axes.plot(np.array(ends, float), [height] * 2, color=style.BLUE, linewidth=2)
            axes.plot(np.array([value], float), [height], "o", color=style.BLUE)
            if value is None:
                axes.text(0.02, height, "undefined", transform=axes.get_yaxis_transform())
        axes.set_xlabel(label)
        axes.locator_params(axis="x", nbins=6)
        axes.grid(axis="x")
        axes.tick_params(axis="y", length=0)
    panels[0].set_yticks(range(len(names)), [style.short_label(name, 36) for name in names])
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    return figure, panels


def timelines(recordings: Sequence[tuple[str, float, Lanes]]) -> Figure:
    """For each recording's name and duration, a lane of marks per scorer. The last is in black."""
    lane_count = len(recordings[0][2])
    figure = style.new_figure(7, 0.3 + len(recordings) * (0.55 + 0.16 * lane_count))
    panels = figure.subplots(len(recordings), squeeze=False)[:, 0]
    unit, seconds = ("minutes", 60) if max(row[1] for row in recordings) > 600 else ("seconds", 1)
    for axes, (name, duration_s, lanes) in zip(panels, recordings, strict=True):
        for height, marks in enumerate(lanes.values()):
            colour = style.INK if height == lane_count - 1 else style.BLUE
            bars = [(onset / seconds, length / seconds) for onset, length in marks]
            axes.broken_barh(
                bars, (height - 0.4, 0.8), color=colour, linewidth=0.3, rasterized=len(bars) > 500
            )
        axes.set_yticks(range(lane_count), [style.short_label(lane) for lane in lanes], size=8)
        axes.set(xlim=(0, duration_s / seconds), ylim=(lane_count - 0.4, -0.6))
        axes.set_title(style.short_label(name, 60))
        axes.tick_params(axis="y", length=0)
    panels[-1].set_xlabel(f"Time from the recording's start ({unit})")
    return figure


def burden(rows: Rows) -> Figure:
    """Each scorer's marked minutes per hour, with the recordings in order of their mean."""
    shares: dict[str, list[float]] = {}
    by_rater: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        shares.setdefault(row["recording"], []).append(row["share"])
        by_rater.setdefault(row["rater"], []).append(row)
    order = sorted(shares, key=lambda name: -float(np.mean(shares[name])))
    places = {name: place for place, name in enumerate(order, start=1)}
    figure = style.new_figure(7, 3.2)
    axes = figure.subplots()
    for index, (rater, own) in enumerate(by_rater.items()):
        axes.plot(
            [places[row["recording"]] for row in own],
            [60 * row["share"] for row in own],
            _MARKERS[index % len(_MARKERS)],
            fillstyle="none",
            markersize=4,
            label=style.short_label(rater),
            rasterized=len(rows) > 5000,
        )
    if len(order) <= 25:
        labels = [style.short_label(name, 14) for name in order]
        axes.set_xticks(list(places.values()), labels, rotation=45, ha="right")
    axes.set(xlabel="Recordings, from most to least marked", ylabel="Marked minutes per hour")
    axes.set(xlim=(0.4, len(order) + 0.6), ylim=(-0.02 * axes.get_ylim()[1], None))
    axes.grid(axis="y")
    if len(by_rater) <= len(_MARKERS):
        figure.legend(loc="outside upper center", ncols=min(len(by_rater), 4))
    return figure
