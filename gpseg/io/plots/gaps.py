"""Filled gaps, each drawn with the sound beside it and the posterior's uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gpseg.dsp.arrays import Floats, Mask
from gpseg.io.plots.picture import picture

_LEAST_MARGIN_S = 0.005


@dataclass(frozen=True)
class Panel:
    """One channel's sound around a filled gap.

    Attributes:
        start_s: The time of the first sample.
        channel: From 0.
        observed: Which samples were recorded, and not filled.
        gap: The samples of the gap that the panel is about.
        deviation: The posterior standard deviation of each of those.
    """

    start_s: float
    channel: int
    samples: Floats
    observed: Mask
    gap: slice
    deviation: Floats


def plot_gaps(path: Path, panels: Sequence[Panel], rate: int, title: str) -> None:
    """Write a PNG with a row for each panel."""
    with picture(path, title, (10, 0.8 + 2.2 * max(len(panels), 1))) as figure:
        if not panels:
            figure.text(0.5, 0.5, "no gaps", horizontalalignment="center")
            return
        rows = figure.subplots(len(panels), squeeze=False)[:, 0]
        for axes, panel in zip(rows, panels, strict=True):
            gap, times_s = panel.gap, panel.start_s + np.arange(len(panel.samples)) / rate
            margin = max(gap.stop - gap.start, round(_LEAST_MARGIN_S * rate))
            shown = slice(max(gap.start - margin, 0), gap.stop + margin)
            recorded = np.where(panel.observed, panel.samples, np.nan)
            filled = np.where(panel.observed, np.nan, panel.samples)
            low, high = (panel.samples[gap] + sign * 2 * panel.deviation for sign in (-1, 1))
            axes.plot(times_s[shown], recorded[shown], color="0.2", linewidth=0.8, label="recorded")
            axes.plot(times_s[shown], filled[shown], color="C0", linewidth=1.0, label="filled")
            axes.fill_between(times_s[gap], low, high, alpha=0.3, linewidth=0, label="2 deviations")
            axes.set(ylabel=f"channel {panel.channel + 1}", xmargin=0)
            axes.set_title(
                f"deviation up to {panel.deviation.max():.2g}", loc="right", size="small"
            )
            axes.ticklabel_format(axis="x", useOffset=False)
        axes.set_xlabel("seconds")
        figure.legend(
            *axes.get_legend_handles_labels(), loc="outside lower right", ncols=3, frameon=False
        )
