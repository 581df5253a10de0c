"""Fit the weights by which the default melody method cuts a contour into notes.

The search for notes has no likelihood to climb, so a plain evolution strategy maximises note F plus
half of frame F. It starts from round numbers that give only each weight's order of magnitude.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.commands.evaluate import load_notes
from gpseg.dsp.pitch import midi_to_hz
from gpseg.engine.catalogue import find_method
from gpseg.engine.configure import configure
from gpseg.io.audio.recording import Recording
from gpseg.mono.notes.contour import RATE
from gpseg.mono.notes.decode import find_spans
from gpseg.mono.notes.evidence import Evidence, Tables, weights_for
from gpseg.mono.notes.follow import follow
from gpseg.mono.settings import MelodySettings
from gpseg.music.notes import CONTOUR_HOP_S, Note
from gpseg.scoring.scores import score_notes
from training.corpus import Corpus
from training.folds import FOLDS, Folds, folds_of, may_fit, scored_in
from training.material.clip import Array
from training.report import print_means
from training.weights import named

_PRESETS = {"solo": None, "singing": "voice", "flute": None}
_RINGING = "flute"  # the set that was recorded in halls
_START = {
    "played": {
        "note": 10, "least_note": 3, "dip": 0.3, "rise": 0.3, "novelty": 1, "blur": 10, "break_": 3,
        "salience": 10, "clarity": 1, "most_for": 1, "most_against": 3, "fade": 0.03, "slope": 3,
        "worst_frame": 3, "sure_salience": 0.3,
    },
    "sung": {"break_": 1, "fade": 0.1},
    "ringing": {"note": 10, "least_note": 3, "break_": 3, "noise_salience": 0.1, "worst_frame": 3},
}  # fmt: skip
_GENERATIONS, _BROOD, _PARENTS = 24, 12, 4
_MUTATIONS = 0.35, 0.12  # the deviation of a weight's logarithm, at first and at last
_JUDGES = 9  # the clips on which one generation is compared


@dataclass(frozen=True, eq=False)
class Clip:
    """A recording, analysed once."""

    kind: str
    folds: Folds
    settings: MelodySettings
    evidence: Evidence
    truth: list[Note]

    @classmethod
    def of(cls, path: Path) -> "Clip":
        kind = path.parent.name
        settings = configure(find_method("segment-mono", "notes"), _PRESETS[kind], None)
        assert isinstance(settings, MelodySettings)
        signal = Recording(path).mono(RATE)
        contour = follow(signal, settings.lowest, settings.highest, kind == _RINGING)
        truth = list(load_notes(path.with_suffix(".notes.csv")))
        return cls(kind, folds_of(kind, path), settings, Evidence(contour), truth)

    def score(self, tables: Tables) -> tuple[float, float]:
        """The note F and the frame F of the search's own spans, before they are measured finely."""
        settings, notes = self.settings, []
        weights = weights_for(settings.articulation, self.evidence.contour.surroundings, tables)
        for span in find_spans(self.evidence, weights, settings.c2, settings.drift):
            onset_s, offset_s = (max(t - 0.5, 0) * CONTOUR_HOP_S for t in (span.start, span.stop))
            notes.append(Note(onset_s, offset_s, float(midi_to_hz(span.pitch)), round(span.pitch)))
        scores = score_notes(self.truth, notes)
        return scores.note_f, scores.frame_f


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the scores of the shipped weights, of new ones and of held-out ones."""
    clips = [Clip.of(path) for kind in _PRESETS for path in corpus.paths(kind)]
    fitted = {
        fold: evolve([clip for clip in clips if may_fit(clip.folds, fold)])
        for fold in (*FOLDS, None)
    }
    rows = [
        (c.kind, (*c.score(load_weights("melody")), *c.score(fitted[None]), *c.score(fitted[fold])))
        for c in clips
        if (fold := scored_in(c.folds)) is not None
    ]
    kinds = "shipped", "refitted", "held out"
    print_means("Melodies", [f"{f}, {kind}" for kind in kinds for f in ("Note F", "Frame F")], rows)
    return fitted[None]


def evolve(clips: Sequence[Clip]) -> dict[str, dict[str, float]]:
    """Each generation moves the weights to the mean of the best few of a random brood."""
    rng = np.random.default_rng(0)
    centre = np.log([weight for table in _START.values() for weight in table.values()])
    for mutation in np.geomspace(*_MUTATIONS, _GENERATIONS):
        judges = [clips[number] for number in rng.permutation(len(clips))[:_JUDGES]]
        steps = rng.normal(0, mutation, (_BROOD // 2, len(centre)))
        brood = centre + np.vstack([steps, -steps])
        scores = np.array([[clip.score(_tables(logs)) for clip in judges] for logs in brood])
        centre = brood[np.argsort(scores.sum(axis=1) @ (1, 0.5))[-_PARENTS:]].mean(axis=0)
    return _tables(centre)


def _tables(logs: Array) -> dict[str, dict[str, float]]:
    parts = np.split(np.exp(logs), np.cumsum([len(table) for table in _START.values()])[:-1])
    return {kind: named(_START[kind], part) for kind, part in zip(_START, parts, strict=True)}
