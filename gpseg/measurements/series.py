"""A series of measurements, and the trend found in it."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpseg.base.errors import InputError, warn

MOST_ROWS = 1_000_000

_LARGEST = 1e100  # so that squares stay finite
_MOST_STEPS = 1e12
_SAME_TIME = 1e-6  # of the usual step
UNITS_S = {"year": 365.2425 * 86400, "day": 86400, "hour": 3600, "second": 1}

Times = NDArray[Any]  # float64, datetime64 or timedelta64


@dataclass(frozen=True, eq=False)
class Series:
    """Finite values at increasing times.

    Attributes:
        rows: Where each stood among the data rows, from 0.
        missing: How many rows had no value or no time.
        is_time_of_day: Whether times that are durations count from a midnight.
    """

    times: Times
    values: NDArray[np.float64]
    rows: NDArray[np.intp]
    missing: int = 0
    is_time_of_day: bool = False

    @classmethod
    def of(cls, values: ArrayLike, times: ArrayLike | None, name: str) -> "Series":
        """Sort by time, leave out NaN, and average values at one time. ``name`` is for messages."""
        x, t = _checked(values, times, name)
        rows = np.flatnonzero(~np.isnan(x) & ~np.isnan(t))
        missing = len(x) - len(rows)
        rows = rows[np.argsort(t[rows], kind="stable")]
        gaps = np.diff(t[rows]).astype(np.float64)
        usual = np.median(gaps[gaps > 0]) if gaps.any() else 1
        is_new_time = np.ones(len(rows), bool)
        is_new_time[1:] = gaps > _SAME_TIME * usual
        firsts = np.flatnonzero(is_new_time)
        if len(firsts) < 3:
            raise InputError(f"{name}: a trend needs values at 3 times, and has {len(firsts)}")
        if gaps.sum() > _MOST_STEPS * usual:
            raise InputError(f"{name}: the times span over {_MOST_STEPS:g} of their usual steps")
        if repeats := len(rows) - len(firsts):
            message = f"{name}: {repeats} of the rows repeat a time; their values were averaged"
            warn(message)
        means = np.add.reduceat(x[rows], firsts) / np.diff(firsts, append=len(rows))
        return cls(t[rows[firsts]], means, rows[firsts], missing)

    def elapsed(self) -> tuple[NDArray[np.float64], str | None]:
        """The time since the first value, and its unit, which is None for plain numbers.

        For dates and durations, the unit is the longest of `UNITS_S` that the series spans twice.
        """
        since = self.times - self.times[0]
        if self.times.dtype.kind == "f":
            return since, None
        seconds = since / np.timedelta64(1, "s")
        unit = next((u for u, length in UNITS_S.items() if seconds[-1] >= 2 * length), "second")
        return seconds / UNITS_S[unit], unit

    def labels(self) -> list[float] | list[str]:
        """The times as they are shown to the user."""
        return time_labels(self.times, self.is_time_of_day)


@dataclass(frozen=True)
class Segment:
    """A stretch with one line.

    Attributes:
        first_row: Where its earliest value stood among the data rows, from 0.
        start: Its first time: a number, an ISO date, or hours, minutes and seconds.
        end: Its last time.
        level: The line's value at ``start``.
        slope: The line's rise in one unit of time.
        level_error: The standard error, given the changes.
        slope_error: The same for the slope.
        step: How far ``level`` lies above the line before it, carried on to ``start``. This and
            the rest describe the change that opens the segment, and are None for the first.
        step_error: Its standard error.
        slope_change: The slope less that of the line before.
        slope_change_error: Its standard error.
        earliest: The start of a 95 % interval for the time of the change.
        latest: Its end.
        probability: That there is a change nearer to this one than to its neighbours.
    """

    first_row: int
    start: float | str
    end: float | str
    level: float
    slope: float
    level_error: float
    slope_error: float
    step: float | None = None
    step_error: float | None = None
    slope_change: float | None = None
    slope_change_error: float | None = None
    earliest: float | str | None = None
    latest: float | str | None = None
    probability: float | None = None


@dataclass(frozen=True, eq=False)
class Trend:
    """What `gpseg.fit_trend` found. The arrays hold an entry for each time that has a value.

    Attributes:
        segments: The straight lines, in order of time.
        time_unit: What slopes and ``theta`` are per, if the times are dates.
        sigma2: The errors' σ², in the values' units squared.
        gamma: Their correlation over the usual step between times.
        theta: Segments in a unit of time.
        resolution: The least noise that changes were judged against, if the true noise is less.
        log_likelihood: The marginal likelihood, summed over all segmentations.
        no_change_probability: That one line holds throughout.
        fitted: The lines' value at each of ``times``, to compare with ``values``.
        change_probability: That a new segment begins at each time.
        is_outlier: The lone spikes that were left out of the fit.
        periods: The length of each cycle that was fitted with the lines, in ``time_unit``.
        cycle: What the cycles add to ``fitted``, which is the lines alone. None without cycles.
        remarks: How the noise was treated, where it is not even and bell-shaped.
        caveats: The defaults on which the verdict hangs, and what it would be without them.
        rows: Where each value stood among the data rows, from 0.
        is_time_of_day: Whether ``times`` that are durations count from a midnight.
    """

    segments: tuple[Segment, ...]
    time_unit: str | None
    sigma2: float
    gamma: float
    theta: float
    resolution: float | None
    log_likelihood: float
    no_change_probability: float
    times: Times
    values: NDArray[np.float64]
    fitted: NDArray[np.float64]
    change_probability: NDArray[np.float64]
    is_outlier: NDArray[np.bool_]
    periods: tuple[float, ...] = ()
    cycle: NDArray[np.float64] | None = None
    remarks: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    rows: NDArray[np.intp] | None = None
    is_time_of_day: bool = False


def time_labels(times: Times, is_time_of_day: bool) -> list[float] | list[str]:
    """Times as numbers, ISO dates or ``hh:mm:ss``, with no more digits than they need."""
    if times.dtype.kind == "f":
        return times.tolist()
    if times.dtype.kind == "M":
        exact = (times.astype(f"datetime64[{unit}]") for unit in ("D", "s", "ms", "us"))
        return next(t for t in exact if (t == times).all()).astype(str).tolist()
    return [clock_label(s, is_time_of_day) for s in (times / np.timedelta64(1, "s")).tolist()]


def clock_label(seconds: float, is_time_of_day: bool) -> str:
    """``26:00:00`` for a duration, and ``02:00:00 day 2`` for a time of day."""
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    hours, minutes = divmod(int(minutes), 60)
    days, hours = divmod(hours, 24) if is_time_of_day else (0, hours)
    clock = f"{hours:02}:{minutes:02}:{rest:09.6f}".rstrip("0").rstrip(".")
    sign = "-" if seconds < 0 else ""
    return f"{sign}{clock} day {days + 1}" if days else f"{sign}{clock}"


def _checked(
    values: ArrayLike, times: ArrayLike | None, name: str
) -> tuple[NDArray[np.float64], Times]:
    try:
        x = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
        t = np.arange(x.size) if times is None else np.asarray(times)
        is_dated = t.dtype.kind in "MU" or any(isinstance(time, date) for time in t.flat[:1])
        is_elapsed = t.dtype.kind == "m" or any(isinstance(time, timedelta) for time in t.flat[:1])
        t = t.astype("datetime64[us]" if is_dated else "timedelta64[us]" if is_elapsed else "f8")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: values must be numbers, and times numbers or dates") from error
    if x.ndim != 1 or t.shape != x.shape:
        raise InputError(f"{name}: needs one time a value, not shapes {t.shape} and {x.shape}")
    if len(x) > MOST_ROWS:
        raise InputError(f"{name}: more than the limit of {MOST_ROWS:,} rows")
    for column in (x, t) if t.dtype.kind == "f" else (x,):
        size = np.nanmax(abs(column), initial=0)
        if size and not 1 / _LARGEST <= size <= _LARGEST:
            limits = f"{1 / _LARGEST:g} to {_LARGEST:g}"
            raise InputError(f"{name}: numbers of size {size:g}; the limits are {limits}")
    return x, t
