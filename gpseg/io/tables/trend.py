"""A trend as tables and as a record."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.series import Segment, Series, Trend

FORMAT_VERSION = 1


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


def cell(value: float | str, digits: int = 15) -> str:
    """A number without a needless ``.0``, or a date as it is."""
    return value if isinstance(value, str) else f"{value:.{digits}g}"


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[float | str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(map(cell, row) for row in rows)
