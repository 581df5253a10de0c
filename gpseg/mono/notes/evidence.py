"""What each frame says for a note, against it, and for an onset: the terms that the search adds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.arrays import Floats
from gpseg.dsp.running import running_max, running_median
from gpseg.mono.notes import onsets
from gpseg.mono.notes.contour import Contour, Surroundings
from gpseg.mono.notes.salience import NOISE_SALIENCE
from gpseg.mono.notes.vibrato import centre_line, slopes

_CLARITY_RANGE = (1, 2)  # the clarity that counts for nothing, and the most that counts
_EXACT_CLARITY, _EXACT_GAIN = 2.25, 2  # a clearer period is exact, and gains this for each unit
_LOUD_FRAMES = 150  # each way, within which the loudest sound sets the reference level
_QUIET_DB, _QUIET_COST = 25, 0.2  # a frame this far below that pays this for each further dB
_FADE_FRAMES, _MOST_FADE_DB = 14, 30  # a fade is the fall from the peak of that many frames
_CLICK_FRAMES = 3  # each side, in the median that takes clicks out of the level
_PEAK_FRAMES = 4  # an onset's evidence counts in full only where it is greatest within this


@dataclass(frozen=True)
class Weights:
    """The weights of one kind of melody. `training.melody` fits all that have no default here.

    The unit is the cost of a frame that is ``drift`` cents off pitch.
    """

    note: float  # the cost of a note, at the published c2
    least_note: float  # and the least that it costs away from a peak of the onset evidence
    dip: float  # evidence of an onset, for each unit of the cues in `onsets`
    rise: float
    novelty: float
    blur: float
    break_: float
    salience: float  # evidence that a note sounds
    clarity: float
    most_for: float  # bounds on that evidence, in one frame
    most_against: float
    fade: float  # the cost of each dB that the level has just lost
    slope: float  # the cost of moving a semitone a frame
    worst_frame: float  # the most that a frame's pitch can cost
    sure_salience: float  # below this, a frame's pitch is trusted less
    dropout_frames: int = 40  # a gap this long is bridged if one pitch goes on with no onset
    noise_salience: float = NOISE_SALIENCE


Tables = Mapping[str, Mapping[str, float]]  # as in ``gpseg/weights/melody.json``


def weights_for(
    articulation: str, surroundings: Surroundings, tables: Tables | None = None
) -> Weights:
    """The weights for a kind of melody: the table "played", with the changes that the others hold.

    A voice is never as periodic as an instrument, and a consonant is no part of a note. A lead in a
    mix is heard no more clearly than a voice. Where earlier notes ring on, no waveform is periodic,
    and all saliences are lower.
    """
    tables = tables or load_weights("melody")
    weights: dict[str, Any] = dict(tables["played"])
    if articulation == "sung" or surroundings == "accompanied":
        weights |= {**tables["sung"], "dropout_frames": 0}
    if surroundings == "ringing":
        break_ = min(weights["break_"], tables["ringing"]["break_"])
        weights |= {**tables["ringing"], "clarity": 0.0, "break_": break_}
    return Weights(**weights)


class Evidence:
    """The measures of a contour that the weights multiply.

    Attributes:
        line: The pitch, without its vibrato.
    """

    def __init__(self, contour: Contour) -> None:
        self.contour = contour
        self.line = centre_line(contour.pitch).astype(np.float64)
        self._slopes = slopes(self.line)
        steady_db = running_median(contour.level_db, _CLICK_FRAMES)
        below_db = running_max(steady_db, _LOUD_FRAMES, _LOUD_FRAMES) - contour.level_db
        self._quiet_cost = _QUIET_COST * np.maximum(below_db - _QUIET_DB, 0)
        fade_db = running_max(steady_db, _FADE_FRAMES, 0) - contour.level_db
        self._fade_db = np.clip(fade_db, 0, _MOST_FADE_DB)
        cues = contour.dip_db, contour.rise_db, contour.novelty
        self._cues = np.array(
            [*cues, onsets.blurs(contour.salience), onsets.breaks(contour.clarity)]
        )
        self._cues[:, onsets.near_clicks(contour.level_db) | (contour.intrusion > 0)] = 0

    def pitches_heard(self, weights: Weights) -> Floats:
        """The pitch of each frame that is more than noise."""
        return self.line[self.contour.salience > weights.noise_salience]

    def trust(self, weights: Weights) -> Floats:
        """From 0 to 1: how much each frame's pitch counts."""
        return np.clip(self.contour.salience / np.float64(weights.sure_salience), 0, 1) ** 2

    def voicing(self, weights: Weights, in_note: bool = True) -> Floats:
        """What each frame gains by lying in a note, whatever the note's pitch.

        Without ``in_note`` it is the gain of just having a pitch, which a fading sound still has.
        """
        neutral, clearest = _CLARITY_RANGE
        gain = weights.salience * (self.contour.salience - weights.noise_salience)
        gain += weights.clarity * (np.minimum(self.contour.clarity, clearest) - neutral)
        gain = np.clip(gain, -weights.most_against, weights.most_for)
        return gain - self._quiet_cost - in_note * weights.fade * self._fade_db

    def purity(self, weights: Weights) -> Floats:
        """A frame's further gain if its period is exact, so that a few such can make a note."""
        exactness = np.maximum(self.contour.clarity - _EXACT_CLARITY, 0)
        return _EXACT_GAIN * exactness * self.trust(weights) * (self._quiet_cost == 0)

    def motion(self, weights: Weights) -> Floats:
        """What each frame costs for its moving pitch, so that a glide makes a poor note."""
        return np.minimum(weights.slope * self._slopes, weights.worst_frame)

    def onset(self, weights: Weights) -> Floats:
        """The evidence that a note begins at each frame."""
        by_cue = [weights.dip, weights.rise, weights.novelty, weights.blur, weights.break_]
        return np.array(by_cue) @ self._cues


def onset_gain(onset: Floats, cost: float, weights: Weights) -> Floats:
    """What beginning a note gains. Only a peak of the evidence can split a steady pitch."""
    peaks = onset >= running_max(onset, _PEAK_FRAMES, _PEAK_FRAMES)
    return np.where(peaks, onset - cost, np.minimum(onset - cost, -weights.least_note))
