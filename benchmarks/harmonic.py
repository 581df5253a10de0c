"""``segment-poly --method harmonic`` in the two experiments of Vincent and Plumbley (2008).

The corpus needs ``notes/<instrument>/<MIDI number>.flac`` and ``ensemble``, both at 22,050 Hz.
"""

import sys
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

import gpseg
from gpseg.commands.evaluate import load_notes
from gpseg.dsp.sound import ArraySignal
from gpseg.music.notes import CONCERT_A_HZ
from gpseg.poly.harmonic.frames import note_cost, read_frame
from gpseg.poly.harmonic.model import FRAME, RATE, Chord, Frame, Model
from gpseg.poly.harmonic.search import Search
from gpseg.poly.harmonic.settings import INFERENCES, HarmonicSettings
from gpseg.scoring.scores import score_notes
from training.report import print_table

WINDS = ("flute", "oboe", "clarinet", "trombone", "bassoon")
MIXES_AN_INTERVAL = 8
SUSTAIN_S = (0.25, 1.0)  # where in a note its frame may start
EXCERPT_S = 5
PAPER = {"dependence": 0.969, "distance": 0.969, "laplace": 0.926}  # F on two notes

Trial = tuple[Chord, Frame]


def trials(corpus: Path) -> tuple[list[Trial], list[Trial]]:
    """Single notes from E2 to D#6, and pairs of equal power whose bass is from E2 to C#4."""
    random = np.random.default_rng(2008)
    paths = [path for name in WINDS for path in sorted(corpus.glob(f"notes/{name}/*.flac"))]

    def cut(path: Path) -> NDArray[np.float64]:
        samples = soundfile.read(path, FRAME, round(random.uniform(*SUSTAIN_S) * RATE))[0]
        return samples / samples.std()

    def trial(*notes: Path) -> Trial:
        mix = np.sum([cut(path) for path in notes], axis=0)
        frame = read_frame(ArraySignal(mix, RATE), 1, float(mix.var()))
        return tuple(int(path.stem) for path in notes), frame

    singles = [trial(path) for path in paths if 40 <= int(path.stem) <= 87]
    basses, pairs = [path for path in paths if 40 <= int(path.stem) <= 61], []
    for interval in range(1, 26):
        options = [
            (a, b) for a, b in product(basses, paths) if int(b.stem) - int(a.stem) == interval
        ]
        chosen = random.choice(len(options), MIXES_AN_INTERVAL, replace=False)
        pairs += [trial(*options[index]) for index in chosen]
    return singles, pairs


def frames_row(name: str, cases: list[Trial], inference: str) -> list[object]:
    """Every chord of up to six notes is allowed, where the paper allows one or two notes."""
    settings = HarmonicSettings()
    model = Model(settings.lowest, settings.highest, CONCERT_A_HZ)

    def search(frame: Frame) -> Search:
        return Search(frame, model, inference, note_cost(settings.c3)).climb()

    search(cases[-1][1])  # loads the compiled code
    right = found = true = candidates = 0
    wrong, started = [], time.process_time()
    for chord, frame in cases:
        searched = search(frame)
        right += len(set(chord) & set(searched.best))
        found, true = found + len(searched.best), true + len(chord)
        candidates += len(searched.peaks)
        if searched.best != chord and chord[-1] - chord[0] in (12, 19, 24):
            wrong.append(chord)
    milliseconds = 1000 * (time.process_time() - started) / candidates
    scores = right / found, right / true, 2 * right / (found + true)
    paper = PAPER[inference] if true > len(cases) else 1.0
    return [name, inference, *scores, paper, len(wrong), candidates / len(cases), milliseconds]


def excerpts_row(corpus: Path, inference: str) -> list[object]:
    """The opening of each piece, through the public function with its defaults."""
    rows, confidences, started = [], [], time.process_time()
    for path in sorted(corpus.glob("ensemble/*.flac")):
        keys = {"inference": inference}
        found = gpseg.segment_poly(path, method="harmonic", config=keys, end=EXCERPT_S, cache=False)
        truth = [
            replace(note, offset_s=min(note.offset_s, EXCERPT_S))
            for note in load_notes(path.with_suffix(".notes.csv"))
            if note.onset_s < EXCERPT_S
        ]
        scores = score_notes(truth, found.notes)
        rows.append((scores.frame_f, scores.note_f))
        for note in found.notes:
            middle_s = (note.onset_s + note.offset_s) / 2
            sounding = [n.pitch_midi for n in truth if n.onset_s <= middle_s < n.offset_s]
            confidences.append((note.confidence, note.pitch_midi in sounding))
    cost = (time.process_time() - started) / (len(rows) * EXCERPT_S)
    sure = [[is_right for c, is_right in confidences if (c >= 0.9) == side] for side in (1, 0)]
    shares = (f"{sum(side)} of {len(side)}" for side in sure)
    return [inference, *np.mean(rows, axis=0).tolist(), *shares, cost]


def main(corpus: Path) -> None:
    singles, pairs = trials(corpus)
    rows = [frames_row(f"{len(singles)} single notes", singles, INFERENCES[0])]
    rows += [frames_row(f"{len(pairs)} pairs", pairs, inference) for inference in INFERENCES]
    header = ["Frames", "Inference", "Precision", "Recall", "F", "Paper's F"]
    header += ["Wrong at 12, 19, 24", "Candidates", "CPU ms a candidate"]
    print_table("Wind notes, one 46 ms frame each", header, rows)
    header = ["Inference", "Frame F", "Note F", "Right at confidence 0.9 or more", "Right below"]
    rows = [excerpts_row(corpus, inference) for inference in ("dependence", "laplace")]
    print_table(f"The first {EXCERPT_S} s of each ensemble", [*header, "CPU s a second"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
