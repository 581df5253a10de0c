"""Fit the bass's weights, and score them on the songs that each fit has not heard."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from gpseg.dsp.odds import Weights
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.bass.line import follow_line
from gpseg.mono.bass.notes import passage_notes
from gpseg.mono.bass.passage import RATE
from gpseg.mono.bass.track import find_bass, read_passage
from gpseg.music.notes import Note, shift_notes
from gpseg.scoring.scores import score_notes
from training.bass import material
from training.bass.decisions import Case, Tables, fit_notes, fit_presence, pitch_at
from training.bass.material import Example
from training.corpus import Corpus
from training.folds import may_fit, scored_in
from training.material.clip import Array
from training.report import print_means

_CODE = "gpseg.mono.bass", "training.bass"
_HEADER = "Given a bass", "Note F", "Offset F", "Frames on pYIN's pitch", "With its octaves mended"


def fit(corpus: Corpus) -> Tables:
    """Print the scores with each fold held out, and return the weights that all the clips give."""
    results = []
    for example in sorted((case.example for case in cases_of(corpus)), key=lambda each: each.kind):
        fold = scored_in(example.folds)
        if fold is not None and example.kind not in (material.REMIX, material.EQUALISED):
            name = example.kind + " with no bass" * (
                example.kind == material.RENDER and not example.has_bass
            )
            results.append((name, scores(example, without_fold(corpus, fold))))
    print_means("The bass, held out", _HEADER, results)
    return without_fold(corpus, None)


@cache
def without_fold(corpus: Corpus, held_out: int | None) -> Tables:
    """The weights that the material outside a fold gives, for `find_bass`."""

    def make() -> Tables:
        cases = [case for case in cases_of(corpus) if may_fit(case.example.folds, held_out)]
        weights = fit_notes(cases)
        return weights | fit_presence(cases, weights)

    return corpus.kept(f"bass/without {held_out}", make, _CODE)


@cache
def cases_of(corpus: Corpus) -> list[Case]:
    """All the material. Real basses' own tracks are labelled by weights fitted on renders alone."""
    rng = np.random.default_rng(0)
    cases = [Case(example) for example in material.renders(corpus, rng)]
    first = fit_notes([case for case in cases if case.example.kind == material.RENDER])

    def label(sound: Array) -> Array:
        passage, start_s = read_passage(ArraySignal(sound, RATE), range(len(sound)))
        notes = passage_notes(passage, follow_line(passage, first), first)
        return _rows(shift_notes(notes, start_s)).clip(0)

    cases += map(Case, material.multitracks(corpus, label, rng))
    cases += map(Case, material.recordings(corpus))
    return [*cases, *map(Case, material.unlabelled(corpus, rng))]


def scores(example: Example, weights: Weights) -> list[float]:
    """The figures of `_HEADER` for one clip. Those that it has no labels for are NaN."""
    found = find_bass(ArraySignal(example.sound, RATE), weights)
    figures = [float(bool(found)), np.nan, np.nan, np.nan, np.nan]
    if example.notes is not None and example.has_true_notes:
        truth = [Note(a, b, float(midi_to_hz(p)), round(p)) for a, b, p in example.notes.tolist()]
        matched = score_notes(truth, found)
        figures[1:3] = matched.note_f, matched.offset_f
    if example.track is not None:
        errors = pitch_at(_rows(found), example.track[:, 0]) - example.track[:, 1:].T
        figures[3:] = np.mean(np.abs(errors) < 0.5, axis=1)
    return figures


def _rows(notes: Iterable[Note]) -> Array:
    return np.reshape([(n.onset_s, n.offset_s, hz_to_midi(n.frequency_hz)) for n in notes], (-1, 3))
