"""What the network hears of the beat, moment by moment, through a whole piece."""

from dataclasses import dataclass

import numpy as np

from gpseg.base.forks import fork_map
from gpseg.dsp.arrays import Floats, Integers
from gpseg.rhythm.features import STEP_S, features_of
from gpseg.rhythm.music import Music
from gpseg.rhythm.network import OUTPUTS, Arrays, hear, meanings
from gpseg.rhythm.sound import FRAME_S

PASSAGE_STEPS = 760  # that are heard at a time, about 30 s.
OVERLAP_STEPS = 180  # at the least, over which one passage fades into the next
STEADY = 0.03  # the freedom is less than this where music keeps strict time

_LEAD_IN_S = 0.5  # of silence, before the first onset


@dataclass(frozen=True, eq=False)
class Accents:
    """The evidence for beats, with frame 0 and step 0 at ``start_s``.

    Attributes:
        beat: For each frame, the log odds that a beat falls there.
        period: For each step, the log probability of each length of the beat then in progress.
        place: For each step, the log probability of each of the `PLACES`, if a beat falls there.
        division: For each step, the log probability of each of the `DIVISIONS`.
        freedom: For each step, by what share of itself one beat's length may differ from the last.
    """

    start_s: float
    beat: Floats
    period: Floats
    place: Floats
    division: Floats
    freedom: Floats

    def frames_at(self, times_s: Floats) -> Integers:
        """The nearest frame to each time."""
        return np.rint((times_s - self.start_s) / FRAME_S).astype(int).clip(0, len(self.beat) - 1)

    def steps_at(self, times_s: Floats) -> Integers:
        """The step in which each time falls."""
        return self.frames_at(times_s) // 2

    def is_steady(self, beats_s: Floats) -> bool:
        """Whether the music keeps strict time at most of those beats."""
        return bool(np.median(self.freedom[self.steps_at(beats_s)]) < STEADY)


def accents_of(
    music: Music, span_s: tuple[float, float], given: Floats, weights: Arrays
) -> Accents:
    """The evidence between two times. ``given`` are the `given_features`."""
    start_s = span_s[0] - _LEAD_IN_S
    if music.sound:  # an excerpt that is cut from mid-piece must not seem to begin after a silence
        start_s = music.sound.start_s + STEP_S * max((start_s - music.sound.start_s) // STEP_S, 0)
    count = 2 * max(int((span_s[1] + _LEAD_IN_S - start_s) / STEP_S / 2), 1)

    length = min(PASSAGE_STEPS, count)
    passages = 1 + int(np.ceil((count - length) / (PASSAGE_STEPS - OVERLAP_STEPS)))
    firsts = np.linspace(0, count - length, passages).round().astype(int).tolist()
    fade = np.bartlett(length + 2)[1:-1].astype(np.float32)

    def heard_from(first: int) -> Floats:
        said = hear(weights, features_of(music, start_s + first * STEP_S, length), given)
        return fade[:, None] * np.c_[said, np.ones(length, np.float32)]

    sums = np.zeros((count, sum(OUTPUTS.values()) + 1), np.float32)
    for first, heard in zip(firsts, fork_map(heard_from, firsts), strict=True):
        sums[first : first + length] += heard
    return Accents(start_s, **meanings(sums[:, :-1] / sums[:, -1:]))
