"""The one writer of the files that `gpseg.base.weights` reads."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np


def named(names: Iterable[str], values: Iterable[float], decimals: int = 3) -> dict[str, float]:
    """A table of weights, rounded so that a person can read it."""
    return {name: round(float(v), decimals) for name, v in zip(names, values, strict=True)}


def write_weights(folder: Path, model: str, weights: Mapping[str, Any]) -> list[Path]:
    """Write a model's weights, and return the files.

    Entries that are arrays go into ``MODEL.npz``, in the precision that they have. All the others
    are numbers or tables of them, and go into ``MODEL.json`` with one weight on each line.
    If some weight is not finite, it raises ValueError and writes nothing.
    """
    arrays = {name: each for name, each in weights.items() if isinstance(each, np.ndarray)}
    tables = {name: each for name, each in weights.items() if name not in arrays}
    text = json.dumps(tables, indent=2, allow_nan=False, default=float)
    if broken := [name for name, array in arrays.items() if not np.isfinite(array).all()]:
        raise ValueError(f"the array {broken[0]!r} of {model} is not finite")
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    if tables:
        written.append(folder / f"{model}.json")
        written[-1].write_text(text + "\n", encoding="utf-8")
    if arrays:
        written.append(folder / f"{model}.npz")
        np.savez(written[-1], allow_pickle=False, **arrays)
    return written
