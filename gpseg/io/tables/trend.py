"""Trends as tables and as a record.

A table holds one trend, or several under their labels, which fill its last columns.
"""

import csv
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.io.tables.cells import as_text
from gpseg.measurements.series import Segment, Trend, time_labels

FORMAT_VERSION = 1

Trends = Trend | Mapping[tuple[str, ...], Trend]
_Rows = Iterable[Sequence[float | str | None]]


def write_segments(path: Path, trends: Trends, by_names: Sequence[str] = ()) -> None:
    """One row a segment, with the change that opens it."""
    header = [field.name for field in fields(Segment)]
    _write_csv(path, header, trends, by_names, lambda trend: map(astuple, trend.segments))


def write_points(path: Path, trends: Trends, by_names: Sequence[str] = ()) -> None:
    """One row a time: the value, the lines, the probability of a change there, and any cycle."""
    has_cycle = any(trend.periods for trend in labelled(trends).values())

    def points(trend: Trend) -> _Rows:
        rows = np.arange(len(trend.times)) if trend.rows is None else trend.rows
        columns = [trend.values, trend.fitted, trend.change_probability.round(6), trend.is_outlier]
        if has_cycle:
            columns.append(0 * trend.fitted if trend.cycle is None else trend.cycle)
        times = time_labels(trend.times, trend.is_time_of_day)
        return zip(rows.tolist(), times, *(column.tolist() for column in columns), strict=True)

    header = ["row", "time", "value", "fitted", "change_probability", "outlier"]
    if has_cycle:
        header.append("cycle")
    _write_csv(path, header, trends, by_names, points)


def labelled(trends: Trends) -> Mapping[tuple[str, ...], Trend]:
    """The trends under their labels. A lone one has none."""
    return {(): trends} if isinstance(trends, Trend) else trends


def to_record(trend: Trend) -> dict[str, Any]:
    """A trend for its JSON record, less the arrays, which `write_points` writes."""
    left_out = "segments", "cycle", "rows", "is_time_of_day"
    kept = {
        k: v for k, v in vars(trend).items() if k not in left_out and not isinstance(v, np.ndarray)
    }
    return kept | {"segments": [asdict(segment) for segment in trend.segments]}


def cell(value: float | str | None, digits: int = 15) -> str:
    """A number without a needless ``.0``, a date as it is, or nothing for None."""
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:.{digits}g}"


def _write_csv(
    path: Path,
    header: Sequence[str],
    trends: Trends,
    by_names: Sequence[str],
    rows_of: Callable[[Trend], _Rows],
) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        distinct = (f"by_{name}" if name in header else name for name in by_names)
        writer.writerow([*header, *map(as_text, distinct)])
        for key, trend in labelled(trends).items():
            writer.writerows([*map(cell, row), *map(as_text, key)] for row in rows_of(trend))
