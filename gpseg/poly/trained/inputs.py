"""What the network reads of each candidate: the fitted model and the spectra around it.

Places are given from the candidate's own pitch and onset, so one network serves every pitch.
"""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, logistic
from gpseg.poly.notes import attacks, bands
from gpseg.poly.notes.amplitudes import FLOOR
from gpseg.poly.notes.cues import attack, context, levels, partials
from gpseg.poly.notes.cues.context import Context
from gpseg.poly.notes.cues.surroundings import QUIET
from gpseg.poly.notes.dictionary import PITCHES, TUNINGS
from gpseg.poly.notes.evidence import restruck, sustained

# Frames of 20 ms from the onset.
_SPECTRUM_FRAMES = np.array([-8, -5, -3, -1, 1, 3, 5, 8, 13])
_RAW_FRAMES = np.array([-6, -3, 0, 3, 6])
_OWN_FRAMES = np.r_[-25, -17, -12, -9, -7, -5:7, 8, 10, 13, 16, 20, 25, 32]
_RELATED_FRAMES = np.array([-6, -3, 0, 3, 6, 12])
_TUNING_FRAMES = np.array([-3, 2, 5, 9])

_BETWEEN = np.array([0.5, 1.5, 2.5, 2 ** (-1 / 12), 2 ** (1 / 12)])  # multiples of the fundamental
_RELATED = np.array([-24, -19, -12, -7, -5, -2, -1, 1, 2, 5, 7, 12, 19, 24])  # semitones
_PREDICTIONS = ((-5, 2), (2, 2), (2, 4), (5, 4), (11, 4))  # steps and lags, for `CloseUp.error`
_LOW_PARTIALS = 5
_RAW_FLOOR = 0.002

_CUES = (
    sustained, restruck, levels.rise, levels.total_level, levels.loudness, levels.noise,
    levels.overtone, levels.voice_leading, levels.octaves_up, levels.above_register,
    levels.pitch_usage, partials.partial_rise, partials.missing_fundamental, partials.splash,
    partials.prominence, partials.raw_prominence, attack.dip, attack.disturbance, attack.surprise,
    attack.sudden_surprise, attack.tonal_surprise, context.dryness, context.brightness,
    context.usual_surprise, context.usual_prominence, context.usual_companion,
    context.local_unsteadiness, context.local_tuning, context.level_in_register,
    context.strange_timbre,
)  # fmt: skip

# Spans of frames in which other notes are counted, on the same pitch and on the related ones.
_OWN_SPANS = ((-60, -21), (-20, -8), (-7, -1), (1, 7), (8, 20), (21, 60), (-300, 300))
_RELATED_SPANS = ((-15, -4), (-3, 3), (4, 15))
_CHORD_SPANS = ((-8, -5), (-4, -2), (-1, 1), (2, 4), (5, 8), (-150, 150))
_REGISTER = np.arange(-5, 6)
_MARGIN = 24  # semitones beyond the pitches, in which nothing is counted


def sound_inputs(s: Context) -> Floats:
    """(candidates, inputs): all that does not depend on the verdicts on other candidates."""
    chunk, pitch, reference = s.chunk, s.pitch[:, None], s.reference[:, None, None]
    fundamentals_hz = chunk.dictionary.partials_hz[:, TUNINGS // 2, :1]
    between = np.rint(bands.place(fundamentals_hz * _BETWEEN)).astype(int)[s.pitch]
    related = s.at(chunk.levels, _RELATED_FRAMES, pitch + _RELATED)
    related *= ((pitch + _RELATED >= 0) & (pitch + _RELATED < len(PITCHES)))[:, None]
    tunings = s.at(chunk.amplitudes, _TUNING_FRAMES, TUNINGS * pitch + np.arange(-1, TUNINGS + 1))
    errors = np.stack([s.close_up.error(*each)[:, :_LOW_PARTIALS] for each in _PREDICTIONS], axis=1)
    steps = np.rint(s.onsets.time_s / attacks.STEP_S).astype(int)[:, None] + np.arange(-9, 10)
    heights = (
        s.at(chunk.spectrum, _SPECTRUM_FRAMES, np.c_[s.partial_bands, between]) + FLOOR,
        s.at(chunk.magnitudes, _RAW_FRAMES, s.partial_bands) + _RAW_FLOOR,
        s.at(chunk.levels, _OWN_FRAMES, pitch) / reference + QUIET,
        related / reference + QUIET,
        tunings / reference + QUIET,
        errors + attacks.DEEPEST,
        chunk.attacks.curve.take(steps, mode="clip") + QUIET,
        s.heights / s.others,
    )
    rest = (
        s.close_up.levels(-10, 10)[:, ::2],
        s.onsets.time_s / bands.HOP_S - s.frame,
        *map(s.measure, _CUES),
    )
    return np.hstack([*map(_rows, map(np.log, heights)), *map(_rows, rest)], dtype=np.float32)


def neighbour_inputs(frame: Integers, pitch: Integers, log_odds: Floats) -> Floats:
    """(candidates, inputs): how many other notes those odds expect, at places around each."""
    chance, column = logistic(log_odds), pitch + _MARGIN
    starts = np.zeros((frame.max(initial=0) + 2, len(PITCHES) + 2 * _MARGIN), np.float32)
    starts[frame + 1, column] = chance
    before = np.cumsum(starts, axis=0)

    def count(totals: Floats, span: tuple[int, int], columns: Integers, is_own: bool) -> Floats:
        first, stop = (np.clip(frame + end, 0, len(totals) - 1) for end in (span[0], span[1] + 1))
        counts = totals[stop[:, None], columns] - totals[first[:, None], columns]
        return counts - chance[:, None] * (is_own and span[0] <= 0 <= span[1])

    own, everyone = column[:, None], before.sum(axis=1, keepdims=True)
    names = np.bincount(pitch % 12, chance, 12)
    counts = (
        *(count(before, span, own, True) for span in _OWN_SPANS),
        *(count(before, span, own + _RELATED, False) for span in _RELATED_SPANS),
        *(count(everyone, span, 0 * own, True) for span in _CHORD_SPANS),
        count(before, (-150, 150), own + _REGISTER, False).sum(axis=1) - chance,
        12 * (names[pitch % 12] - chance) / (names.sum() + 1),
    )
    return np.log1p(np.hstack(list(map(_rows, counts)), dtype=np.float32).clip(0))


def _rows(values: Floats) -> Floats:
    return values.reshape(len(values), np.prod(values.shape[1:], dtype=int))
