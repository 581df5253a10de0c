"""Vowels in the plane of F1 and F2, with both axes reversed, as phoneticians draw them."""

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gpseg.base.text import shorten
from gpseg.dsp.arrays import Floats
from gpseg.io.plots.picture import picture
from gpseg.measurements.vowels import Formants

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 40  # the commonest; the rest are drawn in grey
_MOST_DOTS = 5000  # for a label
_FEWEST_FOR_ELLIPSE = 5


def plot_chart(path: Path, formants: Formants, title: str = "") -> None:
    """A dot a row, and each label at its mean. Lobanov scores are drawn if there are any."""
    scores = formants.lobanov
    is_scored = scores is not None and np.isfinite(scores).any()
    places = (scores if scores is not None and is_scored else formants.formants_hz)[:, [1, 0]]
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row in np.flatnonzero(np.isfinite(places).all(axis=1)).tolist():
        rows_of[formants.intervals[row].label if formants.intervals else ""].append(row)
    labels = sorted(rows_of, key=lambda label: -len(rows_of[label]))
    with picture(path, title, (8, 7)) as figure:
        axes = figure.subplots()
        for number, label in enumerate(labels[:_MOST_LABELS]):
            rows = rows_of[label]
            points = None if formants.points is None else formants.points[rows]
            _draw_vowel(axes, places[rows], points, label, f"C{number}")
        rare = [row for label in labels[_MOST_LABELS:] for row in rows_of[label]]
        axes.plot(*places[rare].T, ".", color="0.7", zorder=0)
        unit = "Lobanov score" if is_scored else "Hz"
        axes.set(xlabel=f"F2 ({unit})", ylabel=f"F1 ({unit})")
        axes.invert_xaxis()
        axes.invert_yaxis()


def _draw_vowel(
    axes: "Axes", places: Floats, points: Floats | None, label: str, colour: str
) -> None:
    """Draw one label's tokens, whose ``places`` are (rows, 2), as F2 and F1.

    If they were measured at several ``points`` of the vowel, an arrow joins the mean at each.
    Otherwise an ellipse shows one standard deviation.
    """
    axes.plot(*places[:: 1 + len(places) // _MOST_DOTS].T, ".", color=colour, alpha=0.4)
    centre = places.mean(axis=0)
    if points is not None and np.ptp(points):
        course = np.array([places[points == point].mean(axis=0) for point in np.unique(points)])
        axes.plot(*course[:-1].T, color=colour, lw=2)
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": 2, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", course[-1], course[-2], arrowprops=arrow)
        centre = course[0]
    elif len(places) >= _FEWEST_FOR_ELLIPSE:
        variances, directions = np.linalg.eigh(np.cov(places.T))
        angles = np.linspace(0, 2 * np.pi, 60)
        ring = np.c_[np.cos(angles), np.sin(angles)] * np.sqrt(abs(variances)) @ directions.T
        axes.plot(*(centre + ring).T, color=colour, lw=1)
    axes.annotate(shorten(label, 12), centre, size=16, ha="center", va="center", parse_math=False)
