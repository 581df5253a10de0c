"""A sparse-coding dictionary as versioned JSON. docs/guide/sparse-coding.md lists the fields."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.base.errors import InputError
from gpseg.io.records import number_within, read_record
from gpseg.io.text import write_lines
from gpseg.measurements.dictionary import Dictionary

FORMAT = "gpseg-dictionary"
FORMAT_VERSION = 1
MOST_BYTES = 20_000_000
MOST_ATOMS = 1000

_LEAST_POWER = 1e-12  # of an atom's sum: learning divides by every entry
_MOST_GAIN = 1e6


def write_dictionary(path: Path, dictionary: Dictionary) -> None:
    """Write one line an atom, so that atoms are easy to delete or to give another pitch."""
    head = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "stiffness": dictionary.stiffness,
        "bands_hz": _rounded(dictionary.bands_hz),
        "gains": _rounded(dictionary.gains),
    }
    atoms = (
        json.dumps({"pitch_hz": pitch_hz or None, "power": _rounded(power)})
        for pitch_hz, power in zip(_rounded(dictionary.pitches_hz), dictionary.atoms, strict=True)
    )
    lines = [f"{json.dumps(name)}: {json.dumps(value)}," for name, value in head.items()]
    write_lines(path, ["{", *lines, '"atoms": [', ",\n".join(atoms), "]}"])


def read_dictionary(path: Path, bands_hz: NDArray[np.float64]) -> Dictionary:
    """Read a dictionary whose bands must be ``bands_hz``. Raises InputError with the cause."""
    record = read_record(path, FORMAT, FORMAT_VERSION, "a saved dictionary", MOST_BYTES)
    try:
        return _dictionary(record, bands_hz)
    except ValueError as error:
        raise InputError(f"{path}: a damaged dictionary: {error}") from None


def _dictionary(record: dict[str, Any], bands_hz: NDArray[np.float64]) -> Dictionary:
    def spectrum(values: object, name: str, low: float, high: float) -> NDArray[np.float64]:
        if not isinstance(values, list) or len(values) != len(bands_hz):
            raise ValueError(f"{name} must be a list of {len(bands_hz)} numbers")
        return np.array([number_within(value, f"one of {name}", low, high) for value in values])

    if not np.allclose(spectrum(record.get("bands_hz"), "bands_hz", 0, 1e5), bands_hz, rtol=1e-4):
        raise ValueError("bands_hz are not the bands that gpseg analyses")
    gains = spectrum(record.get("gains"), "gains", 1 / _MOST_GAIN, _MOST_GAIN)
    atoms = record.get("atoms")
    if not isinstance(atoms, list) or not 1 <= len(atoms) <= MOST_ATOMS:
        raise ValueError(f"atoms must be a list of 1 to {MOST_ATOMS}")
    powers, pitches_hz = [], []
    for count, atom in enumerate(atoms, 1):
        if not isinstance(atom, dict) or "pitch_hz" not in atom:
            raise ValueError(f"atom {count} must be an object with pitch_hz and power")
        power = spectrum(atom.get("power"), f"atom {count}'s power", 0, 1e30)
        if not power.any():
            raise ValueError(f"atom {count} has no power")
        powers.append(np.maximum(power / power.sum(), _LEAST_POWER))
        pitch = atom["pitch_hz"]
        pitches_hz.append(
            0.0 if pitch is None else number_within(pitch, f"atom {count}'s pitch_hz", 10, 1e4)
        )
    return Dictionary(
        bands_hz,
        gains.astype(np.float32),
        np.array(powers, np.float32),
        np.array(pitches_hz),
        number_within(record.get("stiffness"), "stiffness", 0, 0.01),
    )


def _rounded(values: NDArray[np.floating]) -> list[float]:
    return [float(f"{value:.6g}") for value in values.tolist()]
