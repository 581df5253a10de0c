"""Which chords to weigh in a frame, and their posterior (sections 3 and 4.3).

The search jumps from chord to chord while the posterior rises. Projections of magnitude spectra
propose the jumps, so that only a dozen or two of all the chords are ever fitted.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.poly.harmonic.evidence import Peak
from gpseg.poly.harmonic.fit import fit_chord
from gpseg.poly.harmonic.model import BINS, Chord, Frame, Model

MOST_NOTES = 6

_ADDITIONS = 2  # notes proposed by the spectrum at each jump, and as many by the residual
_CONTENTION = 20.0  # nats: a chord further behind the best is not worth a finer estimate
_LOBE_BINS = 0.85  # the standard deviation of a Gaussian shaped like the window's main lobe


class Search:
    """The chords weighed so far in one frame.

    Attributes:
        scores: Each chord's log posterior, less that of silence.
        peaks: The fit of each but silence.
    """

    def __init__(self, frame: Frame, model: Model, inference: str, note_cost: float) -> None:
        """``note_cost`` is the log odds against each note, under its Bernoulli prior."""
        self._frame, self._model = frame, model
        self._inference, self._note_cost = inference, note_cost
        self.scores: dict[Chord, float] = {(): 0.0}
        self.peaks: dict[Chord, Peak] = {}

    @property
    def best(self) -> Chord:
        """The most probable chord so far."""
        return max(self.scores, key=self.scores.__getitem__)

    def climb(self, start: Chord = ()) -> "Search":
        """From ``start``, add, drop or swap one note at a time, until no proposal is better."""
        self._weigh([start])
        while any(self._weigh(jump(self.best)) for jump in (self._add, _drop, self._swap)):
            pass
        if self._inference == "dependence":
            least = self.scores[self.best] - _CONTENTION
            for chord in [chord for chord in self.peaks if self.scores[chord] > least]:
                self._score(chord, "dependence")
        return self

    def log_posterior(self) -> dict[Chord, float]:
        """Each chord's log probability among those that were weighed, the most probable first."""
        total = np.logaddexp.reduce(list(self.scores.values()))
        ranked = sorted(self.scores, key=self.scores.__getitem__, reverse=True)
        return {chord: self.scores[chord] - total for chord in ranked}

    def _weigh(self, chords: Iterable[Chord]) -> bool:
        """Fit and score chords. True if one of them is now the best."""
        best, prior = self.best, self._model.prior
        for chord in chords:
            if chord not in self.scores:
                partials = self._model.partials(chord)
                fit = fit_chord(self._frame, partials, prior)
                self.peaks[chord] = Peak(self._frame, partials, prior, fit)
                self._score(chord, "laplace" if self._inference == "laplace" else "distance")
        return self.best != best

    def _score(self, chord: Chord, inference: str) -> None:
        peak = self.peaks[chord]
        evidence = peak.laplace() if inference == "laplace" else peak.factored(inference)
        self.scores[chord] = evidence - self._note_cost * len(chord)

    def _add(self, chord: Chord) -> list[Chord]:
        """The chords to try that have one more note.

        The spectrum shows a note that hides in another's partials, and the residual a weak one.
        """
        if len(chord) == MOST_NOTES:
            return []
        residual = self.peaks[chord].fit.residual if chord else self._frame.spectrum
        pitches = self._propose(np.abs(self._frame.spectrum), chord, chord)[:_ADDITIONS]
        pitches += self._propose(np.abs(residual), (), chord)[:_ADDITIONS]
        return [_with(chord, pitch) for pitch in pitches]

    def _swap(self, chord: Chord) -> list[Chord]:
        """The chords to try that have one note replaced by the best other pitch."""
        magnitudes = np.abs(self._frame.spectrum)
        return [
            _with(rest, pitch)
            for rest in _drop(chord)
            for pitch in self._propose(magnitudes, rest, chord)[:1]
        ]

    def _propose(self, magnitudes: Floats, chosen: Chord, barred: Chord) -> list[int]:
        """All pitches but the ``barred``, by how much they explain beyond the notes ``chosen``."""
        combs, lowest = _combs(self._model), self._model.lowest
        known = np.vstack([np.ones(BINS), combs[[pitch - lowest for pitch in chosen]]])
        basis = np.linalg.qr(known.T)[0]
        fresh = combs - combs @ basis @ basis.T
        gains = fresh @ (magnitudes * np.sqrt(self._frame.weights))
        ranked = lowest + np.argsort(-gains / (np.linalg.norm(fresh, axis=1) + 1e-9))
        return [pitch for pitch in ranked.tolist() if pitch not in barred]


def _with(chord: Chord, pitch: int) -> Chord:
    return tuple(sorted((*chord, pitch)))


def _drop(chord: Chord) -> list[Chord]:
    """The chords that have one note fewer."""
    return [chord[:k] + chord[k + 1 :] for k in range(len(chord))]


@lru_cache(maxsize=4)
def _combs(model: Model) -> Floats:
    """A rough weighted magnitude spectrum for each pitch: (pitches, bins)."""
    combs = []
    for pitch in range(model.lowest, model.highest + 1):
        partials = model.partials((pitch,))
        centres = partials.number[:, None] * partials.fundamentals
        widths = np.hypot(_LOBE_BINS, model.prior.pitch_spread / 2 * centres)
        lobes = np.exp(-(((np.arange(BINS) - centres) / widths) ** 2) / 2) / widths
        combs.append(partials.number**-0.5 @ lobes)
    return np.array(combs)
