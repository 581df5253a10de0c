"""What tells a lead from an accompaniment, as arrays of (frames, candidates).

There are two kinds: general cues, which hold for any lead, and adapted cues, which compare a
candidate with what a first weighing showed of this lead. The module `weights` says what each means.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.odds import Cues
from gpseg.dsp.running import running_mean, shifted
from gpseg.mono.lead.candidates import Candidates
from gpseg.mono.lead.contours import link, sums_along

_FAINT = 0.3  # a sum of heights that noise reaches, which keeps ratios and logarithms in bounds
_BRIEF_FRAMES, _LONG_FRAMES = 2.5, 12.0  # the reach of the means along a contour
_STILL, _QUICK = 0.02, 0.4  # semitones a frame: less is no motion, and more is no more of a sign
_MIDDLE, _BASS = 60, 48  # MIDI numbers
_PHRASE_FRAMES, _VERSE_FRAMES = 20, 150  # the reach of the lead's mean pitch
_FARTHEST, _FOURTH = 18, 5  # semitones
_TIMBRE_HARMONICS = 12
_REGISTER_PRIOR = 0.03  # the whole mean's weight in the mean pitch near by
_RIDGE = 20.0  # shrinks the regression that learns this lead


def general_cues(found: Candidates) -> Cues:
    """The cues that need to know nothing of the lead."""
    whole, moving, earlier = found.whole, found.moving, link(found.pitch)
    total = whole[:10].sum(0) + _FAINT
    cues = {
        "constant": np.ones_like(found.salience),
        "salience": np.log(found.salience + _FAINT / 3),
        "standing": found.salience / (found.salience[:, :1] + TINY),
        "total": np.log(total),
        "first": whole[0],
        "second": whole[1],
        "moving second": moving[1],
        "middle": moving[2:5].sum(0),
        "upper": moving[5:10].sum(0),
        "top": moving[10:].sum(0),
        "between": found.between,
        "neighbours": np.sqrt(moving[:9] * moving[1:10]).sum(0),
        "thirds": whole[2:9:3].sum(0) / total,
        "height": (found.pitch - _MIDDLE) / 12,
        "extreme": ((found.pitch - _MIDDLE) / 12) ** 2,
        "bass": np.maximum(_BASS - found.pitch, 0) / 12,
    }
    before = np.take_along_axis(shifted(found.pitch, -1), np.maximum(earlier, 0), 1)
    moves = np.where(earlier < 0, 0, np.minimum(np.abs(found.pitch - before), _QUICK))
    briefly = {
        "motion": np.log(1 + moves / _STILL),
        "unsteady": moving[:10].sum(0) / total,
        "in tune": _in_tune(found),
        "odd": whole[:10:2].sum(0) / total,
    }
    at_length = {
        "lasting motion": briefly["motion"],
        "lasting standing": cues["standing"],
        "lasting salience": found.salience,
    }
    cues["unbroken"], brief = _contour_means(briefly, earlier, _BRIEF_FRAMES)
    cues["length"], long = _contour_means(at_length, earlier, _LONG_FRAMES)
    long["lasting motion"] *= cues["length"]
    long["lasting salience"] *= cues["length"]
    return cues | brief | long


class Adapter:
    """Makes the adapted cues of some candidates, given their general ones."""

    def __init__(self, found: Candidates, general: Cues) -> None:
        self._pitch, self._general = found.pitch, general
        weights = general["standing"] ** 2
        roots = [np.sqrt(heights[:_TIMBRE_HARMONICS]) for heights in (found.whole, found.moving)]
        self._by_cues = _Regression(np.stack(list(general.values())), weights)
        self._by_timbre = _Regression(np.concatenate([[general["constant"]], *roots]), weights)

    def cues(self, lead: Floats) -> Cues:
        """How each candidate compares with the lead, given the probability that each is it."""
        pitch, general, lead = self._pitch, self._general, np.ascontiguousarray(lead)

        def usual(name: str) -> Floats:
            return np.full_like(lead, np.vdot(lead, general[name]) / (lead.sum() + 1))

        phrase, verse = (_register(pitch, lead, n) for n in (_PHRASE_FRAMES, _VERSE_FRAMES))
        return {
            "from phrase": np.minimum(np.abs(pitch - phrase), _FARTHEST) / 12,
            "from register": np.minimum(np.abs(pitch - verse), _FARTHEST) / 12,
            "under register": np.clip(verse - pitch - _FOURTH, 0, 12) / 12,
            "softer": np.maximum(usual("salience") - general["salience"], 0),
            "usual salience": usual("salience"),
            "usual total": usual("total"),
            "usual motion": usual("lasting motion"),
            "as unsteady": usual("unsteady") * general["unsteady"],
            "like the lead": self._by_cues.fitted(lead),
            "like its timbre": self._by_timbre.fitted(lead),
        }


class _Regression:
    """A weighted ridge regression on (measures, frames, candidates) of this passage alone.

    Fitted to the lead's probability, it learns what sets this lead apart from its rivals, and so
    mends the frames in which the general weights chose one of them.
    """

    def __init__(self, measures: Floats, weights: Floats) -> None:
        self._rows, self._weights = measures.reshape(len(measures), -1), weights
        scaled = self._rows * np.sqrt(weights).ravel()
        self._normal = (scaled @ scaled.T).astype(np.float64) + _RIDGE * np.eye(len(measures))

    def fitted(self, target: Floats) -> Floats:
        """The linear function of the measures that is nearest to ``target``."""
        slopes = np.linalg.solve(self._normal, self._rows @ (self._weights * target).ravel())
        return (slopes.astype(np.float32) @ self._rows).reshape(target.shape)


def _in_tune(found: Candidates) -> Floats:
    """1 on the semitones that the salient candidates keep to, and -1 half way between them."""
    angles, weights = 2 * np.pi * found.pitch, found.salience**2
    tuning = np.arctan2(np.vdot(weights, np.sin(angles)), np.vdot(weights, np.cos(angles)))
    return np.cos(angles - tuning)


def _contour_means(cues: Cues, earlier: Integers, frames: float) -> tuple[Floats, Cues]:
    """How much of that reach each candidate's contour fills, and the cues' means along it."""
    values = np.stack([np.ones(earlier.shape, np.float32), *cues.values()])
    counts, *sums = sums_along(values, earlier, frames)
    return counts / (2 * frames), {name: s / counts for name, s in zip(cues, sums, strict=True)}


def _register(pitch: Floats, lead: Floats, frames: int) -> Floats:
    """The lead's mean pitch near each frame, (frames, 1). In a long rest it is the whole mean."""
    sums = np.stack([np.sum(lead * pitch, axis=1), lead.sum(axis=1)], axis=1)
    near = running_mean(running_mean(sums, frames, frames), frames, frames)
    near += _REGISTER_PRIOR * sums.mean(axis=0)
    return near[:, :1] / (near[:, 1:] + TINY)
