"""Fit the lead tracker: the weights of its cues, and of the signs that there is a lead at all."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from gpseg.dsp.odds import Cues
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.lead import presence
from gpseg.mono.lead.candidates import COUNT, Candidates, Sieve
from gpseg.mono.lead.chain import Chain, weigh
from gpseg.mono.lead.cues import Adapter, general_cues
from gpseg.mono.lead.foreground import HOP, find_peaks
from gpseg.mono.lead.line import HIGHEST, LOWEST, RATE
from gpseg.mono.lead.moving import moving_part
from gpseg.mono.lead.track import follow_passage
from gpseg.mono.lead.weights import SHIPPED, LeadWeights
from training.corpus import Corpus
from training.folds import may_fit, scored_in
from training.material.clip import Array
from training.material.mixes import Mix, mixes, unled
from training.regression import Choices, logistic_regression, softmax_regression
from training.report import print_means
from training.weights import named

CODE = ("gpseg.mono.lead", "training.lead", "training.material.mixes")  # what the fit depends on

_SIEVE = Sieve(LOWEST, HIGHEST)
_STRIDE = 4  # neighbouring frames say much the same
_NEAR = 0.7  # semitones: a sung frame with no candidate this near teaches nothing
_SONG_WEIGHT = 3.5  # the real songs are few, and their accompaniments fit their tunes
_UNLED_WEIGHT = 2  # a false lead does more harm than a faint one that is missed
_RIDGE, _PRESENCE_RIDGE = 3.0, 0.3


@dataclass(frozen=True, eq=False)
class Example:
    """A mix with its candidates and their cues."""

    mix: Mix
    found: Candidates
    cues: Cues

    @classmethod
    def of(cls, mix: Mix) -> "Example":
        signal, count = ArraySignal(mix.sound, RATE), len(mix.pitch[::2])
        moving = ArraySignal(moving_part(signal, 0, count * HOP), RATE)
        found = _SIEVE.candidates(find_peaks(signal, range(count), moving))
        return cls(mix, found, general_cues(found))

    @property
    def truth(self) -> Array:
        """The lead's pitch in the candidates' frames, and 0 in rests."""
        return self.mix.pitch[::2]

    def adapted(self, first: Mapping[str, float]) -> "Example":
        """With the cues that compare each candidate with the lead that a first weighing finds."""
        lead = Chain(self.found.pitch).posteriors(self.cues, first)
        return replace(self, cues=self.cues | Adapter(self.found, self.cues).cues(lead))

    def choices(self) -> Choices:
        """In each frame, among the candidates and a rest, whose cues are all 0."""
        cues = np.stack([cue[::_STRIDE] for cue in self.cues.values()], -1, dtype=np.float32)
        errors = np.abs(self.found.pitch - self.truth[:, None])[::_STRIDE]
        sung = self.truth[::_STRIDE] > 0
        return Choices(
            np.pad(cues, ((0, 0), (0, 1), (0, 0))),
            np.eye(COUNT + 1)[np.where(sung, errors.argmin(1), COUNT)],
            (_SONG_WEIGHT if self.mix.kind == "song" else 1.0) * (~sung | (errors.min(1) < _NEAR)),
        )

    def score(self, weights: LeadWeights) -> tuple[float, float]:
        """The shares of the lead's frames, and of all frames, that are right."""
        lead = weigh(self.found, self.cues, weights.first, weights.second)
        pitch = np.take_along_axis(self.found.pitch, lead.argmax(1)[:, None], 1)[:, 0]
        voiced, sung = lead.sum(1) > 0.5, self.truth > 0
        right = np.where(sung, voiced & (np.abs(pitch - self.truth) < 0.5), ~voiced)
        return float(right[sung].mean()) if sung.any() else np.nan, float(right.mean())


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the scores of the shipped weights and of held-out ones, and fit to everything."""
    examples, others = _material(corpus)
    rows: list[tuple[str, Sequence[float]]] = []
    for each in examples:
        if (fold := scored_in(each.mix.folds)) is not None:
            scores = *each.score(SHIPPED), *each.score(without_fold(corpus, fold))
            rows.append((each.mix.kind, scores))
    header = "Pitch", "Overall", "Pitch, held out", "Overall, held out"
    print_means("The lead's frames", header, rows)
    rows = [
        (mix.kind, [_has_lead(mix, weights) for weights in (SHIPPED, without_fold(corpus, fold))])
        for mix in [*(each.mix for each in examples), *others]
        if (fold := scored_in(mix.folds)) is not None
    ]
    print_means("The share of clips that are taken to have a lead", ("Shipped", "Held out"), rows)
    return asdict(without_fold(corpus, None))


@cache
def without_fold(corpus: Corpus, held_out: int | None) -> LeadWeights:
    """The weights that the other folds give. Fits that run the tracker hold it out with these."""

    def fit_all() -> LeadWeights:
        examples, others = _material(corpus)
        examples = [each for each in examples if may_fit(each.mix.folds, held_out)]
        tracker = fit_tracker(examples)
        clips = [each.mix for each in examples] + [m for m in others if may_fit(m.folds, held_out)]
        return replace(tracker, presence=_fit_presence(clips, tracker))

    return corpus.kept(f"lead/without-{held_out}", fit_all, CODE)


def fit_tracker(examples: Sequence[Example]) -> LeadWeights:
    """The weights of both weighings, and none for the signs of presence."""
    first = _fit_cues(examples)
    return LeadWeights(first, _fit_cues([each.adapted(first) for each in examples]), {})


@cache
def _material(corpus: Corpus) -> tuple[list[Example], list[Mix]]:
    """The mixes, and the recordings in which nothing leads."""
    made = corpus.kept("lead/mixes", lambda: mixes(corpus), ["training.material.mixes"])
    return list(map(Example.of, made)), unled(corpus)


def _fit_cues(examples: Sequence[Example]) -> dict[str, float]:
    weights = softmax_regression([each.choices() for each in examples], _RIDGE)
    return named(examples[0].cues, weights, decimals=2)


def _fit_presence(clips: Sequence[Mix], tracker: LeadWeights) -> dict[str, float]:
    """Logistic regression, shrunk in units of each sign's spread."""
    known = [(signs, mix.pitch.any()) for mix in clips if (signs := _signs(mix, tracker))]
    rows = np.array([list(signs.values()) for signs, _ in known])
    led = np.array([has_lead for _, has_lead in known], float)
    importances, ridge = np.where(led, 1.0, _UNLED_WEIGHT), _PRESENCE_RIDGE * rows.var(axis=0)
    return named(known[0][0], logistic_regression(rows, led, importances, ridge), decimals=2)


def _signs(mix: Mix, weights: LeadWeights) -> dict[str, float] | None:
    frames = range(len(mix.sound) // HOP + 1)
    return follow_passage(ArraySignal(mix.sound, RATE), _SIEVE, weights, frames).signs


def _has_lead(mix: Mix, weights: LeadWeights) -> float:
    return float(presence.log_odds(_signs(mix, weights), weights.presence) > 0)
