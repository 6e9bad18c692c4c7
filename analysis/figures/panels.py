"""Grids of small panels with common axes, one for each electrode or subject."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from analysis.figures.style import FAINT, PALETTE, new_figure, short_label

WIDTH_IN = 9.0
TIME_LABEL = "Time (ms)"
_LEFT_IN, _TOP_IN, _BOTTOM_IN, _LEGEND_ROW_IN = 0.75, 0.3, 0.55, 0.22
_LEGEND_COLUMNS = 3
_COLUMNS = (1, 2, 3, 2, 3, 3, 4, 4, 3, 5, 4, 4, 5, 5, 5, 4)  # for 1, 2, 3 … panels
_DASHES = ("solid", "dashed", "dotted")


@dataclass(frozen=True)
class Grid:
    """Laid out by hand, because automatic layout takes seconds with dozens of axes."""

    figure: Figure
    panels: list[Axes]

    def colour_bar(self, image: ScalarMappable, label: str, whole: bool = False) -> None:
        top, bottom = self.panels[0].get_position().y1, self.panels[-1].get_position().y0
        height = min(top - bottom, 2.2 / self.figure.get_figheight())
        axes = self.figure.add_axes((1 - 0.85 / WIDTH_IN, top - height, 0.013, height))
        ticks = MaxNLocator(5, integer=whole)
        self.figure.colorbar(image, cax=axes, label=label, ticks=ticks)


def panel_grid(
    titles: Sequence[str], y_label: str, *, legend_entries: int = 0, colour_bar: bool = False
) -> Grid:
    """Only the outer panels show tick labels, so give all of them the same limits."""
    count = len(titles)
    columns = _COLUMNS[count - 1] if count <= len(_COLUMNS) else 5
    rows = -(-count // columns)
    legend_in = _LEGEND_ROW_IN * -(-legend_entries // _LEGEND_COLUMNS)
    panel_in = {1: 3.0, 2: 2.3, 3: 1.9, 4: 1.55, 5: 1.3}[columns]
    height_in = _TOP_IN + legend_in + rows * panel_in + _BOTTOM_IN
    figure = new_figure(WIDTH_IN, height_in, layout=False)
    bottom, top = _BOTTOM_IN / height_in, 1 - (_TOP_IN + legend_in) / height_in
    cells = figure.add_gridspec(
        rows,
        columns,
        left=_LEFT_IN / WIDTH_IN,
        right=1 - (1.05 if colour_bar else 0.25) / WIDTH_IN,
        bottom=bottom,
        top=top,
        wspace=0.12,
        hspace=0.33 / (panel_in - 0.33),
    )
    panels = []
    for place, title in enumerate(titles):
        axes = figure.add_subplot(cells[divmod(place, columns)])
        axes.set_title(short_label(title), y=1, pad=3, size=9)
        axes.xaxis.set_major_locator(MaxNLocator(4 if columns > 2 else 8, steps=[1, 2, 2.5, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(4 if columns > 3 else 7, steps=[1, 2, 5, 10]))
        axes.tick_params(
            labelsize=8,
            length=2,
            labelleft=not place % columns,
            labelbottom=place + columns >= count,
        )
        panels.append(axes)
    figure.supxlabel(TIME_LABEL, size=9, y=0.08 / height_in)
    figure.supylabel(y_label, size=9, x=0.1 / WIDTH_IN, y=(bottom + top) / 2)
    return Grid(figure, panels)


def line_panels(
    titles: Sequence[str],
    times_s: np.ndarray,
    lines: Mapping[str, np.ndarray],
    y_label: str,
    *,
    negative_up: bool = False,
    ordered: bool = False,
    counts_to: int | None = None,
    styles: Sequence[dict] = (),
) -> Grid:
    """Each line is panels × times. ``ordered`` lines go from dark to light.

    With ``counts_to`` the lines are steps, on an axis of whole numbers up to that.
    """
    grid = panel_grid(titles, y_label, legend_entries=len(lines))
    styles = styles or _line_styles(len(lines), ordered)
    values = np.array(list(lines.values()), dtype=float)
    finite = np.append(values[np.isfinite(values)], [0, counts_to or 0])
    margin = 0.05 * np.ptp(finite) or 1
    limits = (finite.min() - margin, finite.max() + margin)
    for place, axes in enumerate(grid.panels):
        axes.axhline(0, color=FAINT, linewidth=1, zorder=0)
        axes.axvline(0, color=FAINT, linewidth=1, zorder=0)
        for line, style in zip(values[:, place], styles, strict=True):
            steps = "steps-mid" if counts_to else "default"
            axes.plot(1000 * times_s, line, drawstyle=steps, **{"linewidth": 1.2, **style})
        axes.set_xlim(1000 * times_s[0], 1000 * times_s[-1])
        axes.set_ylim(limits[::-1] if negative_up else limits)
        if counts_to:
            axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    grid.figure.legend(
        [Line2D([], [], **style) for style in styles],
        [short_label(name, 44) for name in lines],
        loc="upper center",
        ncols=_LEGEND_COLUMNS,
        borderaxespad=0.1,
    )
    return grid


def _line_styles(count: int, ordered: bool) -> list[dict]:
    if ordered:
        return [{"color": colour} for colour in colormaps["viridis"](np.linspace(0, 0.85, count))]
    colours = PALETTE[:7]  # the last, yellow, is too faint for a thin line
    return [
        {"color": colours[line % 7], "linestyle": _DASHES[line // 7 % len(_DASHES)]}
        for line in range(count)
    ]


def edges_around(centres: np.ndarray, lone_width: float) -> tuple[float, float]:
    """The outer edges of evenly spaced cells, for an image's extent."""
    half = (centres[1] - centres[0] if len(centres) > 1 else lone_width) / 2
    return float(centres[0] - half), float(centres[-1] + half)


def symmetric_limit(values: np.ndarray, percentile: float = 100) -> float:
    """A colour limit above zero, whatever the values."""
    finite = np.abs(values[np.isfinite(values)])
    return (float(np.percentile(finite, percentile)) if finite.size else 0) or 1.0
