"""Fit the weights by which the tune's notes are chosen among the candidates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.dsp.odds import Cues
from gpseg.mono.tune.candidates import Candidates, candidates_of
from gpseg.mono.tune.context import Backing, backing_cues, tune_cues
from gpseg.mono.tune.network import hear
from gpseg.mono.tune.notes import TuneWeights, chances_of
from training.material.clip import Array
from training.regression import Choices, softmax_regression
from training.tune.examples import Example
from training.weights import named

_TOLERANCE_S = 0.1
_RIDGE = 1.0


@dataclass(frozen=True, eq=False)
class Heard:
    """A record's candidates, as a network that does not know it finds them."""

    example: Example
    found: Candidates
    backing: Backing

    @classmethod
    def by(cls, network: Mapping[str, Array], example: Example, backing: Backing) -> "Heard":
        frames = range(example.packed.shape[1] // 2 * 2)
        heard = hear(network, example.spectra[:, : len(frames)])
        return cls(example, candidates_of(*heard, 0, frames), backing)

    def matches(self) -> tuple[Array, int]:
        """For each label its candidate's flat index or -1, in the best octave, and that shift."""
        found, notes = self.found, self.example.notes
        apart = (found.onsets_s - notes[:, :1])[..., None] / _TOLERANCE_S
        likely = np.exp(found.cues["onset at its pitch"] - apart**2) * (abs(apart) <= 1)
        by_shift = {
            shift: (likely * (found.pitches == notes[:, 2, None, None] + shift)).reshape(
                len(notes), -1
            )
            for shift in range(-24, 25, 12)
        }
        shift = max(by_shift, key=lambda shift: by_shift[shift].max(axis=1).sum())
        fits = by_shift[shift]
        return np.where(fits.any(axis=1), fits.argmax(axis=1), -1), shift

    def choices(self, cues: Cues) -> Choices:
        """At each onset, among its pitches and no note, whose cues are all 0."""
        matched, _ = self.matches()
        merits = np.isin(np.arange(self.found.pitches.size), matched).reshape(
            len(self.found.pitches), -1
        )
        stacked = np.pad(np.stack(list(cues.values()), axis=-1), ((0, 0), (0, 1), (0, 0)))
        return Choices(stacked, np.c_[merits, ~merits.any(axis=1)].astype(float))


def fit_choosing(clips: Sequence[Heard]) -> TuneWeights:
    """The weights of both weighings."""

    def fitted(every: Sequence[Cues]) -> dict[str, float]:
        choices = [clip.choices(cues) for clip, cues in zip(clips, every, strict=True)]
        return named(every[0], softmax_regression(choices, _RIDGE), decimals=2)

    plain = [clip.found.cues | backing_cues(clip.found, clip.backing) for clip in clips]
    first = fitted(plain)
    whole = [
        cues | tune_cues(clip.found, chances_of(cues, first), clip.backing)
        for clip, cues in zip(clips, plain, strict=True)
    ]
    return TuneWeights(first, fitted(whole))
