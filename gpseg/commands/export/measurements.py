"""Formants and trends, written to one file each for `gpseg.save`."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from gpseg.base.errors import ConfigError
from gpseg.commands.export.formats import by_ending, write_whole
from gpseg.commands.trend.formats import trend_record
from gpseg.io.plots.formants import plot_tracks
from gpseg.io.plots.trend import plot_trend
from gpseg.io.plots.vowel_chart import plot_chart
from gpseg.io.records import write_record
from gpseg.io.tables import formants as formant_tables
from gpseg.io.tables import trend as trend_tables
from gpseg.measurements.series import Trend
from gpseg.measurements.vowels import Formants

Measurement = Formants | Trend | Mapping[Any, Trend]


def save_measurement(result: Measurement, path: Path) -> None:
    """Write what `fit_formants` or `fit_trend` returned, in the format of the path's ending."""
    if isinstance(result, Formants):
        _save_formants(result, path)
    elif isinstance(result, Trend):
        _save_trends({(): result}, path)
    elif result and all(isinstance(trend, Trend) for trend in result.values()):
        _save_trends({_labels(key): trend for key, trend in result.items()}, path)
    else:
        raise ConfigError("cannot write this mapping: give one of trends, as fit_trend returns")


def _save_formants(formants: Formants, path: Path) -> None:
    writers: dict[str, Callable[[Path, Formants], None]] = {
        ".csv": formant_tables.write_csv,
        ".png": plot_tracks,
        ".chart.png": plot_chart,
        ".json": _formant_record,
    }
    write_whole(path, by_ending(path, writers), formants)


def _save_trends(trends: Mapping[tuple[str, ...], Trend], path: Path) -> None:
    """Write trends. Their labels have no headings, and go under series, series2 and so on."""
    names = [f"series{n}" if n > 1 else "series" for n in range(1, len(next(iter(trends))) + 1)]
    writers: dict[str, Callable[[Path, Mapping[tuple[str, ...], Trend]], None]] = {
        ".csv": partial(trend_tables.write_segments, by_names=names),
        ".points.csv": partial(trend_tables.write_points, by_names=names),
        ".png": plot_trend,
        ".json": partial(_trend_record, by_names=names),
    }
    write_whole(path, by_ending(path, writers), trends)


def _labels(key: object) -> tuple[str, ...]:
    return tuple(map(str, key if isinstance(key, tuple) else [key]))


def _formant_record(path: Path, formants: Formants) -> None:
    head = {"format": "gpseg-formants", "format_version": formant_tables.FORMAT_VERSION}
    names = {"files": formants.files, "speakers": formants.speakers}
    given = {key: value for key, value in names.items() if value is not None}
    write_record(path, head | formant_tables.to_record(formants) | given)


def _trend_record(path: Path, trends: Mapping[tuple[str, ...], Trend], by_names: list[str]) -> None:
    write_record(path, trend_record(trends, by_names))
