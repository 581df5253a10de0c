"""Fit and cross-validate the weights in ``gpseg/poly/notes/evidence.py``, and print them.

    python -m benchmarks.weights CORPUS [SEED]

The weights in the source are those of seed 0. Another seed makes new material to try them on.
"""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from mir_eval.transcription import match_notes
from scipy.special import expit

from benchmarks.material import Array, Clip, material
from benchmarks.measure import print_table
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.tuning import measure_tuning
from gpseg.models.templates import Template
from gpseg.poly.notes import analysis, bands, dictionary, evidence
from gpseg.poly.notes.cues import Cues
from gpseg.poly.notes.onsets import find_onsets
from gpseg.poly.notes.piece import fit_piece
from gpseg.poly.notes.search import EVEN_LOG_ODDS
from gpseg.poly.stiffness import measure_stiffness
from gpseg.sound import ArraySignal
from gpseg.threads import thread_map

FOLDS = 5
# How much each kind of material counts in the fit. Its clips count about equally within it.
SHARES = {
    "guitar": 1.0, "guitar-pickup": 0.5, "piano": 1.3, "ensemble": 1.5,
    "rendered struck": 0.5, "rendered held": 0.3, "parts": 0.3, "sampled chords": 0.3,
    "spoilt": 0.4, "band": 0.5, "synthetic": 0.9,
}  # fmt: skip
FEW_NOTES = 30  # a clip with fewer counts for less


@dataclass(frozen=True, eq=False)
class Examples:
    """A clip's candidates, each a row of onset, offset and Hz, with its terms and its label."""

    clip: Clip
    notes: Array
    terms: Array
    restruck: Array
    is_note: Array

    def note_f(self, weights: Array) -> float:
        kept = self.notes[self.terms @ weights > EVEN_LOG_ODDS]
        return 2 * len(matched(self.clip, kept)) / (len(kept) + len(self.clip.notes))


def matched(clip: Clip, notes: Array) -> list[int]:
    truth = clip.notes[:, :2], midi_to_hz(clip.notes[:, 2])
    return [index for _, index in match_notes(*truth, notes[:, :2], notes[:, 2], offset_ratio=None)]


def examples(clip: Clip) -> Examples:
    signal = ArraySignal(clip.sound, bands.RATE)
    tuning_hz, count = measure_tuning(signal), len(signal) // bands.HOP + 1
    stiffness = measure_stiffness(signal, tuning_hz)
    plain = dictionary.build(Template(), analysis.PITCHES, tuning_hz, stiffness)
    piece = fit_piece(signal, analysis.with_margins(range(count), count), plain, b=1)
    onsets = find_onsets(piece)
    cues = Cues(piece, onsets)
    onset_s = np.maximum(onsets.time_s + piece.frames.start * bands.HOP_S, 0)
    notes = np.c_[onset_s, onset_s + 1, midi_to_hz(onsets.pitch + analysis.PITCHES[0], tuning_hz)]
    is_note = np.isin(np.arange(len(notes)), matched(clip, notes))
    return Examples(clip, notes, evidence.terms(cues, piece.held), cues.restruck, is_note)


def regress(terms: Array, targets: Array, counts: Array) -> Array:
    """Logistic regression by Newton's method, under a unit Gaussian prior on each weight."""
    weights = np.zeros(terms.shape[1])
    for _ in range(12):
        chance = expit(terms @ weights)
        curvature = (terms.T * counts * chance * (1 - chance)) @ terms + np.eye(len(weights))
        weights += np.linalg.solve(curvature, terms.T @ (counts * (targets - chance)) - weights)
    return weights


def counts(every: Sequence[Examples]) -> Array:
    """How much each candidate counts; 1 on average."""
    clips = Counter(each.clip.kind for each in every)
    shares = [
        SHARES[e.clip.kind] / clips[e.clip.kind] / (len(e.clip.notes) + FEW_NOTES) for e in every
    ]
    repeated = np.repeat(shares, [len(each.notes) for each in every])
    return repeated / repeated.mean()


def fit(every: Sequence[Examples]) -> Array:
    terms, is_note = np.vstack([e.terms for e in every]), np.hstack([e.is_note for e in every])
    return regress(terms, is_note, counts(every))


def prior_log_odds(every: Sequence[Examples], weights: Array) -> Array:
    """The base rates that the weights imply, among the candidates that an analysis keeps."""
    log_odds = np.hstack([each.terms @ weights for each in every])
    kept = log_odds > analysis.HOPELESS
    restruck = np.hstack([each.restruck for each in every])[kept]
    return regress(np.c_[1 - restruck, restruck], expit(log_odds[kept]), counts(every)[kept])


def main(corpus: Path, seed: int = 0) -> None:
    every = list(thread_map(examples, material(corpus, seed)))
    groups = sorted({each.clip.group for each in every})
    folds = [groups.index(each.clip.group) % FOLDS for each in every]
    without = [fit([e for e, f in zip(every, folds, strict=True) if f != k]) for k in range(FOLDS)]
    weights = fit(every)
    shipped = np.array([*evidence.WEIGHTS.values(), *evidence.HELD_WEIGHTS.values()])
    rows = []
    for kind in SHARES:
        scores = [
            [each.note_f(w) for w in (shipped, weights, without[fold])]
            for each, fold in zip(every, folds, strict=True)
            if each.clip.kind == kind
        ]
        rows.append([kind, len(scores), *np.mean(scores, axis=0).tolist()])
    print_table(
        "Note F of the evidence alone", ["Material", "Clips", "Shipped", "Fitted", "Held out"], rows
    )
    rounded = iter(weights.round(2).tolist())
    print("\nWEIGHTS =", {name: next(rounded) for name in evidence.WEIGHTS})
    print("HELD_WEIGHTS =", {name: next(rounded) for name in evidence.HELD_WEIGHTS})
    print("PRIOR_LOG_ODDS =", tuple(prior_log_odds(every, weights).round(2).tolist()))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
