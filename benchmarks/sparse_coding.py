"""Accuracy, speed and memory of ``segment-poly --method sparse-coding``, by the whole command.

The corpus needs ``piano``, ``guitar`` and ``ensemble``.
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.binding import growth
from benchmarks.measure import run_gpseg
from gpseg.commands.evaluate import evaluate
from training.report import print_table

COMMAND = ("segment-poly", "--method=sparse-coding")


def measure(title: str, paths: Sequence[Path], *options: str) -> list[object]:
    """Mean scores, then the note F of every second clip, then the speed."""
    with tempfile.TemporaryDirectory() as out:
        cost = run_gpseg(*COMMAND, *paths, *options, "-fcsv", "-o", out)
        scores = [evaluate(p.with_suffix(".notes.csv"), Path(out, f"{p.stem}.csv")) for p in paths]
    table = np.array([(s.precision, s.recall, s.note_f, s.frame_f) for s in scores])
    speed = sum(soundfile.info(path).duration for path in paths) / cost.cpu_s
    return [title, *table.mean(axis=0).tolist(), float(table[1::2, 2].mean()), speed]


def reuse(paths: Sequence[Path]) -> list[object]:
    """One dictionary, learned from every second clip, applied to the others."""
    with tempfile.TemporaryDirectory() as folder:
        clips = [soundfile.read(path) for path in paths[::2]]
        joined = Path(folder, "joined.wav")
        soundfile.write(joined, np.concatenate([samples for samples, _ in clips]), clips[0][1])
        run_gpseg(*COMMAND, joined, "-fdictionary", "-o", folder)
        saved = f"--set=dictionary={joined.with_suffix('.dictionary.json')}"
        title, *scores, _, speed = measure("piano, saved dictionary", paths[1::2], saved)
    return [title, "", "", "", "", scores[2], speed]


def main(corpus: Path) -> None:
    piano, guitar, ensemble = (
        sorted(corpus.glob(f"{name}/*.flac")) for name in ("piano", "guitar", "ensemble")
    )
    growth(piano[0], "sparse-coding", (1, 120))
    rows = [
        measure("piano", piano),
        measure("piano, no learning", piano, "--set=rounds=0"),
        reuse(piano),
        measure("guitar", guitar),
        measure("ensemble", ensemble),
    ]
    header = "Set", "Precision", "Recall", "Note F", "Frame F", "Note F, held out"
    print_table("Whole clips", (*header, "Times real time"), rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
