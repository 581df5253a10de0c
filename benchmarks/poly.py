"""``segment-poly`` beside Basic Pitch: accuracy, confidence, wall time and peak memory.

The corpus has a folder for each of `SETS`, of ``x.flac`` with ``x.notes.csv``. Basic Pitch is run
if ``basic-pitch`` is on the PATH. The trained method's weights have heard the corpus that they
ship with, so its rows count only on other recordings; `training.network` gives held-out figures.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import astuple, replace
from functools import partial
from itertools import compress, cycle
from operator import attrgetter
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.measure import Cost, peak_with_copies_mb, run, run_gpseg
from gpseg.commands.evaluate import load_notes
from gpseg.dsp.pitch import midi_to_hz
from gpseg.music.notes import Note
from gpseg.scoring.scores import MEASURES, mean_scores, score_notes
from training.material.bands.render import is_doubling
from training.report import print_table

SETS = {  # and their presets
    "guitar": "guitar", "guitar-pickup": "guitar", "piano": "piano", "ensemble": "ensemble",
    "concert": "piano", "amp": "guitar", "chamber": "ensemble", "band": None, "accompanied": None,
    "choir": None, "studio": None,
}  # fmt: skip
DRY = ("guitar", "guitar-pickup", "piano", "ensemble")
SURE = 0.9
RATE = 44100
REPEATS = 5
_LONGEST_REPEATED_S = 600  # a longer input is run once, and by gpseg alone
_NOTES = "-f mid,csv"
TIMED = (  # a set, the seconds of it, and the options that are timed on them
    ("piano", 30, [_NOTES]),
    ("piano", 600, [_NOTES, "-f mid,csv,wav", "-f mid,csv,musicxml", f"{_NOTES} --method trained"]),
    ("song", 600, [_NOTES]),
    ("piano", 6000, [_NOTES]),
)

Transcriber = Callable[[Sequence[Path], Path], tuple[Cost, list[Sequence[Note]]]]


def clips(corpus: Path, name: str) -> list[Path]:
    return sorted((corpus / name).glob("*.flac"))


def truth(clip: Path) -> Sequence[Note]:
    """A clip's labels. In ``studio``, notes that several instruments play in unison count once."""
    notes = load_notes(clip.with_suffix(".notes.csv"))
    if clip.parent.name != "studio":
        return notes
    rows = np.array([(note.onset_s, note.offset_s, note.pitch_midi) for note in notes])
    return list(compress(notes, ~is_doubling(rows)))


def by_gpseg(paths: Sequence[Path], out: Path, *options: str) -> tuple[Cost, list[Sequence[Note]]]:
    cost = run_gpseg("segment-poly", *paths, "-f", "mid,csv", "-o", out, *options)
    return cost, [load_notes(out / f"{path.stem}.json") for path in paths]


def by_basic_pitch(paths: Sequence[Path], out: Path) -> tuple[Cost, list[Sequence[Note]]]:
    """At its defaults. Its notes are taken at their semitones, without their pitch bends."""
    cost = run(["basic-pitch", "--save-note-events", out, *paths])
    return cost, [note_events(out / f"{path.stem}_basic_pitch.csv") for path in paths]


def note_events(path: Path) -> list[Note]:
    rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2), ndmin=2).tolist()
    return [Note(a, b, float(midi_to_hz(pitch)), round(pitch)) for a, b, pitch in rows]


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
        options = ("-c", preset) if preset else ()
        ours = {"gpseg": _with(*options), "trained": _with(*options, "--method", "trained")}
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
        for name, seconds, timed in TIMED:
            if not clips(corpus, name):
                continue
            path = long_recording(clips(corpus, name), Path(folder, "long.wav"), seconds)
            systems = {options: _with(*options.split()) for options in timed}
            is_short = seconds <= _LONGEST_REPEATED_S
            costs = _median_costs(systems | peers if is_short else systems, path, is_short)
            for options in timed:
                again = "segment-poly", str(path), *options.split(), "-o", folder, "--force"
                peak_mb = max(costs[options].peak_mb, peak_with_copies_mb(*again))
                costs[options] = replace(costs[options], peak_mb=peak_mb)
            rows += [[f"{name}, {seconds} s", system, *astuple(c)] for system, c in costs.items()]
    rows.append(["", "--help", run_gpseg("--help").wall_s, "", ""])
    print_table("Whole processes", ["Input", "System", "Wall s", "CPU s", "Peak MB"], rows)


def _median_costs(systems: dict[str, Transcriber], path: Path, repeat: bool) -> dict[str, Cost]:
    """The systems take turns, so that a slow spell of the machine falls on all alike."""
    costs: dict[str, list[Cost]] = {name: [] for name in systems}
    for _ in range(REPEATS if repeat else 1):
        for name, system in systems.items():
            costs[name].append(transcribe(system, [path])[0])
    by_time = attrgetter("wall_s")
    return {name: sorted(own, key=by_time)[len(own) // 2] for name, own in costs.items()}


def long_recording(sources: Sequence[Path], path: Path, seconds: int) -> Path:
    """Some clips end to end, over and over, as 16-bit stereo at 44.1 kHz."""
    sounds = [
        0.8 * soxr.resample(*soundfile.read(source, dtype="float32"), RATE) for source in sources
    ]
    left = seconds * RATE
    with soundfile.SoundFile(path, "w", RATE, 2) as file:
        for sound in cycle(sounds):
            file.write(np.c_[sound[:left], 0.7 * sound[:left]])
            left -= len(sound)
            if left <= 0:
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
