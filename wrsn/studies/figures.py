"""Means with their intervals, drawn at the size of a journal's column."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import accumulate, pairwise
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from wrsn.studies.estimates import Estimate

Panel = Mapping[str, Sequence[Estimate]]
"""Each series by name, with an estimate for each position."""

COLUMN_IN, PAGE_IN = 3.5, 7.16
# Okabe and Ito's colours, without their yellow. Markers and dashes tell the series apart in grey as well.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^Dv<>PXh"
DASHES = ("-", "--", "-.", ":")

_STYLE: dict[str, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.8,
    "text.parse_math": False,  # labels come from users
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "wrsn",
}


@contextmanager
def paper_style() -> Iterator[None]:
    """Build and render figures inside this. It sets the user's own style aside."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def interval_figure(
    panels: Mapping[str, Panel],
    positions: Sequence[float] | Sequence[str],
    *,
    setting: str,
    metric: str,
    legend: str = "",
    zero: bool = False,
    styles: Sequence[int] | None = None,
) -> Figure:
    """Lines over numeric ``positions``, or a row of dots for each named one. ``panels`` are keyed by their titles.

    ``setting`` labels the positions and ``metric`` the estimates. ``zero`` draws the line of no difference.
    ``styles`` numbers each series' looks, so that it can keep them from one figure to the next.
    """
    named = isinstance(positions[0], str)
    names = list(next(iter(panels.values())))
    metric = "\n".join(textwrap.fill(line, 34) for line in metric.splitlines())
    columns = 2 if len(panels) == 4 else min(3, len(panels))
    rows, width_in = math.ceil(len(panels) / columns), COLUMN_IN if columns == 1 else PAGE_IN
    entries_in = sorted((0.45 + 0.07 * len(name) for name in names), reverse=True)
    legend_columns = max(1, sum(total_in <= width_in for total_in in accumulate(entries_in)))
    legend_in = 0.2 + 0.17 * math.ceil(len(names) / legend_columns) if any(names) else 0
    panel_in = 0.75 + len(positions) * (0.14 + 0.08 * len(names)) if named else 2.3
    figure = Figure(figsize=(width_in, rows * panel_in + legend_in), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True).flat)
    for number, (axes, (title, panel)) in enumerate(zip(grid, panels.items(), strict=False)):
        _draw(axes, panel, positions, styles or range(len(names)))
        if zero:
            (axes.axvline if named else axes.axhline)(0, color="0.35", linewidth=0.6, zorder=1)
        axes.set_title(textwrap.fill(title, 36))
        if number + columns >= len(panels):
            axes.set_xlabel(metric if named else setting)
            axes.tick_params(labelbottom=True)
        if number % columns == 0:
            axes.set_ylabel("" if named else metric)
    for axes in grid[len(panels) :]:
        axes.remove()
    if any(names):
        handles = [container.lines[0] for container in grid[0].containers]
        figure.legend(handles, names, title=legend, loc="outside upper center", ncols=legend_columns, columnspacing=1)
    return figure


def render(figure: Figure) -> dict[str, bytes]:
    """The figure as ``svg`` and ``pdf``. They hold no date, so equal results give equal files."""
    files = {}
    for suffix, date in (("svg", "Date"), ("pdf", "CreationDate")):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=suffix, metadata={date: None})
        figure.set_layout_engine("none")  # laying out is half the work, and is done
        files[suffix] = buffer.getvalue()
    return files


def _draw(axes: Axes, panel: Panel, positions: Sequence[float] | Sequence[str], styles: Sequence[int]) -> None:
    named = isinstance(positions[0], str)
    places = [float(row) for row in range(len(positions))] if named else [float(each) for each in positions]
    logarithmic = not named and len(places) > 2 and 0 < 50 * min(places) <= max(places)
    for number, estimates in enumerate(panel.values()):
        # Series stand a little apart, so that one interval does not hide another.
        shift = number - (len(panel) - 1) / 2
        if named:
            shifted = [place + shift * 0.7 / len(panel) for place in places]
        elif logarithmic:
            shifted = [place * (max(places) / min(places)) ** (0.008 * shift) for place in places]
        else:
            shifted = [place + 0.008 * shift * (max(places) - min(places)) for place in places]
        order = sorted(range(len(places)), key=places.__getitem__)
        at, means, halves = zip(*((shifted[index], *_mean_and_half(estimates[index])) for index in order), strict=True)
        style = styles[number]
        looks: dict[str, Any] = {"color": COLOURS[style % len(COLOURS)], "marker": MARKERS[style % len(MARKERS)]}
        looks |= {"capsize": 1.8, "elinewidth": 0.8, "markeredgewidth": 0.8}
        if named:
            axes.errorbar(means, at, xerr=halves, linestyle="none", **looks)
        else:
            axes.errorbar(at, means, yerr=halves, linestyle=DASHES[style % len(DASHES)], **looks)
    axes.grid(axis="x" if named else "y")
    axes.locator_params(axis="x" if named else "y", nbins=4 if named else 6)
    if named:
        axes.set_yticks(places, [textwrap.fill(str(position), 24) for position in positions])
        axes.set_ylim(len(places) - 0.5, -0.5)
        return
    if logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    spread = sorted(math.log(place) if logarithmic else place for place in places)
    if logarithmic or all(b - a >= (spread[-1] - spread[0]) / 10 for a, b in pairwise(spread)):
        ticks = sorted(places)[:: math.ceil(len(places) / 9)]
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])


def _mean_and_half(found: Estimate) -> tuple[float, float]:
    if found.mean is None:
        return math.nan, math.nan
    return found.mean, math.nan if found.high is None else found.high - found.mean
