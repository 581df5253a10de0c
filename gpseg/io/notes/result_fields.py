"""The fields of a JSON object, checked. Each function raises ValueError with the cause."""

from collections.abc import Callable
from typing import Any, TypeVar

from gpseg.io.records import number_within

T = TypeVar("T")
Fields = dict[str, Any]

_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "text", bool: "true or false"}


def field(record: Fields, name: str, kind: type) -> Any:
    """A field that must be there, and be of that kind."""
    if not isinstance(record.get(name), kind):
        raise ValueError(f"{name} must be {_KINDS[kind]}")
    return record[name]


def text(record: Fields, name: str, default: str = "") -> str:
    """A user's text, which may be absent. What cannot be encoded becomes a question mark."""
    if record.get(name) is None:
        return default
    return field(record, name, str).encode(errors="replace").decode()


def number(record: Fields, name: str, low: float, high: float) -> float:
    """A number from ``low`` to ``high``."""
    if name not in record:
        raise ValueError(f"{name} is missing")
    return number_within(record[name], name, low, high)


def whole(record: Fields, name: str, low: int, high: int) -> int:
    """A whole number from ``low`` to ``high``."""
    value = number(record, name, low, high)
    if not value.is_integer():
        raise ValueError(f"{name} is {value:g}, not a whole number")
    return int(value)


def whole_or_none(record: Fields, name: str, low: int, high: int) -> int | None:
    """The same, for a field that may be absent or null."""
    return None if record.get(name) is None else whole(record, name, low, high)


def each(record: Fields, name: str, noun: str, read: Callable[[Fields], T]) -> list[T]:
    """What ``read`` makes of each object of a list, which may be absent. Errors count ``noun``s."""
    found = []
    for count, item in enumerate([] if record.get(name) is None else field(record, name, list), 1):
        try:
            if not isinstance(item, dict):
                raise ValueError("not an object")
            found.append(read(item))
        except ValueError as error:
            raise ValueError(f"{noun} {count}: {error}") from None
    return found
