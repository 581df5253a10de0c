"""The fitted weights, which are data files in ``gpseg/weights/`` that ``make weights`` writes.

A model has one JSON file, in which every weight is a named entry. A network's arrays are in an
``.npz`` file of the same name. ``docs/weights.md`` says what each model was fitted on.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.base.errors import GpsegError

FOLDER = Path(__file__).parents[1] / "weights"


@cache
def load_weights(model: str) -> dict[str, Any]:
    """A model's tables of named weights. They are read once, and shared by all callers."""
    return json.loads(_shipped(f"{model}.json").read_bytes())


@cache
def load_arrays(model: str) -> dict[str, NDArray[np.float32]]:
    """A network's named arrays, in single precision. They too are shared."""
    with np.load(_shipped(f"{model}.npz")) as arrays:
        return {name: array.astype(np.float32) for name, array in arrays.items()}


def _shipped(name: str) -> Path:
    if not (path := FOLDER / name).exists():
        raise GpsegError(f"gpseg lacks its file {path}; install it again")
    return path
