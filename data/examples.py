"""Make the examples for fit-formants and trend: ``python data/examples.py``.

Both are synthetic, so their truth is known. The tests and benchmarks use the same voice.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

RATE = 16_000

# F1 to F3 in Hz, near the means for men in Peterson and Barney (1952).
VOWELS = {
    "i": (270, 2290, 3010), "ɪ": (390, 1990, 2550), "ɛ": (530, 1840, 2480),
    "æ": (660, 1720, 2410), "ɑ": (730, 1090, 2440), "ɔ": (570, 840, 2410),
    "ʊ": (440, 1020, 2240), "u": (300, 870, 2240), "ʌ": (640, 1190, 2390), "ɝ": (490, 1350, 1690),
}  # fmt: skip
UPPER_FORMANTS_HZ = (3500, 4500)
BANDWIDTHS_HZ = (70, 100, 140, 200, 250)


def vowel(
    f0_hz: float | tuple[float, float],
    formants_hz: Sequence[float],
    seconds: float = 0.3,
    tilt: float = 0.95,
) -> NDArray[np.float64]:
    """A pulse train at a steady or gliding pitch, through a one-pole tilt and the resonators."""
    from scipy.signal import lfilter

    first_hz, last_hz = np.broadcast_to(f0_hz, 2)
    pitch = np.linspace(first_hz, last_hz, round(seconds * RATE))
    harmonics = np.arange(1, int(0.49 * RATE / pitch.max()) + 1)
    sound = np.cos(np.outer(2 * np.pi * pitch.cumsum() / RATE, harmonics)).sum(axis=1)
    sound = lfilter([1], [1, -tilt], sound)
    for centre_hz, bandwidth_hz in zip(formants_hz, BANDWIDTHS_HZ, strict=False):
        pole = np.exp(np.pi * (2j * centre_hz - bandwidth_hz) / RATE)
        sound = lfilter([1], [1, -2 * pole.real, abs(pole) ** 2], sound)
    edge = np.minimum(np.arange(len(sound)), np.arange(len(sound))[::-1]) / (0.015 * RATE)
    return 0.1 * sound / sound.std() * np.minimum(edge, 1)


def formants_of(label: str, scale: float = 1.0) -> list[float]:
    """Five formants of a vowel, from a tract that is ``scale`` times shorter than a man's."""
    return [scale * hz for hz in (*VOWELS[label], *UPPER_FORMANTS_HZ)]


def write_vowels(folder: Path) -> None:
    """[i ɑ u] from a man, a woman and a child, 0.3 s each and 0.1 s apart, and their TextGrid."""
    voices = ((125, 105), 1.0), ((230, 195), 1.17), ((310, 270), 1.33)
    gap = np.zeros(RATE // 10)
    parts, labels = [gap], [""]
    for pitch, scale in voices:
        for label in "iɑu":
            parts += vowel(pitch, formants_of(label, scale)), gap
            labels += label, ""
    sound = np.concatenate(parts)
    sound += np.random.default_rng(0).normal(0, 1e-4, len(sound))
    soundfile.write(folder / "vowels.flac", sound, RATE)
    edges = np.cumsum([0, *map(len, parts)]) / RATE
    span = f"0\n{edges[-1]}\n"
    text = f'File type = "ooTextFile"\nObject class = "TextGrid"\n\n{span}<exists>\n1\n'
    text += f'"IntervalTier"\n"vowel"\n{span}{len(labels)}\n'
    text += "".join(f'{edges[i]}\n{edges[i + 1]}\n"{label}"\n' for i, label in enumerate(labels))
    (folder / "vowels.TextGrid").write_text(text, "utf-8")


def write_reservoir(folder: Path) -> None:
    """A made-up water level: it falls from January 2008, and is topped up in January 2016."""
    months = np.arange("2000-01", "2024-01", dtype="datetime64[M]")
    years = np.arange(len(months)) / 12
    level = 42 + 0.1 * years - 0.6 * np.maximum(years - 8, 0) + (years >= 16) * (0.5 * years - 6)
    error, rows = 0.0, ["date,level_m"]
    for i, shock in enumerate(np.random.default_rng(1).normal(0, 0.25, len(months))):
        error = 0.5 * error + shock
        rows.append(f"{months[i]}-01,{'NA' if 40 <= i < 46 else f'{level[i] + error:.2f}'}")
    (folder / "reservoir.csv").write_text("\n".join(rows) + "\n", "utf-8")


if __name__ == "__main__":
    write_vowels(Path(__file__).parent)
    write_reservoir(Path(__file__).parent)
