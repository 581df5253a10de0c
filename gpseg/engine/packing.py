"""A stage's value as JSON and raw array bytes, so that the cache needs no pickles.

A value is built of None, booleans, numbers, strings, numeric arrays, lists, tuples, dicts with
string keys, and gpseg's own dataclasses. No other class is ever made from a cache file.
"""

import json
import math
import pkgutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np

_NUMERIC = "biufc"
_PLAIN = {type(None), bool, int, float, str}
_MANY = 16  # items, from which a list of one kind is stored by column


def pack(value: object) -> tuple[bytes, list[memoryview]]:
    """The JSON of a value, and the bytes of the arrays that it refers to, in order.

    Raises TypeError for a value that would not come back as it is.
    """
    arrays: list[memoryview] = []

    def tagged(kind: str, parts: Iterable[object]) -> list[object]:
        return [kind, *[part if type(part) in _PLAIN else plain(part) for part in parts]]

    def sequence(items: Sequence[Any]) -> list[object]:
        """Thousands of notes are far quicker to store by column, with their floats as arrays."""
        container = type(items).__name__
        cls, *others = {*map(type, items)} if len(items) >= _MANY else [None]
        if cls is float and not others:
            return ["floats", container, plain(np.array(items))]
        if is_dataclass(cls) and not others and (names := _field_names(cls)):
            columns = [list(map(attrgetter(name), items)) for name in names]
            return tagged("columns", [container, _name_of(cls), *columns])
        return tagged(container, items)

    def plain(item: Any) -> object:
        cls: Any = type(item)
        if cls in (list, tuple):
            return sequence(item) if item else [cls.__name__]
        if is_dataclass(type(item)):
            parts = [getattr(item, name) for name in _field_names(cls)]
            return tagged(_name_of(cls), parts)
        if item is None or isinstance(item, bool | int | float | str):
            return item
        if isinstance(item, np.integer | np.bool_):
            return item.item()
        if isinstance(item, np.ndarray | np.generic) and item.dtype.kind in _NUMERIC:
            arrays.append(np.ascontiguousarray(item).reshape(-1).view(np.uint8).data)
            return [
                "array" if isinstance(item, np.ndarray) else "scalar",
                item.dtype.str,
                item.shape,
            ]
        if isinstance(item, Mapping) and all(isinstance(key, str) for key in item):
            return {key: plain(part) for key, part in item.items()}
        raise TypeError(f"a stage cannot store this {cls.__name__}")

    return json.dumps(plain(value), separators=(",", ":")).encode(), arrays


def unpack(tree: bytes, read_into: Callable[[memoryview], int]) -> Any:
    """The value that `pack` was given. ``read_into`` fills a buffer with the next array's bytes."""

    def build(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: build(part) for key, part in item.items()}
        if not isinstance(item, list):
            return item
        kind, *parts = item
        if kind in ("array", "scalar"):
            dtype, shape = np.dtype(parts[0]), parts[1]
            raw = np.empty(math.prod(shape) * dtype.itemsize, np.uint8)
            if dtype.kind not in _NUMERIC or read_into(raw.data) != len(raw):
                raise ValueError("not a whole numeric array")
            return raw.view(dtype).reshape(shape) if kind == "array" else raw.view(dtype)[0]
        values = [build(part) for part in parts]
        if kind == "floats":
            kind, values = values[0], values[1].tolist()
        elif kind == "columns":
            kind, name, *columns = values
            values = [_instance(name, row) for row in zip(*columns, strict=True)]
        if kind in ("list", "tuple"):
            return values if kind == "list" else tuple(values)
        return _instance(kind, values)

    return build(json.loads(tree))


def _name_of(cls: Any) -> str:
    return f"{cls.__module__}:{cls.__qualname__}"


def _instance(name: str, values: Iterable[object]) -> object:
    cls = _own_dataclass(name)
    return cls(**dict(zip(_field_names(cls), values, strict=True)))


@cache
def _field_names(cls: Any) -> list[str]:
    return [field.name for field in fields(cls) if field.init]


@cache
def _own_dataclass(name: str) -> Any:
    cls = pkgutil.resolve_name(name) if name.startswith("gpseg.") else None
    if not (is_dataclass(cls) and cls.__module__.startswith("gpseg.")):
        raise ValueError(f"{name} is not one of gpseg's dataclasses")
    return cls
