"""What kind of sound a chunk holds, told from its bands before any note is known."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.running import shifted
from gpseg.dsp.spectrogram import peaks
from gpseg.poly.notes import amplitudes, bands
from gpseg.poly.notes.dictionary import PARTIALS, PITCHES, TUNINGS, Dictionary

_STRONG = 0.1  # of the frame's peak
_FADE_FRAMES = 3
_FADE_STEADY, _FADE_JUMP = 0.03, 0.7  # nepers over those frames: no change; a start or an end
_FADE_STRUCK, _FADE_SUSTAINED = -0.28, -0.12  # the votes of those two kinds, at their nearest

_FUNDAMENTAL = 0.4  # of the frame's peak
_OVERTONES = np.array([2, 3])
_NO_OVERTONE, _MOSTLY = 0.015, 0.6  # of the fundamental; and in this share of the frames
_LOWEST_PURE_HZ = 115  # below, semitones are told apart only by their overtones

# Filters that leave a bare fundamental, the partials to which a vibraphone's or a marimba's bars
# are tuned, and the ranks of an organ with all stops drawn. Their heights were set by trial.
_NUMBERS = np.arange(1, PARTIALS + 1)[None]
_PURE_GAINS = _NUMBERS**-5.0
_BAR_GAINS = np.select([_NUMBERS == 4, _NUMBERS == 10], [0.7, 0.4], _PURE_GAINS)
_ORGAN_GAINS = np.where(np.isin(_NUMBERS, (1, 2, 3, 4, 6, 8, 10, 12, 16)), _NUMBERS**0.4, 0.15)
_LOWEST_RANK, _HIGH_RANK, _GAP = 0.5, 0.45, 0.5  # ratios of heights, for `_has_ranks`
_LOWEST_MANUAL = 50  # D3: an organist's two hands are not centred below this
_TRIAL_FRAMES, _TRIAL_ROUNDS, _LOUD = 24, 6, 0.3
_NOTE = 0.15  # of a frame's loudest pitch: one above this counts as a note of a trial
_ORGAN_SUSTAINED = 0.5  # a chord of bars has an organ's ranks too, but it fades


def starting_templates(
    plain: Dictionary, magnitudes: Floats, spectrum: Floats, sustained: float
) -> tuple[Dictionary, int]:
    """The plain templates, unless the sound is so unlike them that no filter would get there.

    With them come the semitones from a template's lowest partial up to the note that was played.
    That is 0, but for an organ which lies so low that its lowest rank must be a 16-foot stop.

    Args:
        sustained: The `sustained_share` of the sound.
    """
    loud = np.flatnonzero(spectrum.max(axis=1) > _LOUD)
    frames = spectrum[loud[:: len(loud) // _TRIAL_FRAMES + 1]]
    organ, bars = _other_templates(plain)
    if _is_pure_toned(magnitudes):
        pure = plain.filtered(_PURE_GAINS)
        return bars if _Trial.of(frames, bars).beats(_Trial.of(frames, pure)) else pure, 0
    usual = _Trial.of(frames, plain)
    if sustained > _ORGAN_SUSTAINED:
        trial = _Trial.of(frames, organ)
        if _has_ranks(frames, trial.levels**2, organ) and trial.divergence < usual.divergence:
            usage = (trial.levels**2).sum(axis=0)
            is_low = 2 * usage[: PITCHES.index(_LOWEST_MANUAL)].sum() > usage.sum()
            return organ, 12 if is_low else 0
    return bars if _Trial.of(frames, bars).beats(usual) else plain, 0


class _Trial(NamedTuple):
    """A quick fit of some templates to a few frames."""

    levels: Floats
    divergence: float

    @classmethod
    def of(cls, frames: Floats, templates: Dictionary) -> "_Trial":
        fitted = amplitudes.fit(frames, templates.matrix, _TRIAL_ROUNDS)
        divergence = amplitudes.divergence(frames, fitted @ templates.matrix)
        return cls(templates.levels(fitted), divergence)

    def beats(self, other: "_Trial") -> bool:
        """Whether it fits better with no more notes. With enough, bare partials fit anything."""
        both = self.levels, other.levels
        own, others = (np.sum(x > _NOTE * x.max(axis=1)[:, None]) for x in both)
        return bool(self.divergence < other.divergence and own <= others)


@lru_cache(maxsize=1)  # the chunks of a recording share their plain templates
def _other_templates(plain: Dictionary) -> tuple[Dictionary, Dictionary]:
    return plain.filtered(_ORGAN_GAINS), plain.filtered(_BAR_GAINS)


def _has_ranks(spectrum: Floats, powers: Floats, organ: Dictionary) -> bool:
    """Whether the notes have an organ's lowest rank and its eighth, with gaps beside the eighth.

    Any bright tone passes for an organ an octave down, but for the lowest rank.
    """
    places = np.rint(bands.place(organ.partials_hz[:, TUNINGS // 2, :9])).astype(int)
    first, second, *_, seventh, eighth, ninth = np.einsum("fp,fpn->n", powers, spectrum[:, places])
    has_both = first > _LOWEST_RANK * second and eighth > _HIGH_RANK * second
    return bool(has_both and max(seventh, ninth) < _GAP * eighth)


def _is_pure_toned(magnitudes: Floats) -> bool:
    """Whether the lowest strong peak mostly lacks overtones, as a whistle's or a sine's does.

    A chord of such tones is better explained by a bass note's partials, unless the templates know.
    """
    tops = magnitudes.max(axis=1, keepdims=True)
    frame, band, height = peaks(magnitudes, _FUNDAMENTAL * np.maximum(tops, _STRONG * tops.max()))
    frame, lowest = np.unique(frame, return_index=True)
    root_hz = bands.frequency_at(band[lowest])
    above = np.rint(bands.place(root_hz[:, None] * _OVERTONES)).astype(int)
    overtone = magnitudes[frame[:, None], above].max(axis=1) / height[lowest]
    is_pure = (overtone < _NO_OVERTONE) & (root_hz > _LOWEST_PURE_HZ)
    return bool(is_pure.sum() > _MOSTLY * len(frame))


def sustained_share(magnitudes: Floats) -> float:
    """0 for struck sounds and 1 for sustained, by whether the strong partials fade or grow."""
    now, soon = magnitudes[::4] + TINY, shifted(magnitudes, _FADE_FRAMES)[::4] + TINY
    change = np.log(soon / now)
    strong = now > _STRONG * now.max(axis=1, keepdims=True)
    weights = np.minimum(now, soon) * (strong & (abs(change) < _FADE_JUMP))
    vote = (weights * np.tanh(change / _FADE_STEADY)).sum() / (weights.sum() + TINY)
    return float(np.interp(vote, (_FADE_STRUCK, _FADE_SUSTAINED), (0, 1)))
