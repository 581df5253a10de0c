"""Changes of trend, in a table or an array."""

import os
from dataclasses import asdict, dataclass
from pathlib import Path

from numpy.typing import ArrayLike

from gpseg import progress
from gpseg.batch.formats import Format, suffixes_of, writers_of
from gpseg.batch.task import Report
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import Config, Overrides, configure
from gpseg.errors import ConfigError, InputError
from gpseg.io.plots.trend import plot_trend
from gpseg.io.tables.series import TableOptions, read_series
from gpseg.io.tables.trend import FORMAT_VERSION, cell, to_record, write_points, write_segments
from gpseg.series import Series, Trend
from gpseg.trend.settings import TrendSettings

_MOST_PRINTED = 30  # segments


def fit_trend(
    data: str | os.PathLike[str] | ArrayLike,
    times: ArrayLike | None = None,
    *,
    time: str | int | None = None,
    value: str | int | None = None,
    continuous: bool = False,
    date_order: str | None = None,
    decimal: str | None = None,
    config: Config = None,
    overrides: Overrides = None,
) -> Trend:
    """Find where a series changes its level or slope. There is no penalty to set.

    Args:
        data: A table's path, or the values, with NaN for a missing one.
        times: The values' times, as numbers or dates. Without them, 0, 1, 2...
        time: The table's column of times: a heading, a number from 1, or 0 to count rows.
        value: Its column of values.
        continuous: Make the lines meet.
        date_order: ``dmy``, ``mdy`` or ``ymd``, for a table whose dates leave it open.
        decimal: ``"."`` or ``","``, for a table whose numbers leave it open.
        config: A YAML file, a preset's name, or a mapping of keys.
        overrides: Keys that replace the config's, such as ``{"gamma": 0}``.

    Raises:
        InputError: The series cannot be read, or has fewer than three values.
        ConfigError: The config or an argument is wrong.
    """
    options = TableOptions(time, value, date_order, decimal)
    task = TrendTask(configure(find_method("trend"), config, overrides), options, continuous)
    if isinstance(data, str | os.PathLike):
        if times is not None:
            raise ConfigError("times is for an array; name a table's column with time")
        return task.fit(read_series(Path(data), options)[0], str(data))
    if options != TableOptions():
        raise ConfigError("time, value, date_order and decimal are for a table, not an array")
    return task.fit(Series.of(data, times, "the array"), "the array")


@dataclass(frozen=True, eq=False)
class Fitted:
    """A trend, its series, and the names of the file and of the two columns."""

    trend: Trend
    series: Series
    title: str
    time_name: str
    value_name: str


FORMATS: dict[str, Format[Fitted]] = {
    "csv": Format(".trend.csv", lambda path, f: write_segments(path, f.trend), is_text=True),
    "points": Format(
        ".trend.points.csv", lambda path, f: write_points(path, f.trend, f.series), is_text=True
    ),
    "png": Format(
        ".trend.png", lambda path, f: plot_trend(path, f.trend, f.title, f.time_name, f.value_name)
    ),
}


@dataclass(frozen=True)
class TrendTask:
    """``trend``, with all its options."""

    settings: TrendSettings
    table: TableOptions
    continuous: bool
    formats: tuple[str, ...] = ()

    record_suffix = ".trend.json"
    extensions = (".csv", ".tsv", ".txt", ".dat", ".xlsx")

    @property
    def suffixes(self) -> tuple[str, ...]:
        return suffixes_of(FORMATS, self.formats)

    def fit(self, series: Series, name: str) -> Trend:
        from gpseg.trend.analysis import analyse  # numba is slow to import, and help needs none

        try:
            with progress.step("fitting"):
                return analyse(series, self.settings, self.continuous)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def run(self, source: Path) -> Report:
        series, time_name, value_name = read_series(source, self.table)
        trend = self.fit(series, str(source))
        record = {
            "format": "gpseg-trend",
            "format_version": FORMAT_VERSION,
            "source": {"path": str(source.resolve()), "time": time_name, "value": value_name},
            "config": asdict(self.settings),
            "continuous": self.continuous,
            **to_record(trend),
        }
        writers = writers_of(FORMATS, Fitted(trend, series, source.name, time_name, value_name))
        facts = {
            "changes": [segment.start for segment in trend.segments[1:]],
            "no_change_probability": trend.no_change_probability,
        }
        return Report(record, writers, _summary(trend, series, time_name, value_name), facts)


def _summary(trend: Trend, series: Series, time_name: str, value_name: str) -> str:
    changes = len(trend.segments) - 1
    counts = {"missing": series.missing, "left out as outliers": trend.is_outlier.sum()}
    notes = "".join(f", {count} {what}" for what, count in counts.items() if count)
    unit = f" {trend.time_unit}s" if trend.time_unit else ""
    lines = [
        f"{changes or 'no'} change{'s' * (changes > 1)}; "
        f"P(no change) = {trend.no_change_probability:.2g}",
        f"read {value_name!r} against {time_name!r}: {len(series.values)} values{notes}",
        *_segment_table(trend),
        f"sigma2 = {trend.sigma2:.3g}, gamma = {trend.gamma:.3f}, "
        f"1/theta = {1 / trend.theta:.4g}{unit}",
    ]
    if trend.resolution is not None and series.values.min() < series.values.max():
        lines.append(
            f"changes were judged against noise of {trend.resolution:.2g}; "
            "--set resolution=0 looks for finer ones"
        )
    return "\n".join(lines)


def _segment_table(trend: Trend) -> list[str]:
    rows = [("start", "end", "level", f"slope per {trend.time_unit or 'unit of time'}")]
    for s in trend.segments[:_MOST_PRINTED]:
        level, slope = (
            f"{s.level:.6g} ± {s.level_error:.2g}",
            f"{s.slope:.4g} ± {s.slope_error:.2g}",
        )
        rows.append((cell(s.start, 12), cell(s.end, 12), level, slope))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    hidden = len(trend.segments) - _MOST_PRINTED
    return [*lines, f"and {hidden} more"] if hidden > 0 else lines
