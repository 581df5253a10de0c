"""Fit the signs that tell a lead over a backing from a voice of a choir, or a lone violin.

A lone singer counts as a lead, since the tracker finds those notes better than the model does.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gpseg.commands.segment.methods.lead import SURE_ODDS
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.lead import backing, presence, screen
from gpseg.mono.lead.track import follow_lead
from training import note_material
from training.corpus import Corpus
from training.folds import FOLDS, folds_of, may_fit, scored_in
from training.material.clip import RATE, Clip, read_sound
from training.regression import logistic_regression
from training.report import print_means
from training.weights import named

LED = {"karaoke": 50, "singer": 24, "sonata": 24, "cantor": 16}  # clips of each recipe
UNLED = {"violinist": 40, "choir": 50, "strings": 24}
_LED_SETS = ("accompanied", "singing", "song", "charts")
_LED_WEIGHT, _RIDGE = 1.5, 0.3  # a song that loses its lead loses its tune as well as some notes

Example = tuple[Clip, dict[str, float]]


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print how many lines of each kind are kept as leads, held out, and fit to all."""
    return fit_examples([(clip, signs) for clip in _clips(corpus) if (signs := _signs(clip))])


def fit_examples(examples: Sequence[Example]) -> dict[str, float]:
    """The same, of clips in which a line was found. Made-up ones are dealt to the folds in turn."""
    folds = [clip.folds or frozenset([n % len(FOLDS)]) for n, (clip, _) in enumerate(examples)]
    rows = np.array([list(signs.values()) for _, signs in examples])
    led = np.array([clip.kind not in UNLED for clip, _ in examples], float)
    importances, ridge = np.where(led, _LED_WEIGHT, 1), _RIDGE * rows.var(axis=0)
    weights = {}
    for fold in (*FOLDS, None):
        known = [may_fit(each, fold) for each in folds]
        fitted = logistic_regression(rows[known], led[known], importances[known], ridge)
        weights[fold] = named(examples[0][1], fitted, decimals=2)
    kept = [
        (clip.kind, [float(presence.log_odds(signs, weights[fold]) > 0)])
        for (clip, signs), own in zip(examples, folds, strict=True)
        if (fold := scored_in(own)) is not None
    ]
    print_means("The share of lines that are kept as leads", ["Held out"], kept)
    return weights[None]


def _clips(corpus: Corpus) -> Iterator[Clip]:
    for order in note_material.orders(corpus, 1, LED | UNLED):
        yield note_material.sound(corpus, order)
    for name in _LED_SETS:
        for path in corpus.paths(name):
            yield Clip(name, read_sound(path), np.zeros((0, 3)), folds_of(name, path))


def _signs(clip: Clip) -> dict[str, float] | None:
    signal = ArraySignal(clip.sound, RATE)
    lead = screen.may_have_lead(signal) and follow_lead(signal, least_odds=SURE_ODDS)
    return backing.signs(signal, lead) if lead else None
