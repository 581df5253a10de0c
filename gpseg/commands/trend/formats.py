"""The files that ``trend`` can write."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpseg.batch.formats import Format
from gpseg.io.plots.trend import plot_trend
from gpseg.io.tables.series import Key, Reading
from gpseg.io.tables.trend import FORMAT_VERSION, to_record, write_points, write_segments
from gpseg.measurements.series import Trend


@dataclass(frozen=True, eq=False)
class Fitted:
    """A table's trends, what they were fitted to, and the file's name."""

    trends: dict[Key, Trend]
    reading: Reading
    title: str


def trend_record(
    trends: Mapping[Key, Trend], by_names: Sequence[str], **about: Any
) -> dict[str, Any]:
    """The content of the JSON record. ``about`` says how the trends were found."""
    head = {"format": "gpseg-trend", "format_version": FORMAT_VERSION, **about}
    return head | describe_each(trends, by_names, to_record)


def describe_each(
    trends: Mapping[Key, Trend],
    by_names: Sequence[str],
    describe: Callable[[Trend], dict[str, Any]],
) -> dict[str, Any]:
    """The description of the only trend or, under ``series``, of each with its labels."""
    if not by_names:
        return describe(trends[()])
    return {
        "series": [
            {"by": dict(zip(by_names, key, strict=True))} | describe(trend)
            for key, trend in trends.items()
        ]
    }


def _segments(path: Path, fitted: Fitted) -> None:
    write_segments(path, fitted.trends, fitted.reading.by_names)


def _points(path: Path, fitted: Fitted) -> None:
    write_points(path, fitted.trends, fitted.reading.by_names)


def _picture(path: Path, fitted: Fitted) -> None:
    reading = fitted.reading
    plot_trend(path, fitted.trends, fitted.title, reading.time_name, reading.value_name)


FORMATS = {
    "csv": Format(".trend.csv", _segments, is_text=True),
    "points": Format(".trend.points.csv", _points, is_text=True),
    "png": Format(".trend.png", _picture),
}
