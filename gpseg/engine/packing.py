"""A stage's value as JSON and raw array bytes, so that the cache needs no pickles.

A value is built of None, booleans, numbers, strings, numeric arrays, lists, tuples, dicts with
string keys, and gpseg's own dataclasses. No other class is ever made from a cache file.
"""

import json
import math
import pkgutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np

_NUMERIC = "biufc"
_PLAIN = {type(None), bool, int, float, str}


def pack(value: object) -> tuple[bytes, list[memoryview]]:
    """The JSON of a value, and the bytes of the arrays that it refers to, in order.

    Raises TypeError for a value that would not come back as it is.
    """
    arrays: list[memoryview] = []

    def tagged(kind: str, parts: Iterable[object]) -> list[object]:
        return [kind, *[part if type(part) in _PLAIN else plain(part) for part in parts]]

    def plain(item: Any) -> object:
        cls: Any = type(item)
        if cls in (list, tuple):
            return tagged(cls.__name__, item)
        if is_dataclass(type(item)):
            parts = [getattr(item, name) for name in _field_names(cls)]
            return tagged(f"{cls.__module__}:{cls.__qualname__}", parts)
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
        if kind in ("list", "tuple"):
            return values if kind == "list" else tuple(values)
        cls = _own_dataclass(kind)
        return cls(**dict(zip(_field_names(cls), values, strict=True)))

    return build(json.loads(tree))


@cache
def _field_names(cls: Any) -> list[str]:
    return [field.name for field in fields(cls) if field.init]


@cache
def _own_dataclass(name: str) -> Any:
    cls = pkgutil.resolve_name(name) if name.startswith("gpseg.") else None
    if not (is_dataclass(cls) and cls.__module__.startswith("gpseg.")):
        raise ValueError(f"{name} is not one of gpseg's dataclasses")
    return cls
