"""A series of measurements, and the trend found in it."""

import warnings
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpseg.errors import GpsegWarning, InputError

MOST_ROWS = 1_000_000

_LARGEST = 1e100  # so that squares stay finite
_MOST_STEPS = 1e12
_SAME_TIME = 1e-6  # of the usual step
_UNITS_S = {"year": 365.2425 * 86400, "day": 86400, "hour": 3600, "second": 1}

Times = NDArray[Any]  # float64 or datetime64


@dataclass(frozen=True, eq=False)
class Series:
    """Finite values at increasing times.

    Attributes:
        rows: Where each stood among the data rows, from 0.
        missing: How many rows had no value or no time.
    """

    times: Times
    values: NDArray[np.float64]
    rows: NDArray[np.intp]
    missing: int = 0

    @classmethod
    def of(cls, values: ArrayLike, times: ArrayLike | None, name: str) -> "Series":
        """Sort by time, leave out NaN, and average values that share a time."""
        x, t = _checked(values, times, name)
        rows = np.flatnonzero(~np.isnan(x) & ~np.isnan(t))
        missing = len(x) - len(rows)
        rows = rows[np.argsort(t[rows], kind="stable")]
        gaps = np.diff(t[rows]).astype(np.float64)
        usual = np.median(gaps[gaps > 0]) if gaps.any() else 1
        firsts = np.flatnonzero(np.append(len(rows), gaps > _SAME_TIME * usual))
        if len(firsts) < 3:
            raise InputError(f"{name}: a trend needs values at 3 times, and has {len(firsts)}")
        if gaps.sum() > _MOST_STEPS * usual:
            raise InputError(f"{name}: the times span over {_MOST_STEPS:g} of their usual steps")
        if repeats := len(rows) - len(firsts):
            message = f"{name}: {repeats} of the rows repeat a time; their values were averaged"
            warnings.warn(message, GpsegWarning, stacklevel=1)
        means = np.add.reduceat(x[rows], firsts) / np.diff(firsts, append=len(rows))
        return cls(t[rows[firsts]], means, rows[firsts], missing)

    def elapsed(self) -> tuple[NDArray[np.float64], str | None]:
        """Time since the first, and for dates its unit: the longest that the series spans twice."""
        since = self.times - self.times[0]
        if self.times.dtype.kind != "M":
            return since, None
        seconds = since / np.timedelta64(1, "s")
        unit = next((u for u, length in _UNITS_S.items() if seconds[-1] >= 2 * length), "second")
        return seconds / _UNITS_S[unit], unit

    def labels(self) -> list[float] | list[str]:
        """The times as numbers, or as ISO dates with no more digits than they need."""
        if self.times.dtype.kind != "M":
            return self.times.tolist()
        exact = (self.times.astype(f"datetime64[{unit}]") for unit in ("D", "s", "ms", "us"))
        return next(t for t in exact if (t == self.times).all()).astype(str).tolist()


@dataclass(frozen=True)
class Segment:
    """A stretch with one line.

    Attributes:
        first_row: Where its earliest value stood among the data rows, from 0.
        start: Its first time: a number, or an ISO date.
        end: Its last time.
        level: The line's value at ``start``.
        slope: The line's rise in one unit of time.
        level_error: The standard error, given the changes.
        slope_error: The same for the slope.
    """

    first_row: int
    start: float | str
    end: float | str
    level: float
    slope: float
    level_error: float
    slope_error: float


@dataclass(frozen=True, eq=False)
class Trend:
    """What `gpseg.fit_trend` found. The arrays hold an entry for each time that has a value.

    Attributes:
        time_unit: What slopes and ``theta`` are per, if the times are dates.
        sigma2: The errors' σ², in the values' units squared.
        gamma: Their correlation over the usual step between times.
        theta: Segments in a unit of time.
        resolution: The least noise that changes were judged against, if the true noise is less.
        log_likelihood: The marginal likelihood, summed over all segmentations.
        change_probability: That a new segment begins at each time.
        is_outlier: The lone spikes that were left out of the fit.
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


def _checked(
    values: ArrayLike, times: ArrayLike | None, name: str
) -> tuple[NDArray[np.float64], Times]:
    try:
        x = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
        t = np.arange(x.size) if times is None else np.asarray(times)
        is_dated = t.dtype.kind in "MU" or any(isinstance(time, date) for time in t.flat[:1])
        t = t.astype("datetime64[us]" if is_dated else np.float64)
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
