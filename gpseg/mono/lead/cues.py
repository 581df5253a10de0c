"""What tells a lead from an accompaniment, as numbers for each candidate.

There are two kinds: cues that hold for any lead, and cues that compare a candidate with what a
first weighing of those showed of this one.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.running import running_mean, shifted
from gpseg.mono.lead.candidates import Candidates, along_contours

Cues = dict[str, Floats]  # each is (frames, candidates)

_FAINT = 0.3  # a sum of heights that noise reaches, which keeps ratios and logarithms in bounds
_BRIEF_FRAMES, _LONG_FRAMES = 2.5, 12.0  # the reach of the means along a contour
_STILL, _QUICK = 0.02, 0.4  # semitones a frame: less is no motion, and more is no more of a sign
_MIDDLE, _BASS = 60, 48  # MIDI numbers
_PHRASE_FRAMES, _VERSE_FRAMES = 20, 150  # the reach of the lead's mean pitch
_FARTHEST, _FOURTH = 18, 5  # semitones
_TIMBRE = 12  # harmonics
_REGISTER_PRIOR = 0.03  # the whole mean's weight in the mean pitch near by
_RIDGE = 20.0  # shrinks the regression that learns this lead


def general_cues(found: Candidates) -> Cues:
    """The cues that need to know nothing of the lead. `weights.WEIGHTS` says what each means."""
    whole, moving = found.whole, found.moving
    total, ones = whole[..., :10].sum(-1) + _FAINT, np.ones_like(found.salience)
    phases = np.exp(2j * np.pi * found.pitch)
    cues = {
        "constant": ones,
        "salience": np.log(found.salience + _FAINT / 3),
        "standing": found.salience / (found.salience[:, :1] + TINY),
        "total": np.log(total),
        "first": whole[..., 0],
        "second": whole[..., 1],
        "moving second": moving[..., 1],
        "middle": moving[..., 2:5].sum(-1),
        "upper": moving[..., 5:10].sum(-1),
        "top": moving[..., 10:].sum(-1),
        "between": found.between,
        "neighbours": np.sqrt(moving[..., :9] * moving[..., 1:10]).sum(-1),
        "thirds": whole[..., 2:9:3].sum(-1) / total,
        "height": (found.pitch - _MIDDLE) / 12,
        "extreme": ((found.pitch - _MIDDLE) / 12) ** 2,
        "bass": np.maximum(_BASS - found.pitch, 0) / 12,
    }
    before = np.take_along_axis(shifted(found.pitch, -1), np.maximum(found.earlier, 0), 1)
    moves = np.where(found.earlier < 0, 0, np.minimum(np.abs(found.pitch - before), _QUICK))
    briefly = {
        "motion": np.log1p(moves / _STILL),
        "unsteady": moving[..., :10].sum(-1) / total,
        "in tune": (phases * np.exp(-1j * np.angle(np.sum(found.salience**2 * phases)))).real,
        "odd": whole[..., :10:2].sum(-1) / total,
    }
    at_length = {
        "lasting motion": briefly["motion"],
        "lasting standing": cues["standing"],
        "lasting salience": found.salience,
    }
    cues["unbroken"], brief = _contour_means(found, briefly, _BRIEF_FRAMES)
    cues["length"], long = _contour_means(found, at_length, _LONG_FRAMES)
    long["lasting motion"] *= cues["length"]
    long["lasting salience"] *= cues["length"]
    return {name: cue.astype(np.float32) for name, cue in (cues | brief | long).items()}


def adapted_cues(found: Candidates, cues: Cues, lead: Floats) -> Cues:
    """How each candidate compares with the lead, given the probability that each is the lead."""

    def usual(name: str) -> Floats:
        return np.full_like(lead, np.sum(lead * cues[name]) / (lead.sum() + 1))

    say = cues["standing"] ** 2
    roots = [np.sqrt(np.moveaxis(h[..., :_TIMBRE], -1, 0)) for h in (found.whole, found.moving)]
    phrase, verse = (_register(found.pitch, lead, n) for n in (_PHRASE_FRAMES, _VERSE_FRAMES))
    return {
        "from phrase": np.minimum(np.abs(found.pitch - phrase), _FARTHEST) / 12,
        "from register": np.minimum(np.abs(found.pitch - verse), _FARTHEST) / 12,
        "under register": np.clip(verse - found.pitch - _FOURTH, 0, 12) / 12,
        "softer": np.maximum(usual("salience") - cues["salience"], 0),
        "usual salience": usual("salience"),
        "usual total": usual("total"),
        "usual motion": usual("lasting motion"),
        "as unsteady": usual("unsteady") * cues["unsteady"],
        "like the lead": _likeness(np.stack(list(cues.values())), say, lead),
        "like its timbre": _likeness(np.concatenate([[cues["constant"]], *roots]), say, lead),
    }


def _contour_means(found: Candidates, cues: Cues, frames: float) -> tuple[Floats, Cues]:
    """How much of that reach each candidate's contour fills, and the cues' means along it."""
    values = np.stack([np.ones_like(found.pitch), *cues.values()], axis=-1, dtype=np.float32)
    counts, *sums = np.moveaxis(along_contours(values, found.earlier, frames), -1, 0)
    return counts / (2 * frames), {name: s / counts for name, s in zip(cues, sums, strict=True)}


def _register(pitch: Floats, lead: Floats, frames: int) -> Floats:
    """The lead's mean pitch near each frame, (frames, 1). In a long rest it is the whole mean."""
    sums = np.stack([np.sum(lead * pitch, axis=1), lead.sum(axis=1)], axis=1)
    near = running_mean(running_mean(sums, frames, frames), frames, frames)
    near += _REGISTER_PRIOR * sums.mean(axis=0)
    return near[:, :1] / (near[:, 1:] + TINY)


def _likeness(measures: Floats, say: Floats, lead: Floats) -> Floats:
    """The lead's probability as a linear function of some measures, fitted to this recording alone.

    It learns what sets this lead apart from its rivals, and so mends the frames in which the
    general weights chose one of them. ``say`` is each candidate's weight in the fit.
    """
    rows = measures.reshape(len(measures), -1)
    weighted = rows * say.ravel()
    normal = (weighted @ rows.T).astype(np.float64) + _RIDGE * np.eye(len(rows))
    slopes = np.linalg.solve(normal, weighted @ lead.ravel().astype(np.float32))
    return (slopes.astype(np.float32) @ rows).reshape(lead.shape)
