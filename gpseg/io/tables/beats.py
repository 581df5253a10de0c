"""A table of beats: their times and, if it has them, their places in the bar.

Headings name the columns. Without them the times are the first column with fractions, and the
places are the first other column that counts beats in bars.
"""

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from pathlib import Path

from gpseg.base.errors import InputError
from gpseg.base.text import parse_time, shorten
from gpseg.io.tables import cells
from gpseg.io.tables.reader import open_table
from gpseg.music.given_beats import NOT_GIVEN, BadBeatError, GivenBeats
from gpseg.music.metre import MOST_BEATS

MOST_ROWS = 200_000

_MOST_SKIPS = 0.1  # of the rows; a column with more may be no count of beats
_TIME_WORDS = {"time", "times", "timestamp", "t", "s", "sec", "seconds", "ms", "onset", "start"}
_PLACE_WORDS = {"position", "pos", "place", "beat", "downbeat", "count", "label", "bar", "measure"}
_OTHER_TABLES = {"pitch", "note", "midi", "frequency", "hz", "chord", "drum"}
_DOUBTFUL_UNITS = {"sample", "samples", "frame", "frames", "tick", "ticks", "min", "minutes"}
_BAR_AND_BEAT = re.compile(r"-?\d{1,6}[.,:|](1[0-5]|[1-9])0*(?:[.:|]\d+)?")
_DOWNBEAT = re.compile(r"(?:db|down|downbeat|true|yes)\b|(?:bar|measure)(?![a-z])")
_BAD_TIME = re.compile(r"(?i)\D{0,8}\d{1,6}[.,]\d{1,9}\D{0,4}|[+-]?inf(inity)?")
_NUMBERED = re.compile(r"^beat ?(?=\d)")


def read_beats(path: Path) -> GivenBeats:
    """The beats in a text table or a workbook. Raises InputError with the line and the cause."""
    table = open_table(path)
    filled = ((line, row) for line, row in table.rows if any(row))
    lines, rows = zip(*islice(filled, MOST_ROWS + 1), strict=True)
    if len(rows) > MOST_ROWS:
        raise InputError(f"{path}: more than the limit of {MOST_ROWS:,} beats")
    names = table.names + [""] * (max(map(len, rows)) > len(table.names))  # labels may be few
    columns = [[row[at] if at < len(row) else "" for row in rows] for at in range(len(names))]
    words = [set(re.findall("[a-z]+", name.lower())) for name in names]
    try:
        for name, own in zip(names, words, strict=True):
            if own & _OTHER_TABLES:
                raise ValueError(f"has a column {shorten(name)!r}, so is no table of beats")
            if _BAD_TIME.fullmatch(name):
                raise ValueError(f"begins with {name!r}, which is neither a heading nor a time")
        at = _time_column(table.kinds, columns, words)
        times_s = _times_s(columns.pop(at), words.pop(at))
        return GivenBeats(times_s, _positions(times_s, columns, words))
    except BadBeatError as error:
        raise InputError(f"{path}, line {lines[error.index]}: {error}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _time_column(kinds: list[str], columns: list[list[str]], words: list[set[str]]) -> int:
    """The first column that is headed as times, or else that has fractions, or else numbers."""
    numeric = [at for at, kind in enumerate(kinds) if kind in ("number", "clock")]
    named = [at for at, own in enumerate(words) if own & _TIME_WORDS]
    fractional = [at for at in numeric if not all(map(str.isdecimal, columns[at]))]
    if not named and not numeric:
        raise ValueError("holds no column of times in seconds")
    return (named or fractional or numeric)[0]


def _times_s(column: Sequence[str], heading: set[str]) -> tuple[float, ...]:
    if units := heading & _DOUBTFUL_UNITS:
        raise ValueError(f"the times are in {min(units)}; give seconds")
    per_second = 1000 if heading & {"ms", "msec", "millis", "milliseconds"} else 1
    column, times_s = [cell.rstrip(",") for cell in column], []
    # No beats are thousands of seconds apart, so in seconds 1,250 has a decimal comma.
    has_commas = per_second == 1 and not any("." in cell for cell in column)
    mark = "," if has_commas else cells.shown_decimal_mark(column)
    for index, cell in enumerate(column):
        try:
            times_s.append(parse_time(cell, mark) / per_second)
        except ValueError as error:
            raise BadBeatError(index, str(error)) from None
    return tuple(times_s)


def _positions(
    times_s: Sequence[float], columns: list[list[str]], words: list[set[str]]
) -> tuple[int, ...]:
    """The places from the column that gives most. Unless one does, a bad column is an error."""
    found, errors = [(NOT_GIVEN,) * len(times_s)], []
    for column, heading in zip(columns, words, strict=True):
        is_named = bool(heading & _PLACE_WORDS)
        if is_named or not (heading or _are_ends(column, times_s)):
            try:
                found.append(_places(column))
            except BadBeatError as error:
                if is_named:
                    raise
                errors.append(error)
    best = max(found, key=lambda places: sum(map(bool, places)))
    if errors and not any(best):
        raise errors[0]
    return best


def _are_ends(column: Sequence[str], times_s: Sequence[float]) -> bool:
    """Whether a column holds the times at which labels end, as Audacity's second does."""
    try:
        ends_s = _times_s(column, set())
    except ValueError:
        return False
    limits_s = zip(times_s, ends_s, [*times_s[1:], ends_s[-1]], strict=True)
    return all(start_s <= end_s <= next_s + 0.001 for start_s, end_s, next_s in limits_s)


def _places(column: Sequence[str]) -> tuple[int, ...]:
    """What a column says of each beat's place. It may count beats in bars, or bars, or taps."""
    numbers = [_number(index, cell) for index, cell in enumerate(column)]
    given = [number for number in numbers if number]
    steps = {later - earlier for earlier, later in pairwise(given)}
    if steps == {1} and len(given) > 4 and all(numbers[1:]):  # the taps are numbered
        return (NOT_GIVEN,) * len(numbers)
    is_sparse = not any(earlier and later for earlier, later in pairwise(numbers))
    if steps == {0, 1} or (steps == {1} and is_sparse):  # the bars are numbered
        before = [numbers[0] if numbers[1] else 0, *numbers[:-1]]
        return tuple(int(now > last) for now, last in zip(numbers, before, strict=True))
    for index, number in enumerate(numbers):
        if number > MOST_BEATS and (not index or number != numbers[index - 1] + 1):
            raise BadBeatError(index, f"{shorten(column[index])!r} is no place in a bar")
        if column[index] == "0" and index > 1 and numbers[index - 1] > 1 and 0 in numbers[:index]:
            raise BadBeatError(index, "the beats may be counted from 0; count from 1")
    skips = sum(last and now not in (0, 1, last + 1) for last, now in pairwise(numbers))
    if 0 < skips <= _MOST_SKIPS * len(numbers):  # rows were added or deleted, and not renumbered
        return tuple(int(number == 1) for number in numbers)
    return tuple(numbers)


def _number(index: int, cell: str) -> int:
    """The count in a label such as ``2``, ``17.2`` or ``downbeat``. Other words give none."""
    label = _NUMBERED.sub("", cell.lower().strip("'"))
    if _DOWNBEAT.match(label):
        return 1
    if both := _BAR_AND_BEAT.fullmatch(label):
        return int(both[1])
    if not cells.is_number(label):
        return NOT_GIVEN
    number = cells.number(label, "," if "," in label else ".")
    if number < 0 or not number.is_integer():
        raise BadBeatError(index, f"{shorten(cell)!r} is no place in a bar, such as 2 or 17.2")
    return int(number)
