"""The thesis's three demonstrations: sound, notes and pictures, and a table of scores."""

import argparse
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.measure import run_gpseg
from benchmarks.resynthesis import DATA, likeness
from gpseg.commands.evaluate import evaluate, load_notes
from training.report import print_table

EXCERPT_S = 30  # of a user's own recording
KEPT = {".compare.wav": ".wav", ".mid": ".mid", ".csv": ".csv", ".png": ".png"}


@dataclass(frozen=True)
class Demo:
    """One demonstration.

    Attributes:
        name: That of its clip and of its preset.
        command: The gpseg command, with any options that both versions share.
        published: The further options that give the thesis's own algorithm.
    """

    name: str
    command: str
    published: str


DEMOS = (
    Demo("indian", "segment-mono", "--method poisson --set periods=whole --set join=false"),
    Demo("segovia", "segment-poly --method binding", "--set published=true"),
    Demo("bangbang", "segment-poly --method binding", "--set published=true"),
)


def play(demo: Demo, own: Path | None, out: Path, published: bool) -> list[object]:
    """Write one demonstration's files to ``out``, and return its figures."""
    source = own or DATA / f"{demo.name}.flac"
    options = ["-c", demo.name, "-f", "wav,mid,csv,png"]
    options += demo.published.split() if published else []
    options += [f"--end={EXCERPT_S}"] if own else []
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        run_gpseg(*demo.command.split(), source.absolute(), *options, "-o", folder)
        for written, kept in KEPT.items():
            shutil.move(Path(folder, source.stem + written), out / (demo.name + kept))
    notes = load_notes(out / f"{demo.name}.csv")
    scores = None if own else evaluate(source.with_suffix(".notes.csv"), notes)
    accuracy = (scores.note_f, scores.frame_f) if scores else ("", "")
    both, rate = soundfile.read(out / f"{demo.name}.wav")
    chroma, _, loudness = likeness(both, rate)
    return [len(notes), *accuracy, chroma, loudness, np.abs(both).max()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("demos"))
    for demo in DEMOS:
        parser.add_argument(f"--{demo.name}", type=Path, help="your own copy of the recording")
    arguments = parser.parse_args()
    out, owns = arguments.out, [getattr(arguments, demo.name) for demo in DEMOS]
    for own in filter(None, owns):
        if not own.is_file():
            parser.error(f"{own}: no such file")
        if own.resolve().parent in (out.resolve(), out.resolve() / "published"):
            parser.error(f"{own} is in the folder that the results replace: move it")

    rows = []
    for demo, own in zip(DEMOS, owns, strict=True):
        name = f"{demo.name} ({'your copy' if own else 'stand-in'})"
        rows.append([name, "published", *play(demo, own, out / "published", True)])
        rows.append(["", "default", *play(demo, own, out, False)])
    header = "Demo", "Algorithm", "Notes", "Note F", "Frame F", "Chroma", "Loudness", "Peak"
    print_table(f"In {out}/: the original on the left, the model on the right", header, rows)


if __name__ == "__main__":
    main()
