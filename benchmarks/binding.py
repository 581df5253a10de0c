"""Accuracy and speed of ``segment-poly --method binding``, and how its time grows with length."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.measure import print_table, run_gpseg
from gpseg.pipeline.evaluate import evaluate

SETS = ("guitar", "piano", "ensemble")
EXCERPT_S = 10
VARIANTS = {
    "default": (),
    "published": ("--set=published=true",),
    "log-gaussian": ("--set=energy=log-gaussian",),
}


def measure(folder: Path, variant: str, end_s: float | None = None) -> list[object]:
    """One row: the whole command on a set, with its preset."""
    paths = sorted(folder.glob("*.flac"))
    seconds = sum(min(soundfile.info(path).duration, end_s or np.inf) for path in paths)
    options = ["-c", folder.name, *VARIANTS[variant], *([f"--end={end_s}"] if end_s else [])]
    with tempfile.TemporaryDirectory() as out:
        cost = run_gpseg("segment-poly", *paths, "--method=binding", *options, "-fcsv", "-o", out)
        scores = evaluate(folder, out, end=end_s)
    accuracy = scores.precision, scores.recall, scores.note_f, scores.frame_f
    return [folder.name, variant, *accuracy, seconds / cost.cpu_s]


def growth(path: Path) -> None:
    """One clip, repeated."""
    samples, rate = soundfile.read(path)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for times in (1, 3, 9):
            long = Path(folder, f"{times}.wav")
            soundfile.write(long, np.tile(samples, times), rate)
            cost = run_gpseg("segment-poly", long, "--method=binding", "-fcsv", "-o", folder)
            rows.append((times * len(samples) / rate, cost.cpu_s, cost.peak_mb))
    print_table("Length", ("Sound, s", "CPU s", "Peak MB"), rows)


def main(corpus: Path) -> None:
    header = "Set", "Variant", "Precision", "Recall", "Note F", "Frame F", "Times real time"
    print_table("Whole clips", header, [measure(corpus / name, "default") for name in SETS])
    rows = [measure(corpus / name, variant, EXCERPT_S) for variant in VARIANTS for name in SETS]
    print_table(f"The first {EXCERPT_S} s of each clip", header, rows)
    growth(min(corpus.glob("ensemble/*.flac")))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
