"""Figures of the trials themselves: images with each method's picks, and averages."""

from collections.abc import Mapping, Sequence
from itertools import cycle, groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.erp.peaks.picks import Floats, Picks
from analysis.figures.style import (
    BLUE,
    DIVERGING,
    FAINT,
    GREEN,
    INK,
    ORANGE,
    PALETTE,
    PURPLE,
    new_figure,
    short_label,
)

_MARKERS = (("X", ORANGE), ("o", GREEN), ("^", PURPLE), ("s", BLUE), ("D", INK))
_COLUMNS = 4


def trial_images(
    trials_uv: Floats,
    times_s: Floats,
    picks: Mapping[str, Mapping[str, Picks]],
    levels: Sequence[str] = (),
    level_name: str = "condition",
) -> Figure:
    """Per method, the trials as an image with its picks, above the average with the same picks.

    `trials_uv` is trials x samples in the order to show, `picks[method][peak]` follows that order,
    and `levels` labels each trial with its `level_name`.
    """
    columns = min(len(picks), _COLUMNS)
    bands = -(-len(picks) // columns)
    figure = new_figure(min(10.5, 2 + 3.6 * columns), 5.2 * bands)
    grid = figure.subplots(2 * bands, columns, squeeze=False, height_ratios=[3, 2] * bands)
    times_ms = 1000 * times_s
    limit_uv = float(np.percentile(np.abs(trials_uv), 99)) or 1.0
    extent = (times_ms[0], times_ms[-1], 0.5, len(trials_uv) + 0.5)
    size = float(np.clip(220 / len(trials_uv), 2, 4.5))
    panels = list(zip(grid[::2].flat, grid[1::2].flat, strict=True))
    for place, (method, (above, below)) in enumerate(zip(picks, panels, strict=False)):
        image = above.imshow(trials_uv, DIVERGING, aspect="auto", origin="lower", extent=extent)
        image.set(clim=(-limit_uv, limit_uv), interpolation="nearest")
        above.set(title=short_label(method), autoscale_on=False)
        above.sharex(below)
        below.sharey(panels[0][1])
        _label_trials(above, levels)
        _waveform_axes(below, times_ms)
        below.plot(times_ms, trials_uv.mean(axis=0), color=INK, label="average", zorder=3)
        for (peak, found), (marker, colour) in zip(picks[method].items(), cycle(_MARKERS)):
            at_ms, rows = 1000 * found.latency_s, np.arange(1, len(trials_uv) + 1)
            above.plot(at_ms, rows, marker, mfc="white", mec=INK, mew=size / 8, markersize=size)
            name = short_label(peak, 10)
            below.plot(at_ms, found.amplitude_uv, marker, c=colour, ms=3.5, mew=0, label=name)
        below.set_xlabel("Time (ms)")
        above.tick_params(labelbottom=False)
        if place % columns:
            above.tick_params(labelleft=False)
            below.tick_params(labelleft=False)
        else:
            above.set_ylabel(f"Trials, by {short_label(level_name)}" if any(levels) else "Trial")
            below.set_ylabel("µV (negative up)")
    for above, below in panels[len(picks) :]:
        above.remove()
        below.remove()
    panels[0][1].invert_yaxis()
    figure.colorbar(image, ax=grid[0].tolist(), label="µV", pad=0.02)
    handles, labels = panels[0][1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=6, markerscale=1.8)
    return figure


def averages_by_level(
    averages_uv: Mapping[str, Floats], times_s: Floats, level_name: str = "condition"
) -> Figure:
    """One panel per level from subjects x samples (NaN rows where a subject has no trials)."""
    titles = [
        f"{level_name.capitalize()} {level}" if level[0].isdigit() else level
        for level in averages_uv
    ]
    figure, panels = _waveform_grid(titles, times_s, columns=3)
    for axes, subjects_uv in zip(panels, averages_uv.values(), strict=True):
        for subject_uv, colour in zip(subjects_uv, cycle(PALETTE[:6])):
            axes.plot(1000 * times_s, subject_uv, color=colour, linewidth=0.7, alpha=0.7)
        with_trials = subjects_uv[~np.isnan(subjects_uv[:, 0])]
        axes.plot(1000 * times_s, with_trials.mean(axis=0), color=INK, linewidth=2.2)
    return figure


def averages_with_latencies(
    averages_uv: Mapping[str, Floats],
    times_s: Floats,
    latencies_s: Mapping[str, Mapping[str, float]],
) -> Figure:
    """Each subject's average, with the latencies (NaN for none) that an algorithm started from."""
    figure, panels = _waveform_grid(list(averages_uv), times_s, columns=_COLUMNS)
    for axes, (subject, average_uv) in zip(panels, averages_uv.items(), strict=True):
        axes.plot(1000 * times_s, average_uv, color=INK, linewidth=1.2)
        for (peak, at_s), (marker, colour) in zip(latencies_s[subject].items(), cycle(_MARKERS)):
            if not np.isnan(at_s):
                point = (1000 * at_s, float(np.interp(at_s, times_s, average_uv)))
                axes.plot(*point, marker, color=colour)
                offset = (0, 6 if point[1] < 0 else -13)
                name = short_label(peak, 10)
                axes.annotate(name, point, offset, textcoords="offset points", ha="center", size=8)
        axes.margins(y=0.16)
    return figure


def _waveform_grid(titles: list[str], times_s: Floats, columns: int) -> tuple[Figure, list[Axes]]:
    columns = min(columns, len(titles))
    rows = -(-len(titles) // columns)
    figure = new_figure(min(10.5, 2.5 + 3 * columns), 0.7 + 2.1 * rows)
    panels = list(figure.subplots(rows, columns, squeeze=False, sharey=True).flat)
    for axes, title in zip(panels, titles, strict=False):
        axes.set_title(short_label(title, 32))
        _waveform_axes(axes, 1000 * times_s)
    for axes in panels[len(titles) :]:
        axes.remove()
    panels[0].invert_yaxis()
    figure.supxlabel("Time (ms)", size=9)
    figure.supylabel("µV (negative up)", size=9)
    return figure, panels[: len(titles)]


def _waveform_axes(axes: Axes, times_ms: Floats) -> None:
    axes.axhline(0, color=FAINT, linewidth=1, zorder=0)
    axes.axvline(0, color=FAINT, linewidth=1, zorder=0)
    axes.set_xlim(times_ms[0], times_ms[-1])
    axes.locator_params(nbins=5)


def _label_trials(axes: Axes, levels: Sequence[str]) -> None:
    """Name each run of equal levels at its middle, with a line between runs."""
    if not any(levels):
        axes.locator_params(axis="y", integer=True, min_n_ticks=1)
        return
    runs = [(level, len(list(trials))) for level, trials in groupby(levels)]
    counts = np.array([count for _, count in runs])
    ends = counts.cumsum() + 0.5
    axes.set_yticks(ends - counts / 2, [short_label(level or "none", 14) for level, _ in runs])
    for end in ends[:-1]:
        axes.axhline(end, color=INK, linewidth=0.4)
