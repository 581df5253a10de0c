"""Which of a table's columns hold the time, the value, and the names of its several series.

Headings give the first hint and the cells the second, so a column of store numbers or latitudes is
passed over in any language.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gpseg.base.errors import InputError, warn
from gpseg.base.text import shorten, suggestion
from gpseg.io.tables import cells
from gpseg.io.tables.reader import Table

_PARTS = {
    "year": r"(fiscal |calendar |iso )?year|yr|yyyy|fy|jahr|ann[ée]e|año",
    "quarter": r"quarter|qtr|q|quartal|trimestre",
    "month": r"month|mo|mon|mnth|mm|monat|mois|mes",
    "week": r"(iso |epi |calendar )?week( of year| number| no)?|wk|kw|woche|semaine",
    "day": r"day( of (month|year))?|dy|dd|doy|tag|jour|d[ií]a",
    "hour": r"hour|hr|hh|stunde|heure|hora",
    "minute": r"minute",
    "second": r"second|sec",
}
# A column headed Q or HR with larger numbers than these is a river's flow or a heart's rate.
_LARGEST = {
    "year": 9999, "quarter": 4, "month": 12, "week": 53, "day": 366, "hour": 24, "minute": 59,
    "second": 59,
}  # fmt: skip
_TIME = re.compile(
    r"(date|time|year|yr|month|day|period|week|quarter|hour|minute|second)s?\b|(t|x|ds|ts)$|t \("
    r"|date ?time|timestamp|elapsed|epoch|datum|zeit|fecha|jahr"
)
_IDENTIFIER = re.compile(
    r"(.* )?(id|code|key|sku|zip|fips|nbr)|(store|shop|item|product|station|site|sensor|device"
    r"|region|country|branch|dept|department|subject|group|series|plant|machine)"
    r"( no| number| name)?"
)
_NOT_A_VALUE = re.compile(
    r"index|row|no|#|unnamed.*|decimal( ?(date|year))?|lat(itude)?|lon(gitude)?|lng|elev(ation)?"
    r"|weekday|day ?of ?week|dow|is .*|(.* )?flag|timestamp|epoch|date"
)
_ANNUAL_NAMES = ("j-d", "annual", "ann")  # the mean, in a table with a column a month
_IN_ORDER = 0.9  # at least this share of the steps down a column of times go the same way
_REPEATED = 0.2  # at least this share of the rows repeat a time, in a table of several series
_MOST_KEYS = 3  # columns that name a series together


class Columns:
    """A table's headings and its first rows, from which its columns are told apart."""

    def __init__(self, path: Path, table: Table, sample: Sequence[Sequence[str]]) -> None:
        self._path, self._table = path, table
        self._words = [_words(name) for name in table.names]
        self._cells = [[row[i] for row in sample] for i in range(len(table.names))]

    def find(self, wanted: str | int) -> int:
        """The column with that heading, or that number from 1."""
        names = self._table.names
        if isinstance(wanted, str):
            heading, folded = " ".join(wanted.split()), [name.casefold() for name in names]
            if heading in names:
                return names.index(heading)
            if heading.casefold() in folded:
                return folded.index(heading.casefold())
        if re.fullmatch(r"\d{1,9}", str(wanted)) and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        listed = shorten(", ".join(repr(name) for name in names if name), 150)
        choices = f"a number from 1 to {len(names)}" + (listed and f", or one of {listed}")
        hint = suggestion(str(wanted), names) or f"; give {choices}"
        raise InputError(f"{self._path}: no column {wanted!r}{hint}")

    def find_all(self, wanted: str | int) -> list[int]:
        """The columns in a list with commas, each as for `find`. 0 means none at all."""
        if str(wanted).casefold() in map(str.casefold, self._table.names):
            return [self.find(wanted)]
        return [] if str(wanted) == "0" else [self.find(one) for one in str(wanted).split(",")]

    def role(self, column: int) -> str:
        """How a column is read when it alone is the time. See `times.read_times`."""
        kind = self._table.kinds[column]
        if kind == "number":
            return "serial" if self._words[column] == "date" else "number"
        return "clock" if kind == "clock" else "date"

    def time(self, free: Sequence[int], needs_value: bool) -> dict[str, int]:
        """The ``free`` columns that give the time, by their roles in `times.read_times`.

        A date is preferred, then parts of the calendar, then a clock, then a column of numbers.
        If ``needs_value``, one column of numbers is left over. With no time, rows are counted.
        """
        kinds = self._table.kinds
        dates, clocks, numbers = (
            sorted((i for i in free if kinds[i] == kind), key=self._is_constant)
            for kind in ("date", "clock", "number")
        )
        parts = self._calendar_parts(free)
        clock = {"clock": clocks[0]} if clocks else {}
        hours = {role: parts[role] for role in ("hour", "minute", "second") if role in parts}
        time_of_day = clock or (hours if "hour" in hours else {})
        dates += [i for i in numbers if time_of_day and self._words[i] == "date"]
        if dates:
            is_timed = any(":" in cell and "00:00:00" not in cell for cell in self._cells[dates[0]])
            is_named = not clocks or self._words[clocks[0]] == "time"
            is_needed = (is_named and bool(clocks)) or _repeats(self._cells[dates[0]]) > 0
            return {"date": dates[0]} | (time_of_day if is_needed and not is_timed else {})
        for roles in ("month day", "month", "week", "quarter", "day"):
            if {"year", *roles.split()} <= set(parts):
                days = {role: parts[role] for role in ("year", *roles.split())}
                return days | (time_of_day if "day" in days else {})
        if time_of_day and "day" in parts:
            return {"day": parts["day"]} | time_of_day
        if clock or len(numbers) < 1 + needs_value:
            return clock
        named = [i for i in numbers if _TIME.match(self._words[i])]
        ordered = (i for i in numbers if self._could_be_time(i))
        column = named[0] if named else next(ordered, None)
        return {} if column is None else {self.role(column): column}

    def unread_time(self, free: Sequence[int]) -> int | None:
        """A column of text that is headed like a time, or looks like one."""
        like_time = re.compile(r"\d:\d\d|\d[-/.]\w+[-/.]\d").search
        texts = (i for i in free if self._table.kinds[i] == "text" and not self._is_constant(i))
        return next(
            (i for i in texts if _TIME.match(self._words[i]) or like_time(self._cells[i][0][:60])),
            None,
        )

    def values(self, free: Sequence[int], time: Mapping[str, int]) -> list[int]:
        """The ``free`` columns that hold measurements, likeliest first, or else the best one."""
        numbers = [i for i in free if self._table.kinds[i] == "number"]
        if not numbers:
            raise InputError(f"{self._path}: holds times, but no column of values")
        times = list(zip(*(self._cells[i] for i in time.values()), strict=True))
        keys = series_keys(times, {i: self._cells[i] for i in self.labels(free)})
        parts = self._calendar_parts(free).values()
        has_months = "jan" in self._words

        def drawbacks(i: int) -> tuple[bool, ...]:
            """Signs that a column is not the value, worst first. The first three rule it out."""
            name, seen = self._words[i], self._numbers(i)
            is_label = (
                i in keys or i in parts or self.is_identifier(i) or _NOT_A_VALUE.fullmatch(name)
            )
            is_counter = len(seen) > 3 and bool(np.all(np.diff(seen) == 1))
            is_unheaded = not name and any(self._words)
            is_annual = has_months and name in _ANNUAL_NAMES
            is_flag = set(seen.tolist()) == {0, 1}
            return (
                bool(is_label),
                self._is_constant(i),
                is_counter,
                is_unheaded,
                is_flag,
                not is_annual,
            )

        ranked = sorted((drawbacks(i), i) for i in numbers)
        (is_label, *_), best = ranked[0]
        if is_label:
            message = (
                f"{self._path}: no column looks like a measurement, so "
                f"{self._table.names[best] or best + 1!r} was read; choose one with --value"
            )
            warn(message)
        return [i for drawback, i in ranked if not any(drawback[:3])] or [best]

    def labels(self, free: Sequence[int]) -> list[int]:
        """Those of the ``free`` columns that could name series: text, or whole numbers."""
        kinds = self._table.kinds
        whole = [i for i in free if kinds[i] == "number" and not (self._numbers(i) % 1).any()]
        found = [i for i in free if kinds[i] == "text"] + whole
        return sorted(found, key=lambda i: not self.is_identifier(i))

    def is_identifier(self, column: int) -> bool:
        """Whether the heading is like ``id``, ``store`` or ``station name``."""
        return _IDENTIFIER.fullmatch(self._words[column]) is not None

    def _calendar_parts(self, free: Sequence[int]) -> dict[str, int]:
        """The columns headed like parts of a date, if they hold whole numbers or names."""
        parts: dict[str, int] = {}
        for i in free:
            seen, texts = self._numbers(i), self._cells[i]
            role = next((r for r, name in _PARTS.items() if re.fullmatch(name, self._words[i])), "")
            if self._words[i] == "period" and re.fullmatch(r"[MQ]\d\d?", texts[0]):
                role = "month" if texts[0][0] == "M" else "quarter"
            is_named = role in ("quarter", "month", "week") and not len(seen)
            is_counted = (
                len(seen) and not (seen % 1).any() and np.median(seen) <= _LARGEST.get(role, 0)
            )
            is_millimetres = self._words[i] == "mm" and not {"yyyy", "dd"} & set(self._words)
            if role and (is_named or is_counted) and not is_millimetres:
                parts.setdefault(role, i)
        return parts

    def _could_be_time(self, column: int) -> bool:
        """Whether the numbers mostly run one way, or would be evenly spaced once sorted."""
        seen = self._numbers(column)
        if len(self._cells) == 2 and not any(self._words):
            return True  # two bare columns are a time and a value, in any order
        is_label = self.is_identifier(column) and _repeats(self._cells[column])
        if is_label or self._is_constant(column):
            return False
        moves, gaps = np.diff(seen), np.diff(np.unique(seen))
        if len(gaps) < 2:
            return False
        one_way = max(np.sum(moves > 0), np.sum(moves < 0)) >= _IN_ORDER * np.count_nonzero(moves)
        is_shuffled = len(gaps) == len(moves) and np.mean(np.isclose(gaps, gaps.min())) >= 0.5
        return bool(one_way or is_shuffled)

    def _is_constant(self, column: int) -> bool:
        return len({cell for cell in set(self._cells[column]) if not cells.is_missing(cell)}) < 2

    def _numbers(self, column: int) -> NDArray[np.float64]:
        """Those of the column's cells that are numbers."""
        mark, found = cells.shown_decimal_mark(self._cells[column]) or ".", []
        for cell in self._cells[column]:
            with suppress(ValueError):
                found.append(cells.number(cell, mark))
        return np.array([number for number in found if abs(number) < np.inf], np.float64)


def series_keys(times: Sequence[tuple[str, ...]], labels: Mapping[int, Sequence[str]]) -> list[int]:
    """The fewest columns that tell apart the rows which share a time, if many rows do."""
    if not times or (repeats := _repeats(times)) < _REPEATED * len(times):
        return []
    most = 2 * max(Counter(times).values())  # a column with more labels than this is a measurement
    few = [i for i, column in labels.items() if 1 < len(set(column)) <= most][: 2 * _MOST_KEYS]
    for count in range(1, _MOST_KEYS + 1):
        for keys in combinations(few, count):
            rows = list(zip(times, *(labels[i] for i in keys), strict=True))
            if _repeats(rows) <= repeats / 50:
                return list(keys)
    return []


def _repeats(items: Sequence[object]) -> int:
    """How many of the items repeat an earlier one."""
    return len(items) - len(set(items))


def _words(heading: str) -> str:
    """A heading in lower case, with spaces between its words: ``StoreID`` gives ``store id``."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", heading).casefold().strip()
