"""A table's cells as times: numbers, dates, clock times, or parts such as a year and a quarter."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from gpseg.base.errors import InputError
from gpseg.base.text import shorten
from gpseg.io.tables import cells
from gpseg.measurements.series import Times

T = TypeVar("T")

_DAY = np.timedelta64(1, "D")
_STRAY_SHARE = 0.1  # a table is in order if no more than this share of its clock times are not
_FEWEST_A_DAY = 5  # with fewer rows a day, midnights are believed only if the same times recur
_PART = re.compile(r"(?:[a-z]{1,7}\.? ?)?(\d{1,4})(?:[.,]0+)?")  # 3, 3.0, Q3, M03 or Week 3
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}


@dataclass(frozen=True)
class Column:
    """Reads a column's cells, and names the line of one that it cannot.

    Attributes:
        lines: The line of the file that each cell is on.
        mark: The decimal mark, if it is known.
    """

    path: Path
    lines: Sequence[int]
    delimiter: str
    mark: str | None

    def numbers(self, column: Sequence[str]) -> Times:
        """The cells as numbers, with NaN for the missing."""
        mark = self.mark
        if mark is None and self.delimiter == ";" and any("," in cell for cell in column):
            mark = ","  # which is why the file has semicolons
        return np.array(self.each(column, lambda cell: cells.number(cell, mark), math.nan))

    def dates(self, column: Sequence[str], order: str | None) -> Times:
        """The cells as dates. Raises InputError if day and month could be either way round.

        The default ``order`` is the one that fits every cell, or day first if the dates have dots.
        """
        column = cells.without_common_zone(column)
        readings: list[list[datetime | None]] = []
        errors: list[InputError] = []
        is_dotted = any(re.match(r"\d\d?\.\d\d?\.", cell) for cell in column[:10])
        is_year_first = any(cell[:4].isdecimal() for cell in column[:10])
        for tried in [order] if order else cells.DATE_ORDERS:
            if readings and (is_dotted or is_year_first or tried == "ymd"):
                break
            try:
                readings.append(self.each(column, partial(cells.date, order=tried), None))
            except InputError as error:
                errors.append(error)
        if not readings:
            raise errors[0 if order or _day_first(column) else 1]
        for line, cell, one, other in zip(
            self.lines, column, readings[0], readings[-1], strict=True
        ):
            if one != other:
                raise InputError(
                    f"{self.path}, line {line}: day and month are ambiguous in {cell!r}; "
                    "give --date-order dmy or mdy"
                )
        return np.array(readings[0], "datetime64[us]")

    def each(self, column: Sequence[str], parse: Callable[[str], T], missing: T) -> list[T]:
        """Every cell parsed, with ``missing`` in place of the empty ones and marks such as NA."""
        parsed = []
        for line, cell in zip(self.lines, column, strict=True):
            try:
                parsed.append(missing if cells.is_missing(cell) else parse(cell))
            except ValueError as error:
                remedy = ", or give --decimal" if "ambiguous" in str(error) else ""
                raise InputError(f"{self.path}, line {line}: {error}{remedy}") from None
        return parsed


def read_times(column: Column, parts: Mapping[str, Sequence[str]], order: str | None) -> Times:
    """The times that some columns give together.

    ``parts`` holds each column's cells under its role: ``number``, ``serial`` (a number headed
    "date"), ``date``, ``clock``, or a part of the calendar from ``year`` down to ``second``.
    """
    if numbers := parts.get("number") or parts.get("serial"):
        if _are_compact_dates(numbers):
            return column.dates(numbers, order)
        times = column.numbers(numbers)
        return _from_serial_days(times) if "serial" in parts else times
    counts = {
        role: np.array(column.each(texts, partial(_count, role), math.nan))
        for role, texts in parts.items()
        if role not in ("date", "clock")
    }
    within = np.zeros(len(column.lines), "timedelta64[us]")
    for role, seconds in (("hour", 3600), ("minute", 60), ("second", 1)):
        within += (counts.get(role, np.zeros(1)) * seconds).astype("timedelta64[s]")
    if "clock" in parts:
        within += np.array(column.each(parts["clock"], cells.duration, None), "timedelta64[us]")
    if "date" in parts:
        return column.dates(parts["date"], order) + within
    if "year" in parts:
        return _calendar_days(column, counts) + within
    return within + (counts["day"] - 1).astype("timedelta64[D]") if "day" in parts else within


def past_midnight(times: Times) -> Times:
    """Times of day, with a day added at each midnight that the rows pass in their order.

    Rows may run backwards. If they are in no order, they are taken to be of one day.
    """
    known = np.flatnonzero(~np.isnat(times))
    moves = np.diff(times[known]) / _DAY
    if not moves.any():
        return times
    way = 1 if np.sum(moves % 1) <= np.sum(-moves % 1) else -1  # whichever takes fewer days
    is_midnight = way * moves < 0
    # A midnight leads from late in the table's day to early in it.
    is_stray = is_midnight & (abs(moves) < np.ptp(times[known]) / _DAY / 2)
    is_daily = len(np.unique(times[known])) <= 0.75 * len(known)  # the same times come round
    is_too_often = is_midnight.sum() > max(1, len(known) / _FEWEST_A_DAY) and not is_daily
    if is_stray.mean() > _STRAY_SHARE or is_too_often:
        return times
    is_midnight &= ~is_stray
    days = way * np.append(0, is_midnight.cumsum())
    later = times.copy()
    later[known] += (days - days.min()) * _DAY
    return later


def _count(role: str, cell: str) -> float:
    """A part of a date, as a number."""
    text = cell.lower()
    named = cells.month_number(text.rstrip(".")) if role == "month" else _ROMAN.get(text)
    if match := _PART.fullmatch(text):
        return int(match[1])
    if named is None:
        raise ValueError(f"{shorten(cell)!r} is not a {role}")
    return named


def _calendar_days(column: Column, counts: Mapping[str, Times]) -> Times:
    """The day on which each row's quarter, month, week or day begins. Weeks are ISO's."""
    roles = [role for role in ("year", "quarter", "month", "week", "day") if role in counts]
    days: list[datetime | None] = []
    for line, *numbers in zip(column.lines, *(counts[r].tolist() for r in roles), strict=True):
        try:
            is_known = not math.isnan(sum(numbers))
            days.append(
                _day(dict(zip(roles, map(int, numbers), strict=True))) if is_known else None
            )
        except (ValueError, OverflowError):
            said = ", ".join(f"{role} {n:g}" for role, n in zip(roles, numbers, strict=True))
            raise InputError(f"{column.path}, line {line}: no such date as {said}") from None
    return np.array(days, "datetime64[us]")


def _day(part: Mapping[str, int]) -> datetime:
    year = part["year"]
    if "month" in part or "quarter" in part:
        return datetime(year, part.get("month", 3 * part.get("quarter", 1) - 2), part.get("day", 1))
    if part.get("week", 0) > 53 or not 1 <= part.get("day", 1) <= 366:
        raise ValueError
    if "week" in part:
        return datetime.fromisocalendar(year, 1, 1) + timedelta(weeks=part["week"] - 1)
    return datetime(year, 1, 1) + timedelta(days=part["day"] - 1)


def _are_compact_dates(column: Sequence[str]) -> bool:
    """Whether all are like 20240131, or 202401."""
    compact = re.compile(r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?")
    return bool(column) and all(map(compact.fullmatch, column))


def _from_serial_days(days: Times) -> Times:
    """Dates, if these look like a spreadsheet's counts of days between 1927 and 2119."""
    if not (len(days) and ((days > 10_000) & (days < 80_000)).all()):
        return days
    return np.datetime64("1899-12-30", "s") + (days * 86_400).round().astype("timedelta64[s]")


def _day_first(column: Sequence[str]) -> bool:
    """Whether a column that fits no order is nearer to day first, for the sake of the message."""
    return any(re.match(r"(1[3-9]|[23]\d)\D", cell) for cell in column)
