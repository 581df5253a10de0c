"""Fit the lead tracker afresh for bands: to made records, and to the tunes of real ones."""

from dataclasses import asdict, replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from gpseg.commands.segment.methods.lead import find_band_lead, notes_of
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.lead.weights import SHIPPED, LeadWeights
from gpseg.mono.notes.contour import HOP, RATE
from training.corpus import Corpus
from training.folds import fold_of, folds_of, may_fit
from training.lead import Example, fit_tracker
from training.material.clip import read_sound
from training.material.mixes import Mix
from training.material.tunes import labelled_tune, pitch_of, records
from training.report import print_means
from training.tune.scores import exact_f, songbook_f

_CODE = ("gpseg.mono.lead", "training.lead", "training.band_lead")
_RENDERS = 100
_ON_PITCH = 0.6  # semitones


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the note F of the weights for any lead and of held-out ones, and fit to everything."""
    rows = []
    for name, score in (("charts", songbook_f), ("studio", exact_f)):
        for path in corpus.paths(name):
            if len(labels := labelled_tune(path)):
                signal, scores = ArraySignal(read_sound(path), RATE), []
                for weights in (SHIPPED, without_fold(corpus, fold_of(name, path))):
                    notes = notes_of(signal, find_band_lead(signal, weights))
                    found = np.array([(n.onset_s, n.offset_s, n.pitch_midi) for n in notes])
                    scores.append(score(labels, found))
                rows.append((name, scores))
    print_means("The tune's note F", ("Weights for any lead", "For a band, held out"), rows)
    return asdict(without_fold(corpus, None))


@cache
def without_fold(corpus: Corpus, held_out: int | None) -> LeadWeights:
    """The weights that the other folds give. Made records share no song with the real ones."""

    def fit_all() -> LeadWeights:
        made, real = _material(corpus)
        return fit_tracker(made + [each for each in real if may_fit(each.mix.folds, held_out)])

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


def _chart(path: Path) -> Example:
    """A real record, with its tune moved to the octave in which it is most salient."""
    sound = read_sound(path)
    pitch = pitch_of(labelled_tune(path), len(sound) // HOP + 1)
    example = Example.of(Mix("chart", folds_of("charts", path), sound, pitch))
    strengths = example.found.salience * example.cues["standing"] ** 2
    above = example.found.pitch - example.truth[:, None]
    shift = max((-24, -12, 0, 12), key=lambda k: strengths[abs(above - k) < _ON_PITCH].sum())
    return replace(example, mix=replace(example.mix, pitch=(pitch + shift) * (pitch > 0)))
