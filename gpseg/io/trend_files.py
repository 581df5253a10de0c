"""A trend as tables, as a record and as a picture."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.io.picture import ACCENT, picture
from gpseg.series import Segment, Series, Trend

FORMAT_VERSION = 1

_FEW_VALUES = 1500  # to draw as dots


def write_segments(path: Path, trend: Trend) -> None:
    """One row a segment."""
    _write_csv(path, [field.name for field in fields(Segment)], map(astuple, trend.segments))


def write_points(path: Path, trend: Trend, series: Series) -> None:
    """One row a time: the value, the fit, and the probability of a change there."""
    columns = series.rows, trend.values, trend.fitted, trend.change_probability.round(6)
    rows, *numbers = (column.tolist() for column in columns)
    outliers = trend.is_outlier.astype(int).tolist()
    header = "row", "time", "value", "fitted", "change_probability", "outlier"
    _write_csv(path, header, zip(rows, series.labels(), *numbers, outliers, strict=True))


def to_record(trend: Trend) -> dict[str, Any]:
    """All but the arrays, which `write_points` holds."""
    scalars = {k: v for k, v in vars(trend).items() if not isinstance(v, np.ndarray | tuple)}
    return scalars | {"segments": [asdict(segment) for segment in trend.segments]}


def write_picture(path: Path, trend: Trend, title: str, time_name: str, value_name: str) -> None:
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


def cell(value: float | str, digits: int = 15) -> str:
    """A number without a needless ``.0``, or a date as it is."""
    return value if isinstance(value, str) else f"{value:.{digits}g}"


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[float | str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(map(cell, row) for row in rows)
