"""Changes of trend, in a table or an array."""

import math
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from gpseg.base import progress
from gpseg.base.errors import ConfigError, InputError
from gpseg.base.text import shorten
from gpseg.batch.formats import suffixes_of, writers_of
from gpseg.batch.task import Report
from gpseg.commands.trend.formats import FORMATS, Fitted, describe_each, trend_record
from gpseg.commands.trend.summary import summarise
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import Config, Overrides, configure
from gpseg.io.tables.series import Key, Reading, TableOptions, read_series
from gpseg.measurements.series import Series, Trend
from gpseg.trend.settings import TrendSettings

Data = str | os.PathLike[str] | ArrayLike

_MOST_PERIODS = 4


class _Options(TypedDict, total=False):
    time: str | int | None
    value: str | int | None
    continuous: bool
    date_order: str | None
    decimal: str | None
    config: Config
    overrides: Overrides
    period: float | Sequence[float] | None


@overload
def fit_trend(  # type: ignore[overload-overlap]
    data: Data,
    times: ArrayLike | None = None,
    *,
    by: Literal[0] | None = None,
    **options: Unpack[_Options],
) -> Trend: ...
@overload
def fit_trend(
    data: Data, *, by: str | int, **options: Unpack[_Options]
) -> dict[str | Key, Trend]: ...
def fit_trend(
    data: Data,
    times: ArrayLike | None = None,
    *,
    time: str | int | None = None,
    value: str | int | None = None,
    continuous: bool = False,
    date_order: str | None = None,
    decimal: str | None = None,
    config: Config = None,
    overrides: Overrides = None,
    by: str | int | None = None,
    period: float | Sequence[float] | None = None,
) -> Trend | dict[str | Key, Trend]:
    """Find where a series changes its level or slope. There is no penalty to set.

    Args:
        data: A table's path, or the values, with NaN for a missing one.
        times: The values' times, as numbers, dates or durations. Without them, 0, 1, 2...
        time: The table's column of times: a heading, a number from 1, or 0 to count rows.
        value: Its column of values.
        continuous: Make the lines meet.
        date_order: ``dmy``, ``mdy`` or ``ymd``, for a table whose dates leave it open.
        decimal: ``"."`` or ``","``, for a table whose numbers leave it open.
        config: A YAML file, a preset's name, or a mapping of keys.
        overrides: Keys that replace the config's, such as ``{"gamma": 0}``.
        by: The table's column that names its several series, or columns with commas between.
            The result is then a dict from each label, or tuple of labels, to its trend. 0 averages
            the series into one.
        period: The length of a cycle, or of several, in the usual steps between times. 0 fits no
            cycle. By default they are found.

    Raises:
        InputError: The series cannot be read, or has fewer than three values.
        ConfigError: The config or an argument is wrong.
    """
    options = TableOptions(time, value, date_order, decimal, by)
    settings = configure(find_method("trend"), config, overrides)
    task = TrendTask(settings, options, continuous, periods=parse_periods(period))
    if isinstance(data, str | os.PathLike):
        if times is not None:
            raise ConfigError("times is for an array; name a table's column with time")
        trends = task.fit_each(read_series(Path(data), options), str(data))
        if () in trends:
            return trends[()]
        return {key[0] if len(key) == 1 else key: trend for key, trend in trends.items()}
    if options != TableOptions():
        raise ConfigError("time, value, by, date_order and decimal are for a table, not an array")
    return task.fit(Series.of(data, times, "the array"), "the array")


def parse_periods(given: str | float | Sequence[float] | None) -> tuple[float, ...] | None:
    """The periods to fit: none for 0 or ``off``, and None to have them found."""
    if isinstance(given, str) and given.lower() in ("auto", "off", "none"):
        return None if given.lower() == "auto" else ()
    if given is None:
        return None
    try:
        listed = given.split(",") if isinstance(given, str) else np.ravel(given).tolist()
        periods = tuple(dict.fromkeys(map(float, listed)))
    except (TypeError, ValueError):
        periods = (math.nan,)
    if periods == (0,):
        return ()
    if len(periods) > _MOST_PERIODS or not all(2 <= period < math.inf for period in periods):
        raise ConfigError(
            f"period is {shorten(str(given))!r}; give 0, or up to {_MOST_PERIODS} lengths "
            "of 2 time steps or more, such as 12 or 24,168"
        )
    return periods


@dataclass(frozen=True)
class TrendTask:
    """``trend``, with all its options."""

    settings: TrendSettings
    table: TableOptions
    continuous: bool
    formats: tuple[str, ...] = ()
    periods: tuple[float, ...] | None = None

    record_suffix = ".trend.json"
    extensions = (".csv", ".tsv", ".txt", ".dat", ".xlsx")

    @property
    def suffixes(self) -> tuple[str, ...]:
        return suffixes_of(FORMATS, self.formats)

    def fit(self, series: Series, name: str) -> Trend:
        """The trend of one series. ``name`` is for messages."""
        from gpseg.trend.analysis import analyse  # numba is slow to import, and help needs none

        try:
            with progress.step("fitting"):
                return analyse(series, self.settings, self.continuous, self.periods)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def fit_each(self, reading: Reading, name: str) -> dict[Key, Trend]:
        """The trend of each of a table's series, by its labels. An only series has the key ()."""
        return {
            key: self.fit(series, ", ".join((name, *map(repr, key))))
            for key, series in reading.series.items()
        }

    def run(self, source: Path) -> Report:
        reading = read_series(source, self.table)
        trends = self.fit_each(reading, str(source))
        names = {"time": reading.time_name, "value": reading.value_name}
        record = trend_record(
            trends,
            reading.by_names,
            source={"path": str(source.resolve()), **names},
            config=asdict(self.settings),
            continuous=self.continuous,
        )
        facts = describe_each(trends, reading.by_names, _facts)
        writers = writers_of(FORMATS, Fitted(trends, reading, source.name))
        return Report(record, writers, summarise(trends, reading), facts)


def _facts(trend: Trend) -> dict[str, Any]:
    return {
        "changes": [segment.start for segment in trend.segments[1:]],
        "no_change_probability": trend.no_change_probability,
        "periods": trend.periods,
        "caveats": trend.caveats,
    }
