"""A series with its fitted lines, over the probability of a change at each time."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gpseg.base.text import shorten
from gpseg.io.plots.picture import ACCENT, picture
from gpseg.io.tables.trend import Trends, labelled
from gpseg.measurements.series import Times, Trend, clock_label, time_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW_VALUES = 1500  # to draw as dots
_MOST_PANELS = 12


def plot_trend(
    path: Path, trends: Trends, title: str = "", time_name: str = "time", value_name: str = "value"
) -> None:
    """The values and the lines, over the probability of a change; or a panel for each series."""
    each = labelled(trends)
    if () in each:
        _plot_one(path, each[()], title, time_name, value_name)
        return
    shown = list(each.items())[:_MOST_PANELS]
    if len(shown) < len(each):
        title += f": the first {len(shown)} of {len(each)} series"
    with picture(path, title, (11, 1 + 2 * len(shown))) as figure:
        panels = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
        for axes, (key, trend) in zip(panels, shown, strict=True):
            _draw_fit(axes, trend, value_name)
            axes.set_title(shorten(", ".join(key), 80), loc="left", parse_math=False)
        panels[-1].set_xlabel(time_name, parse_math=False)


def _plot_one(path: Path, trend: Trend, title: str, time_name: str, value_name: str) -> None:
    with picture(path, title, (11, 6)) as figure:
        above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        _draw_fit(above, trend, value_name)
        below.plot(_places(trend), trend.change_probability, color=ACCENT, drawstyle="steps-mid")
        below.set_ylim(0, max(1.1 * trend.change_probability.max(), 0.05))
        below.set_ylabel("P(change here)")
        below.set_xlabel(time_name, parse_math=False)
        below.set_title(f"P(no change at all) = {trend.no_change_probability:.2g}", loc="right")


def _draw_fit(axes: "Axes", trend: Trend, value_name: str) -> None:
    """The values, any cycle, the lines, and a band over each change's interval."""
    times = _places(trend)
    row_of = {label: i for i, label in enumerate(time_labels(trend.times, trend.is_time_of_day))}
    marker = "." if len(times) <= _FEW_VALUES else ""
    axes.plot(times, trend.values, color="0.55", marker=marker, markersize=4, lw=0.5)
    axes.plot(times[trend.is_outlier], trend.values[trend.is_outlier], "kx")
    if trend.cycle is not None:
        axes.plot(times, trend.fitted + trend.cycle, color=ACCENT, lw=0.6, alpha=0.5)
    cuts = np.array([row_of[segment.start] for segment in trend.segments[1:]], np.intp)
    broken = np.insert(times, cuts, times[cuts]), np.insert(trend.fitted, cuts, np.nan)
    axes.plot(*broken, color=ACCENT, lw=2)
    for segment in trend.segments:
        if segment.earliest is not None and segment.latest is not None:
            first, last = times[max(row_of[segment.earliest] - 1, 0)], times[row_of[segment.latest]]
            axes.axvspan(first, last, color=ACCENT, alpha=0.12, lw=0)
    axes.set_ylabel(value_name, parse_math=False)
    if trend.times.dtype.kind == "m":
        axes.xaxis.set_major_formatter(lambda h, _: clock_label(3600 * h, trend.is_time_of_day))


def _places(trend: Trend) -> Times:
    """The times as an axis takes them: durations in hours."""
    return trend.times / np.timedelta64(1, "h") if trend.times.dtype.kind == "m" else trend.times
