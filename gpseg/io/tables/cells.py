"""One cell of a table as a number, a date or a clock time.

A cell such as 1,234 or 01/02/03 can be read in two ways. The caller chooses, from the whole column.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from gpseg.base.text import parse_number, shorten

DATE_ORDERS = ("dmy", "mdy", "ymd")

_MISSING = re.compile(r"[-–—*.?_:]*|#?n[/.]?a\.?|[+-]?nan|nat|null|none|nil|missing|#[\w/]+[!?]")
_SYMBOLS = "$€£¥%"
_MONTHS = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
]  # fmt: skip
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_CLOCK = re.compile(
    r"(?:^|t|,? +)(?P<h>\d{1,2}):(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_h>\d\d?):?(?P<zone_m>\d\d)?)?"
    r"(?: ?[(\[]?(?P<zone>[a-z]{2,5}|[a-z]+/[a-z_/-]+)[)\]]?)?$"
)
_YEAR_LAST = re.compile(r"^([a-z]+ \d\d?) (\d\d?:.*) (\d{4})$")  # as Unix's `date` prints it
_DURATION = re.compile(
    r"(?:(?P<d>\d{1,5}) ?d(?:ays?)?,? ?)?(?:(?P<h>\d{1,6}):(?=\d\d(?::|$| ?[ap])))?(?P<m>\d\d?)"
    r"(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?(?: ?(?P<half>[ap])\.?m\.?)?(?: ?(?:z|utc|gmt))?"
)
# Hours ahead of UTC. A name with several meanings has the one that changes with the season, since
# `without_common_zone` takes away a name that a whole column shares.
_ZONES = {
    "wet": 0, "west": 1, "bst": 1, "ist": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "met": 1,
    "mest": 2, "eet": 2, "eest": 3, "msk": 3, "msd": 4, "nst": -3.5, "ndt": -2.5, "ast": -4,
    "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8,
    "pdt": -7, "akst": -9, "akdt": -8, "hst": -10, "hdt": -9, "brt": -3, "brst": -2, "clt": -4,
    "clst": -3, "jst": 9, "kst": 9, "awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11,
    "nzst": 12, "nzdt": 13, "utc": 0, "gmt": 0,
}  # fmt: skip
_ZONE_NAME = re.compile(
    r"(?i)(:\d\d(?:[.,]\d+)?(?:\s?[ap]\.?m\.?)?)\s+(?![ap]m\b)([a-z][a-z_/]+)\b"
)
_PERIOD = re.compile(r"(?P<year>\d{4})[-/ ]?(?P<kind>[qmw])(?P<number>\d\d?)")
_QUARTER_FIRST = re.compile(r"^q(\d)[-/ ](\d{4})$")
_PARTS = re.compile(
    r"(\w+?)(?:st|nd|rd|th)?[-/., 年]+(\w+?)(?:st|nd|rd|th)?(?:[-/., 月]+(\d+))?[.月日]?"
)
_LONGEST_DATE = 60
_CENTURY_TURN = 69  # as POSIX reads years of two digits


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or a mark such as ``NA`` or ``***``."""
    return _MISSING.fullmatch(cell.lower()) is not None


def number(cell: str, decimal_mark: str | None) -> float:
    """A number, perhaps with a currency or per cent sign, or in an accountant's brackets."""
    if cell.startswith("(") and cell.endswith(")"):
        cell = f"-{cell[1:-1]}"
    sign = cell[:1] if cell[:1] in "+-−" else ""
    return parse_number(sign + cell[len(sign) :].strip(_SYMBOLS + " \xa0"), decimal_mark)


def is_number(cell: str) -> bool:
    """Whether `number` can read the cell."""
    with suppress(ValueError):
        number(cell, ".")
        return True
    return False


def shown_decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can be read in one way only."""
    for cell in cells:
        digits = cell.strip(_SYMBOLS + " \xa0()+-−")
        marks = re.findall("[.,]", digits)
        if marks and not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) and is_number(cell):
            is_grouping = marks.count(marks[-1]) > 1
            other = "," if marks[-1] == "." else "."
            return other if is_grouping else marks[-1]
    return None


def date(cell: str, order: str) -> datetime:
    """A date, perhaps with a time of day, in UTC if it has a zone. Raises ValueError.

    ``order`` is one of `DATE_ORDERS`, and matters only where the cell could be read otherwise.
    """
    try:
        if len(cell) > _LONGEST_DATE:
            raise ValueError
        if cell[4:5] == "-":
            with suppress(ValueError):
                moment = datetime.fromisoformat(cell)
                return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        text = _YEAR_LAST.sub(r"\1 \3 \2", _WEEKDAY.sub("", " ".join(cell.lower().split())))
        if clock := _CLOCK.search(text):
            return _day(text[: clock.start()], order) + _time_of_day(clock)
        return _day(text, order)
    except (ValueError, OverflowError):
        raise ValueError(f"{shorten(cell)!r} is not a number or a date") from None


def is_date(cell: str) -> bool:
    """Whether the cell is a date in any order, and no number."""
    if is_number(cell):
        return False
    for order in DATE_ORDERS:
        with suppress(ValueError):
            date(_ZONE_NAME.sub(r"\1", cell[: 2 * _LONGEST_DATE]), order)
            return True
    return False


def duration(cell: str) -> timedelta:
    """A time of day or an elapsed time: ``9:30 pm``, ``26:00:00``, ``1 day, 2:00:00``, ``4:07.5``.

    Two parts are hours and minutes, unless the second has a fraction. Raises ValueError.
    """
    text = _ZONE_NAME.sub(r"\1", cell.lower()) if ":" in cell and len(cell) <= _LONGEST_DATE else ""
    match = _DURATION.fullmatch(" ".join(text.split()))
    if not match or (match["h"] and int(match["m"]) > 59):
        raise ValueError(f"{shorten(cell)!r} is not a time, such as 13:05:00")
    days, hours, minutes = (int(match[part] or 0) for part in "dhm")
    if match["half"]:
        hours = _from_12_hours(hours, match["half"])
    seconds = float((match["s"] or "0").replace(",", "."))
    return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)


def is_duration(cell: str) -> bool:
    """Whether `duration` can read the cell."""
    with suppress(ValueError):
        duration(cell)
        return True
    return False


def are_in_utc(column: Sequence[str]) -> bool:
    """Whether these dates have zones, from which `date` moves them to UTC."""
    clocks = (_CLOCK.search(cell.lower()) for cell in without_common_zone(column)[:10])
    return any(clock and (clock["sign"] or clock["zone"]) for clock in clocks)


def without_common_zone(column: Sequence[str]) -> Sequence[str]:
    """The cells without their zone's name, if they all have the same. Their times stay local."""
    if not any(map(_ZONE_NAME.search, column[:10])):
        return column
    names = {match[2] for match in map(_ZONE_NAME.search, column) if match}
    return [_ZONE_NAME.sub(r"\1", cell) for cell in column] if len(names) == 1 else column


def as_text(label: str) -> str:
    """A label for a CSV file, with an apostrophe before one that a spreadsheet would run."""
    return f"'{label}" if len(label) > 1 and label[0] in "=+-@" else label


def from_text(cell: str) -> str:
    """The label that `as_text` made a cell of."""
    return cell[1:] if as_text(cell[1:]) == cell else cell


def month_number(word: str) -> int | None:
    """1 to 12 for a month's English name, or for its first three letters or more."""
    named = (i for i, name in enumerate(_MONTHS, 1) if name.startswith(word.lower()))
    return next(named, None) if len(word) >= 3 else None


def _day(text: str, order: str) -> datetime:
    """The start of the day, week, month or quarter that a date in lower case names."""
    if period := _PERIOD.fullmatch(_QUARTER_FIRST.sub(r"\2q\1", text)):
        year, count = int(period["year"]), int(period["number"])
        if period["kind"] == "w":
            return datetime.fromisocalendar(year, count, 1)
        return datetime(year, 3 * count - 2 if period["kind"] == "q" else count, 1)
    if re.fullmatch(r"\d{6}(\d\d)?", text):
        return datetime(int(text[:4]), int(text[4:6]), int(text[6:] or 1))
    if not (match := _PARTS.fullmatch(text)):
        raise ValueError
    parts = [part for part in match.groups() if part]
    if len(parts) == 2:
        if max(map(len, parts)) < 4 and not month_number(parts[0]):
            raise ValueError
        order = "ym" if parts[0].isdecimal() and len(parts[0]) == 4 else "my"
    elif month_number(parts[0]):
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif month_number(parts[1]) and order != "ymd":
        order = "dmy"
    field = dict(zip(order, parts, strict=True))
    year, day = int(field["y"]), field.get("d", "1")
    if len(field["y"]) not in (2, 4) or len(day) > 2:
        raise ValueError
    if len(field["y"]) == 2:
        year += 1900 if year >= _CENTURY_TURN else 2000
    return datetime(year, month_number(field["m"]) or int(field["m"]), int(day))


def _time_of_day(clock: re.Match[str]) -> timedelta:
    """The time since midnight that `_CLOCK` matched, moved to UTC if it has a zone."""
    hours, minutes = int(clock["h"]), int(clock["m"])
    if hours > 24 or minutes > 59:
        raise ValueError
    if clock["half"]:
        hours = _from_12_hours(hours, clock["half"])
    zone = timedelta(hours=int(clock["zone_h"] or 0), minutes=int(clock["zone_m"] or 0))
    if clock["zone"] and not clock["sign"]:
        if clock["zone"] not in _ZONES:
            raise ValueError
        zone = timedelta(hours=_ZONES[clock["zone"]])
    seconds = float((clock["s"] or "0").replace(",", "."))
    local = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return local + zone if clock["sign"] == "-" else local - zone


def _from_12_hours(hours: int, half: str) -> int:
    """The hour from 0 to 23, where ``half`` is the ``a`` of a.m. or the ``p`` of p.m."""
    return hours % 12 + (12 if half == "p" else 0)
