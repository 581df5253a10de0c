"""Fit the lead tracker afresh for bands: to made records, and to the tunes of real ones."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.commands.segment.methods.lead import find_band_lead, notes_of
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.lead import foreground
from gpseg.mono.lead.candidates import Sieve
from gpseg.mono.lead.line import HIGHEST, LOWEST
from gpseg.mono.lead.track import follow_passage
from gpseg.mono.lead.weights import SHIPPED, LeadWeights
from gpseg.mono.notes.contour import HOP, RATE
from training.corpus import Corpus
from training.folds import fold_of, folds_of, may_fit, scored_in
from training.lead import Example, fit_tracker
from training.material.clip import read_sound
from training.material.mixes import Mix
from training.material.tunes import drum_takes, labelled_tune, pitch_of, records
from training.regression import logistic_regression
from training.report import print_means
from training.tune.scores import exact_f, songbook_f
from training.weights import named

_CODE = ("gpseg.mono.lead", "training.lead", "training.band_lead")
_UNDOUBTING = replace(SHIPPED, presence={"constant": 1.0})  # those for any lead, always sure of one
_RENDERS = 100
_SIGNS = ("constant", "voiced", "wavering", "dominance", "in tune", "upper", "between")
_TUNELESS_WEIGHT, _RIDGE = 3.0, 1.0  # the clips with no tune are few
_ON_PITCH = 0.6  # semitones


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the note F of the weights for any lead and of held-out ones, and fit to everything."""
    rows = []
    for name, score in (("charts", songbook_f), ("studio", exact_f)):
        for path in corpus.paths(name):
            if len(labels := labelled_tune(path)):
                signal, scores = ArraySignal(read_sound(path), RATE), []
                for weights in (_UNDOUBTING, without_fold(corpus, fold_of(name, path))):
                    notes = notes_of(signal, find_band_lead(signal, weights))
                    found = np.array([(n.onset_s, n.offset_s, n.pitch_midi) for n in notes])
                    scores.append(score(labels, found))
                rows.append((name, scores))
    print_means("The tune's note F", ("Weights for any lead", "For a band, held out"), rows)
    rows = []
    for mix in [*(each.mix for each in _material(corpus)[1]), *_drums_alone(corpus)]:
        weights = without_fold(corpus, scored_in(mix.folds))
        rows.append(
            (mix.kind, [float(bool(find_band_lead(ArraySignal(mix.sound, RATE), weights)))])
        )
    print_means("The share of clips that are taken to have a lead", ["Held out"], rows)
    return asdict(without_fold(corpus, None))


@cache
def without_fold(corpus: Corpus, held_out: int | None) -> LeadWeights:
    """The weights that the other folds give. Made records share no song with the real ones."""

    def fit_all() -> LeadWeights:
        made, real = _material(corpus)
        examples = made + [each for each in real if may_fit(each.mix.folds, held_out)]
        tracker, drums = fit_tracker(examples), _drums_alone(corpus)
        clips = [each.mix for each in examples if each.mix.kind != "none"]
        clips += [mix for mix in drums if may_fit(mix.folds, held_out)]
        return replace(tracker, presence=_fit_presence(clips, tracker))

    return corpus.kept(f"band_lead/without-{held_out}", fit_all, _CODE)


@cache
def _material(corpus: Corpus) -> tuple[list[Example], list[Example]]:
    def make() -> list[Mix]:
        lines = (
            line for n in range(corpus.some(_RENDERS)) for line in islice(records(corpus, n), 1)
        )
        return [Mix(each.kind, each.folds, each.sound[0], each.pitch) for each in lines]

    made = corpus.kept("band_lead/records", make)
    return list(map(Example.of, made)), list(map(_chart, corpus.paths("charts")))


def _fit_presence(clips: Sequence[Mix], tracker: LeadWeights) -> dict[str, float]:
    """The signs that tell a tune from a rap or from drums. None of those is in the bass."""
    rows, led, sieve = [], [], Sieve(LOWEST, HIGHEST)
    for mix in clips:
        frames = range(len(mix.sound) // foreground.HOP + 1)
        if signs := follow_passage(ArraySignal(mix.sound, RATE), sieve, tracker, frames).signs:
            rows.append([signs[name] for name in _SIGNS])
            led.append(float(mix.pitch.any()))
    cues, targets = np.array(rows), np.array(led)
    importances, ridge = np.where(targets, 1.0, _TUNELESS_WEIGHT), _RIDGE * cues.var(axis=0)
    return named(_SIGNS, logistic_regression(cues, targets, importances, ridge), decimals=2)


def _drums_alone(corpus: Corpus) -> list[Mix]:
    """Their toms ring at a pitch, but play no tune."""
    takes = drum_takes(corpus)
    return [Mix("drums", folds, read_sound(path), np.zeros(0)) for path, folds in takes]


def _chart(path: Path) -> Example:
    """A real record, with its tune moved to the octave in which it is most salient."""
    sound = read_sound(path)
    pitch = pitch_of(labelled_tune(path), len(sound) // HOP + 1)
    example = Example.of(Mix("chart", folds_of("charts", path), sound, pitch))
    strengths = example.found.salience * example.cues["standing"] ** 2
    above = example.found.pitch - example.truth[:, None]
    shift = max((-24, -12, 0, 12), key=lambda k: strengths[abs(above - k) < _ON_PITCH].sum())
    return replace(example, mix=replace(example.mix, pitch=(pitch + shift) * (pitch > 0)))
