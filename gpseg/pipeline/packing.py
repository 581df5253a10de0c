"""A stage's value as JSON and raw array bytes, so that the cache needs no pickles.

A value is built of None, booleans, numbers, strings, numeric arrays, lists, tuples, dicts with
string keys, and gpseg's own dataclasses. No other class is ever made from a cache file.
"""

import json
import pkgutil
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np


def pack(value: object) -> tuple[bytes, list[np.ndarray]]:
    """The JSON of a value, and the arrays that it refers to, in order."""
    arrays: list[np.ndarray] = []

    def plain(item: object) -> object:
        if isinstance(item, np.generic):
            return item.item()
        if item is None or isinstance(item, bool | int | float | str):
            return item
        if isinstance(item, np.ndarray) and item.dtype.kind in "biufc":
            arrays.append(np.ascontiguousarray(item).reshape(-1))
            return ["array", item.dtype.str, item.shape]
        if isinstance(item, list | tuple):
            return ["list" if isinstance(item, list) else "tuple", *map(plain, item)]
        if isinstance(item, dict):
            return {key: plain(part) for key, part in item.items()}
        if is_dataclass(item):
            name = f"{type(item).__module__}:{type(item).__qualname__}"
            return [name, *(plain(getattr(item, field.name)) for field in fields(item))]
        raise TypeError(f"a stage cannot store a {type(item).__name__}")

    return json.dumps(plain(value), separators=(",", ":")).encode(), arrays


def unpack(tree: bytes, data: memoryview) -> Any:
    """The value that `pack` was given. ``data`` holds its arrays end to end."""
    position = 0

    def build(item: Any) -> Any:
        nonlocal position
        if isinstance(item, dict):
            return {key: build(part) for key, part in item.items()}
        if not isinstance(item, list):
            return item
        kind, *parts = item
        if kind == "array":
            array = np.frombuffer(data, parts[0], int(np.prod(parts[1])), position)
            position += array.nbytes
            return array.reshape(parts[1]).copy()
        values = [build(part) for part in parts]
        if kind in ("list", "tuple"):
            return values if kind == "list" else tuple(values)
        cls = _own_dataclass(kind)
        return cls(**dict(zip((field.name for field in fields(cls)), values, strict=True)))

    return build(json.loads(tree))


@cache
def _own_dataclass(name: str) -> Any:
    cls = pkgutil.resolve_name(name) if name.startswith("gpseg.") else None
    if not (is_dataclass(cls) and cls.__module__.startswith("gpseg.")):
        raise ValueError(f"{name} is not one of gpseg's dataclasses")
    return cls
