"""What to make of a chain of beats: its metre, swing and clarity, and its runners-up."""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, logistic
from gpseg.dsp.beat_fit import fit_to_beats
from gpseg.music import bars
from gpseg.music.bars import Beats
from gpseg.music.metre import Metre
from gpseg.rhythm.accents import Accents
from gpseg.rhythm.given import Given
from gpseg.rhythm.states import COMPOUND, PERIODS, PLACES, SIZES, SWUNG, period_number

# The network's probabilities of the beats must add up to this much, and this much more for each.
_CLEAR, _CLEAR_EACH = 2.5, 0.17
_DOUBT = 0.3  # a runner-up is named if it has this share of its own and the winner's probability
_OTHER_LEVELS = (2, 1 / 2, 3, 1 / 3)  # times the tempo
_LISTENED_BPM = 40, 240  # no other tempo is worth naming
_DOTTED = 0.7  # of a beat
_QUAVER_S = 0.3  # five or seven beats that are shorter than this are written as quavers


def read(
    accents: Accents,
    times_s: Floats,
    positions: Integers,
    size: int,
    onsets_s: Floats,
    given: Given,
) -> Beats:
    """The beats at those times and positions, most of whose bars have ``size`` beats."""
    steps, lengths_s = accents.steps_at(times_s), np.diff(times_s)
    division = np.exp(accents.division[steps]).mean(axis=0)
    metres = _metres(np.exp(accents.place[steps]).mean(axis=0), division[COMPOUND], lengths_s)
    metre = given.metre or _metre(size, division.argmax() == COMPOUND, lengths_s)
    rival = max(metres.keys() - {metre}, key=metres.__getitem__)
    is_in_doubt = metres[rival] > _DOUBT * (metres[rival] + metres.get(metre, 0))
    swing = _swing(onsets_s, times_s, division[SWUNG] > _DOUBT, accents.is_steady(times_s))
    return Beats(
        tuple(times_s.tolist()),
        tuple(positions.tolist()),
        metre,
        bars.STRAIGHT if metre.is_compound else swing,
        is_clear=bool(given.beats or _is_clear(accents, times_s)),
        other_bpm=None if given.period_s else _other_bpm(accents, times_s),
        other_metre=rival if is_in_doubt and not given.size else None,
    )


def _swing(onsets_s: Floats, times_s: Floats, sounds_swung: bool, is_steady: bool) -> float:
    """Where the off-beat quavers fall. A dotted rhythm is no swing, and nor is a rubato."""
    late = fit_to_beats(onsets_s, times_s).swing if len(onsets_s) else bars.STRAIGHT
    return late if late < _DOTTED and (sounds_swung or is_steady) else bars.STRAIGHT


def _is_clear(accents: Accents, times_s: Floats) -> bool:
    return bool(np.sum(logistic(accents.beat[accents.frames_at(times_s)]) - _CLEAR_EACH) > _CLEAR)


def _metre(size: int, is_compound: bool, lengths_s: Floats) -> Metre:
    if is_compound and 1 < size <= 4:
        return Metre(3 * size, 8)
    return Metre(size, 8 if size in (5, 7) and np.median(lengths_s) < _QUAVER_S else 4)


def _metres(places: Floats, compound: float, lengths_s: Floats) -> dict[Metre, float]:
    """The probability of each metre, from the mean probability of each place."""
    shares: dict[Metre, float] = {}
    for size in SIZES:
        share = sum(p for p, (its_size, _) in zip(places, PLACES, strict=True) if its_size == size)
        for is_compound, chance in ((False, 1 - compound), (True, compound)):
            metre = _metre(size, is_compound, lengths_s)
            shares[metre] = shares.get(metre, 0) + share * chance
    return shares


def _other_bpm(accents: Accents, times_s: Floats) -> float | None:
    """The tempo at another level of the beat, if the network finds that nearly as likely."""
    lengths_s, chances = np.diff(times_s), np.exp(accents.period[accents.steps_at(times_s[:-1])])
    bpm = 60 / float(np.median(lengths_s))

    def share(level: float) -> float:
        is_near = abs(np.arange(PERIODS) - period_number(lengths_s / level)[:, None]) < 2
        return float((chances * is_near).sum())

    levels = [each for each in _OTHER_LEVELS if _LISTENED_BPM[0] <= bpm * each <= _LISTENED_BPM[1]]
    level = max(levels, key=share, default=None)
    return bpm * level if level and share(level) > _DOUBT * (share(level) + share(1)) else None
