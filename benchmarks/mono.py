"""``segment-mono`` on real melodies, songs and single notes, beside its peers; speed and memory.

The corpus has ``solo/``, ``flute/`` and ``singing/``, with ``<id>.flac`` and ``<id>.notes.csv``;
``song/``, with ``<id>.flac``, ``<id>.f0.csv`` and ``voice/<id>.flac``; and
``notes/<instrument>/<MIDI number>.flac``. Basic Pitch is run if ``basic-pitch`` is on the PATH,
and Melodia if ``essentia`` can be imported.
"""

import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile
import soxr
from mir_eval.melody import evaluate

from benchmarks.measure import Cost, run, run_gpseg
from benchmarks.poly import note_events
from gpseg.commands.evaluate import load_notes
from gpseg.commands.segment.command import segment_mono
from gpseg.engine.catalogue import method_names
from gpseg.music.notes import Note
from gpseg.scoring.scores import mean_scores, score_notes
from training.material.clip import Array
from training.report import print_table

SETS = {"solo": (), "flute": (), "singing": ("-c", "voice")}
METHODS = method_names("segment-mono")
SINGLE_PITCHES = range(33, 97)
LONG_S = 600
MELODIA_RATE, MELODIA_HOP = 44100, 128


def accuracy(folder: Path, method: str, options: tuple[str, ...]) -> list[object]:
    """One process over a whole set."""
    paths = sorted(folder.glob("*.flac"))
    with tempfile.TemporaryDirectory() as out:
        cost = _segment(paths, method, out, *options, "-fcsv")
        return _row(method, cost, {p: load_notes(Path(out, f"{p.stem}.csv")) for p in paths})


def basic_pitch(folder: Path) -> list[list[object]]:
    """Its notes as semitones, and with its pitch bends, which help on one set and not the other."""
    paths = sorted(folder.glob("*.flac"))
    with tempfile.TemporaryDirectory() as out:
        cost = run(["basic-pitch", "--save-note-events", out, *paths])
        bent = {p: load_notes(Path(out, f"{p.stem}_basic_pitch.mid")) for p in paths}
        plain = {p: note_events(Path(out, f"{p.stem}_basic_pitch.csv")) for p in paths}
    return [_row("Basic Pitch", cost, plain), _row("Basic Pitch, bent", cost, bent)]


def _row(system: str, cost: Cost, found: Mapping[Path, Sequence[Note]]) -> list[object]:
    truths = {path: load_notes(path.with_suffix(".notes.csv")) for path in found}
    mean = mean_scores({path.stem: score_notes(truths[path], found[path]) for path in found})
    seconds = sum(soundfile.info(path).duration for path in found)
    scores = mean.precision, mean.recall, mean.note_f, mean.offset_f, mean.frame_f
    return [system, *scores, seconds / cost.cpu_s]


def songs(folder: Path) -> None:
    """The frames of the tune, in the songs and in their voices alone."""
    rows = []
    for name, where in (("song", folder), ("voice alone", folder / "voice")):
        paths = sorted(where.glob("*.flac"))
        with tempfile.TemporaryDirectory() as out:
            _segment(paths, "notes", out, "-c", "voice", "-ff0")
            found = {p.stem: _track(Path(out, f"{p.stem}.f0.csv")) for p in paths}
        rows.append([name, "notes", *_frame_scores(folder, found)])
        if where == folder and find_spec("essentia"):
            found = {path.stem: melodia(path) for path in paths}
            rows.append([name, "Melodia", *_frame_scores(folder, found)])
    print_table("Songs", ("Set", "System", "Pitch", "Overall"), rows)


def melodia(path: Path) -> Array:
    """Rows of times and frequencies, with the defaults and the filter that its authors advise."""
    essentia = import_module("essentia.standard")
    sound, rate = soundfile.read(path, dtype="float32")
    filtered = essentia.EqualLoudness()(soxr.resample(sound, rate, MELODIA_RATE))
    hz = essentia.PredominantPitchMelodia(hopSize=MELODIA_HOP)(filtered)[0]
    return np.array([np.arange(len(hz)) * MELODIA_HOP / MELODIA_RATE, hz])


def _track(path: Path) -> Array:
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1)).T


def _frame_scores(folder: Path, found: Mapping[str, Array]) -> list[float]:
    scores = [evaluate(*_track(folder / f"{stem}.f0.csv"), *found[stem]) for stem in found]
    names = "Raw Pitch Accuracy", "Overall Accuracy"
    return [float(np.mean([score[name] for score in scores])) for name in names]


def single_notes(folder: Path) -> None:
    """How many recordings of one note come out as that one note."""
    paths = [path for path in sorted(folder.glob("*/*.flac")) if int(path.stem) in SINGLE_PITCHES]
    wrong = [
        f"{path.parent.name} {path.stem}"
        for path in paths
        if [note.pitch_midi for note in segment_mono(path, cache=False).notes] != [int(path.stem)]
    ]
    row = len(paths), len(paths) - len(wrong), ", ".join(wrong)
    print_table("Single notes", ("Files", "Right", "Wrong"), [row])


def speed(folder: Path, methods: Sequence[str]) -> None:
    """Ten minutes of the set's clips, end to end."""
    paths = sorted(folder.glob("*.flac"))
    rate = soundfile.info(paths[0]).samplerate
    rows: list[tuple[object, ...]] = []
    with tempfile.TemporaryDirectory() as out:
        long = Path(out, "long.wav")
        with soundfile.SoundFile(long, "w", rate, 1) as file:
            for path in cycle(paths):
                file.write(soundfile.read(path, LONG_S * rate - file.frames)[0])
                if file.frames == LONG_S * rate:
                    break
        for method, formats in [("notes", "mid,csv,wav"), *((name, "mid,csv") for name in methods)]:
            _segment([long], method, f"{out}/warm", "-f", formats, "--end=2", "--force")  # compiles
            cost = _segment([long], method, f"{out}/{len(rows)}", "-f", formats)
            rows.append((method, formats, cost.cpu_s, LONG_S / cost.cpu_s, cost.peak_mb))
    header = "Method", "Formats", "CPU s", "Times real time", "Peak MB"
    print_table(f"Ten minutes of {folder.name}", header, rows)


def _segment(paths: list[Path], method: str, out: str, *options: str) -> Cost:
    return run_gpseg("segment-mono", *paths, "--method", method, "-o", out, *options)


def main(corpus: Path) -> None:
    speed(corpus / "solo", METHODS)
    speed(corpus / "song", ["notes"])
    header = "System", "Precision", "Recall", "Note F", "With offsets", "Frame F", "Times real time"
    for name, options in SETS.items():
        rows = [accuracy(corpus / name, method, options) for method in METHODS]
        peers = basic_pitch(corpus / name) if shutil.which("basic-pitch") else []
        print_table(name, header, rows + peers)
    songs(corpus / "song")
    single_notes(corpus / "notes")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
