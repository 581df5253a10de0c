"""Cross-validate the default melody method's fitted weights, by piece and by take.

For each fold the weights are scrambled, fitted again on the other folds alone, and scored on the
one left out. The corpus is as for `benchmarks.mono`.
"""

import sys
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from gpseg.commands.evaluate import load_notes
from gpseg.dsp.pitch import midi_to_hz
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import configure
from gpseg.io.audio.recording import Recording
from gpseg.mono.notes.contour import RATE
from gpseg.mono.notes.decode import find_spans
from gpseg.mono.notes.evidence import WEIGHTS, Evidence, Weights
from gpseg.mono.notes.follow import follow
from gpseg.mono.settings import MelodySettings
from gpseg.music.notes import CONTOUR_HOP_S, Note
from gpseg.scoring.scores import Scores, score_notes
from training.report import print_table

PRESETS = {"solo": None, "singing": "voice"}
FOLDS = 3
SCRAMBLE = 1.5  # each weight starts this factor too high or too low
GENERATIONS, BROOD, PARENTS, MUTATION = 8, 10, 3, 0.25  # of a plain evolution strategy


@dataclass(frozen=True)
class Clip:
    """A recording, analysed once. The parts of one piece share a group."""

    group: str
    evidence: Evidence
    truth: list[Note]


def load(path: Path, settings: MelodySettings) -> Clip:
    contour = follow(Recording(path).mono(RATE), settings.lowest, settings.highest)
    truth = list(load_notes(path.with_suffix(".notes.csv")))
    return Clip(path.stem.split("-")[0], Evidence(contour), truth)


def score(clip: Clip, weights: Weights, settings: MelodySettings) -> Scores:
    notes = []
    for span in find_spans(clip.evidence, weights, settings.c2, settings.drift):
        onset_s, offset_s = (max(t - 0.5, 0) * CONTOUR_HOP_S for t in (span.start, span.stop))
        notes.append(Note(onset_s, offset_s, float(midi_to_hz(span.pitch)), round(span.pitch)))
    return score_notes(clip.truth, notes)


def fit(clips: list[Clip], settings: MelodySettings, rng: np.random.Generator) -> Weights:
    """Maximise note F plus half of frame F."""
    shipped = WEIGHTS[settings.articulation]
    fitted = {name: value for name, value in asdict(shipped).items() if isinstance(value, float)}
    del fitted["noise_salience"]  # measured on noise, not fitted

    def scaled(logs: list[float]) -> Weights:
        values = np.exp(logs) * list(fitted.values())
        return replace(shipped, **dict(zip(fitted, values.tolist(), strict=True)))

    def merit(logs: list[float]) -> float:
        scores = [score(clip, scaled(logs), settings) for clip in clips]
        return sum(s.note_f + s.frame_f / 2 for s in scores)

    centre = rng.choice([-1, 1], len(fitted)) * np.log(SCRAMBLE)
    for _ in range(GENERATIONS):
        brood = rng.normal(centre, MUTATION, (BROOD, len(fitted))).tolist()
        centre = np.mean(sorted(brood, key=merit)[-PARENTS:], axis=0)
    return scaled(centre.tolist())


def cross_validate(folder: Path, preset: str | None) -> list[object]:
    settings = configure(find_method("segment-mono", "notes"), preset, None)
    assert isinstance(settings, MelodySettings)
    clips = [load(path, settings) for path in sorted(folder.glob("*.flac"))]
    groups, rng = sorted({clip.group for clip in clips}), np.random.default_rng(0)
    held_out = []
    for fold in range(FOLDS):
        unseen = groups[fold::FOLDS]
        weights = fit([clip for clip in clips if clip.group not in unseen], settings, rng)
        held_out += [score(clip, weights, settings) for clip in clips if clip.group in unseen]
    shipped = [score(clip, WEIGHTS[settings.articulation], settings) for clip in clips]
    means = (np.mean([(s.note_f, s.frame_f) for s in rows], axis=0) for rows in (shipped, held_out))
    return [folder.name, *(f"{note_f:.3f} / {frame_f:.3f}" for note_f, frame_f in means)]


def main(corpus: Path) -> None:
    rows = [cross_validate(corpus / name, preset) for name, preset in PRESETS.items()]
    print_table("Note F / frame F", ("Set", "As shipped", "Held out"), rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
