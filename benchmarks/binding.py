"""Accuracy and speed of ``segment-poly --method binding``, and how its time grows with length."""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.measure import run_gpseg
from gpseg.commands.evaluate import evaluate
from training.report import print_table

SETS = ("guitar", "piano", "ensemble")
PRESETS = ("guitar", "ensemble")  # the sets whose presets narrow the pitch range
EXCERPT_S = 10  # most of the search's constants were chosen on this much of each clip
VARIANTS = {"published": "--set=published=true", "log-gaussian": "--set=energy=log-gaussian"}


def measure(folder: Path, *options: str, end_s: float = np.inf) -> list[object]:
    """Run the command on a set. Score the start of each clip, then the rest and the whole."""
    paths = sorted(folder.glob("*.flac"))
    seconds = sum(min(soundfile.info(path).duration, end_s) for path in paths)
    with tempfile.TemporaryDirectory() as out:
        cost = run_gpseg("segment-poly", *paths, "--method=binding", *options, "-fcsv", "-o", out)
        parts = [evaluate(folder, out, end=EXCERPT_S)]
        if end_s > EXCERPT_S:
            parts += [evaluate(folder, out, start=EXCERPT_S), evaluate(folder, out)]
    return [seconds / cost.cpu_s, *(f"{p.note_f:.3f} / {p.frame_f:.3f}" for p in parts)]


def growth(path: Path, method: str, repeats: Sequence[int]) -> None:
    """Print how a method's time and memory grow, on one clip repeated so many times."""
    samples, rate = soundfile.read(path, dtype="int16")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for times in repeats:
            long = Path(folder, f"{times}.wav")
            soundfile.write(long, np.tile(samples, times), rate)
            cost = run_gpseg("segment-poly", long, "--method", method, "-fcsv", "-o", folder)
            rows.append((round(times * len(samples) / rate), cost.cpu_s, cost.peak_mb))
    print_table("Length", ("Sound, s", "CPU s", "Peak MB"), rows)


def main(corpus: Path) -> None:
    first = f"First {EXCERPT_S} s"
    header = "Set", "Times real time", first, "The rest", "Whole"
    print_table("Note F / frame F", header, [[name, *measure(corpus / name)] for name in SETS])
    rows = [[name, *measure(corpus / name, f"--config={name}")] for name in PRESETS]
    print_table("With the set's preset", header, rows)
    rows = [
        [variant, name, *measure(corpus / name, option, f"--end={EXCERPT_S}", end_s=EXCERPT_S)]
        for variant, option in VARIANTS.items()
        for name in SETS
    ]
    print_table("Variants", ("Variant", "Set", "Times real time", first), rows)
    growth(min(corpus.glob("ensemble/*.flac")), "binding", (1, 2, 8))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
