"""The files that ``trend`` can write."""

from dataclasses import dataclass
from pathlib import Path

from gpseg.batch.formats import Format
from gpseg.io.plots.trend import plot_trend
from gpseg.io.tables.series import Key, Reading
from gpseg.io.tables.trend import write_points, write_segments
from gpseg.series import Trend


@dataclass(frozen=True, eq=False)
class Fitted:
    """A table's trends, what they were fitted to, and the file's name."""

    trends: dict[Key, Trend]
    reading: Reading
    title: str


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
