"""``segment-mono`` on real melodies and single notes, beside Basic Pitch; speed and memory.

The corpus has ``solo/`` and ``singing/``, with ``<id>.flac`` and ``<id>.notes.csv``, and
``notes/<instrument>/<MIDI number>.flac``. Basic Pitch is run if ``basic-pitch`` is on the PATH.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.measure import Cost, print_table, run, run_gpseg
from gpseg.models.scores import mean_scores, score_notes
from gpseg.pipeline.catalogue import method_names
from gpseg.pipeline.evaluate import load_notes
from gpseg.pipeline.segment import segment_mono

SETS = {"solo": (), "singing": ("-c", "voice")}
METHODS = method_names("segment-mono")
SINGLE_PITCHES = range(33, 97)
LONG_S = 600


def accuracy(folder: Path, system: str, options: tuple[str, ...]) -> list[object]:
    """One process over a whole set: its mean scores, and its speed in CPU time."""
    paths = sorted(folder.glob("*.flac"))
    with tempfile.TemporaryDirectory() as out:
        if system == "basic-pitch":
            cost, suffix = run([system, out, *paths]), "_basic_pitch.mid"
        else:
            cost, suffix = _segment(paths, system, out, *options, "-fcsv"), ".csv"
        files = {
            path.stem: score_notes(
                load_notes(path.with_suffix(".notes.csv")),
                load_notes(Path(out, path.stem + suffix)),
            )
            for path in paths
        }
    mean, seconds = mean_scores(files), sum(soundfile.info(path).duration for path in paths)
    scores = mean.precision, mean.recall, mean.note_f, mean.offset_f, mean.frame_f
    return [folder.name, system, *scores, seconds / cost.cpu_s]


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


def speed(folder: Path) -> None:
    """Ten minutes of the set's clips, end to end."""
    clips = np.concatenate(
        [soundfile.read(p, dtype="int16")[0] for p in sorted(folder.glob("*.flac"))]
    )
    rate = soundfile.info(next(folder.glob("*.flac"))).samplerate
    rows = []
    with tempfile.TemporaryDirectory() as out:
        long = Path(out, "long.wav")
        soundfile.write(long, np.resize(clips, LONG_S * rate), rate)
        for method, formats in [("notes", "mid,csv,wav"), *((name, "mid,csv") for name in METHODS)]:
            cost = _segment([long], method, f"{out}/{len(rows)}", "-f", formats)
            rows.append((method, formats, cost.cpu_s, LONG_S / cost.cpu_s, cost.peak_mb))
    print_table("Ten minutes", ("Method", "Formats", "CPU s", "Times real time", "Peak MB"), rows)


def _segment(paths: list[Path], method: str, out: str, *options: str) -> Cost:
    return run_gpseg("segment-mono", *paths, "--method", method, "-o", out, *options)


def main(corpus: Path) -> None:
    systems = [*METHODS, *(["basic-pitch"] if shutil.which("basic-pitch") else [])]
    rows = [accuracy(corpus / name, system, SETS[name]) for name in SETS for system in systems]
    measures = "Precision", "Recall", "Note F", "With offsets", "Frame F"
    print_table("Melodies", ("Set", "System", *measures, "Times real time"), rows)
    single_notes(corpus / "notes")
    speed(corpus / "solo")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
