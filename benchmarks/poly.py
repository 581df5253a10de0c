"""``segment-poly`` beside Basic Pitch: accuracy, confidence, wall time and peak memory.

The corpus has a folder for each of `SETS`, of ``x.flac`` with ``x.notes.csv``. Basic Pitch is run
if ``basic-pitch`` is on the PATH.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.measure import Cost, print_table, run, run_gpseg
from gpseg.commands.evaluate import load_notes
from gpseg.dsp.pitch import midi_to_hz
from gpseg.notes import Note
from gpseg.scoring.scores import MEASURES, mean_scores, score_notes

SETS = {"guitar": "guitar", "guitar-pickup": "guitar", "piano": "piano", "ensemble": "ensemble"}
SURE = 0.9
RATE = 44100
REPEATS = 3

Transcriber = Callable[[Sequence[Path], Path], tuple[Cost, list[Sequence[Note]]]]


def clips(corpus: Path, name: str) -> list[Path]:
    return sorted((corpus / name).glob("*.flac"))


def truth(clip: Path) -> Sequence[Note]:
    return load_notes(clip.with_suffix(".notes.csv"))


def by_gpseg(paths: Sequence[Path], out: Path, *options: str) -> tuple[Cost, list[Sequence[Note]]]:
    cost = run_gpseg("segment-poly", *paths, "-f", "mid,csv", "-o", out, *options)
    return cost, [load_notes(out / f"{path.stem}.json") for path in paths]


def by_basic_pitch(paths: Sequence[Path], out: Path) -> tuple[Cost, list[Sequence[Note]]]:
    """At its defaults. Its notes are taken at their semitones, without their pitch bends."""
    cost = run(["basic-pitch", "--save-note-events", out, *paths])
    found = [load_notes(out / f"{path.stem}_basic_pitch.mid") for path in paths]
    return cost, [[replace(n, frequency_hz=midi_to_hz(n.pitch_midi)) for n in ns] for ns in found]


def transcribe(system: Transcriber, paths: Sequence[Path]) -> tuple[Cost, list[Sequence[Note]]]:
    with tempfile.TemporaryDirectory() as out:
        return system(paths, Path(out))


def accuracy(corpus: Path, peers: dict[str, Transcriber]) -> None:
    rows, sureness = [], []
    for name, preset in SETS.items():
        paths = clips(corpus, name)
        if not paths:
            continue
        truths = [truth(path) for path in paths]
        ours = {"gpseg": _with("-c", preset), "gpseg, no preset": _with()}
        for system, transcriber in (ours | peers).items():
            found = transcribe(transcriber, paths)[1]
            scores = mean_scores(
                dict(zip(map(str, paths), map(score_notes, truths, found), strict=True))
            )
            rows.append([name, system, *(getattr(scores, measure) for measure in MEASURES)])
            if system == "gpseg":
                sureness.append([name, *_sureness(truths, found)])
    print_table(
        "Accuracy", ["Set", "System", "Precision", "Recall", "Note F", "Offset F", "Frame F"], rows
    )
    print_table(f"Notes of confidence {SURE} or more", ["Set", "Share of all", "Right"], sureness)


def speed(corpus: Path, peers: dict[str, Transcriber]) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, seconds in (("30 s", 30), ("10 min", 600)):
            path = long_recording(corpus, Path(folder, "long.wav"), seconds)
            for system, transcriber in ({"gpseg": _with()} | peers).items():
                costs = [transcribe(transcriber, [path])[0] for _ in range(REPEATS)]
                cost = sorted(costs, key=lambda cost: cost.wall_s)[REPEATS // 2]
                rows.append([name, system, cost.wall_s, cost.cpu_s, cost.peak_mb])
        path = long_recording(corpus, Path(folder, "long.wav"), 3600)
        cost = run_gpseg("segment-poly", path, "-o", folder)
        rows.append(
            ["1 h", "gpseg, with the comparison WAV", cost.wall_s, cost.cpu_s, cost.peak_mb]
        )
    rows.append(["", "gpseg --help", run_gpseg("--help").wall_s, "", ""])
    print_table("Whole processes", ["Input", "System", "Wall s", "CPU s", "Peak MB"], rows)


def long_recording(corpus: Path, path: Path, seconds: int) -> Path:
    """The corpus's clips end to end, as 16-bit stereo at 44.1 kHz."""
    sources, left = [clip for name in SETS for clip in clips(corpus, name)], seconds * RATE
    with soundfile.SoundFile(path, "w", RATE, 2) as file:
        while left:
            for source in sources:
                sound = 0.8 * soxr.resample(*soundfile.read(source), RATE)[:left]
                file.write(np.c_[sound, 0.7 * sound])
                left -= len(sound)
                if not left:
                    break
    return path


def _with(*options: str) -> Transcriber:
    return lambda paths, out: by_gpseg(paths, out, *options)


def _sureness(truths: list[Sequence[Note]], found: list[Sequence[Note]]) -> tuple[float, float]:
    sure = [[note for note in notes if note.confidence >= SURE] for notes in found]
    right = sum(score_notes(t, s).precision * len(s) for t, s in zip(truths, sure, strict=True))
    return sum(map(len, sure)) / sum(map(len, found)), right / sum(map(len, sure))


def main(corpus: Path) -> None:
    if not any(map(partial(clips, corpus), SETS)):
        sys.exit(f"{corpus} has no .flac files in any of {', '.join(SETS)}")
    peers: dict[str, Transcriber] = {}
    if shutil.which("basic-pitch"):
        peers["Basic Pitch"] = by_basic_pitch
    accuracy(corpus, peers)
    speed(corpus, peers)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
