"""A series with its fitted lines, over the probability of a change at each time."""

from pathlib import Path

import numpy as np

from gpseg.io.plots.picture import ACCENT, picture
from gpseg.series import Trend

_FEW_VALUES = 1500  # to draw as dots


def plot_trend(path: Path, trend: Trend, title: str, time_name: str, value_name: str) -> None:
    """The values and the lines, over the probability of a change at each time."""
    starts = np.array([segment.start for segment in trend.segments], trend.times.dtype)
    cuts = np.searchsorted(trend.times, starts[1:])
    with picture(path, title, (11, 6)) as figure:
        above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        marker = "." if len(trend.times) <= _FEW_VALUES else ""
        above.plot(trend.times, trend.values, color="0.55", marker=marker, markersize=4, lw=0.5)
        above.plot(trend.times[trend.is_outlier], trend.values[trend.is_outlier], "kx")
        broken = (
            np.insert(trend.times, cuts, trend.times[cuts]),
            np.insert(trend.fitted, cuts, np.nan),
        )
        above.plot(*broken, color=ACCENT, lw=2)
        above.set_ylabel(value_name, parse_math=False)
        below.plot(trend.times, trend.change_probability, color=ACCENT, drawstyle="steps-mid")
        below.set_ylim(0, max(1.1 * trend.change_probability.max(), 0.05))
        below.set_ylabel("P(change here)")
        below.set_xlabel(time_name, parse_math=False)
        below.set_title(f"P(no change at all) = {trend.no_change_probability:.2g}", loc="right")
