"""A recording's drum hits, from the network's verdict on each stroke."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gpseg.base.forks import fork_map
from gpseg.drums.kit import learn_kit
from gpseg.drums.network import log_odds
from gpseg.drums.strokes import HOP_S, find_strokes, frames_of
from gpseg.dsp.arrays import Floats, Mask, logistic, split_evenly
from gpseg.dsp.sound import Signal
from gpseg.music.drums import KINDS, Hit
from gpseg.music.kit import USUAL_VELOCITY, Drums
from gpseg.music.timbre import velocity_of

_CHUNK_FRAMES, _MARGIN_FRAMES = 3000, 150  # about 30 s are judged at a time

# Set by trial.
_LEAST_CHANCE = 0.38
_SURE_CHANCE, _LEAST_SURE, _COMPANY_S = 0.8, 8, 6


@dataclass(frozen=True, eq=False)
class Verdicts:
    """The times of a recording's strokes, and the chance of each of (strokes, drums)."""

    time_s: Floats
    chances: Floats

    def is_hit(self) -> Mask:
        """The likely hits that have sure ones around them. A lone thump is no drummer."""
        sure_s = self.time_s[self.chances.max(axis=1, initial=0) > _SURE_CHANCE]
        starts, ends = sure_s[: 1 - _LEAST_SURE], sure_s[_LEAST_SURE - 1 :]
        is_close = ends - starts < 2 * _COMPANY_S
        begun = np.searchsorted(starts[is_close], self.time_s + _COMPANY_S)
        ended = np.searchsorted(ends[is_close], self.time_s - _COMPANY_S)
        return (self.chances > _LEAST_CHANCE) & (begun > ended)[:, None]


def find_drums(signal: Signal, weights: Mapping[str, Floats]) -> Drums:
    """The hits and the kit of a signal at `strokes.RATE`, under the network's weights."""
    verdicts = judge_strokes(signal, weights)
    is_hit = verdicts.is_hit()
    if not (struck := is_hit.any(axis=1)).any():
        return Drums()
    times_s, chances, is_hit = verdicts.time_s[struck], verdicts.chances[struck], is_hit[struck]
    kit, levels_db = learn_kit(signal, times_s, is_hit)
    velocities = velocity_of(levels_db, USUAL_VELOCITY)
    hits = (
        Hit(float(times_s[n]), KINDS[k], int(velocities[n, k]), round(float(chances[n, k]), 3))
        for n, k in np.argwhere(is_hit)
    )
    return Drums(tuple(hits), kit)


def judge_strokes(signal: Signal, weights: Mapping[str, Floats]) -> Verdicts:
    """The network's verdicts. It hears each chunk with a margin on either side."""
    frames = frames_of(signal)

    def judge(chunk: range) -> Floats:
        first = max(chunk.start - _MARGIN_FRAMES, frames.start)
        strokes = find_strokes(signal, range(first, min(chunk.stop + _MARGIN_FRAMES, frames.stop)))
        if not len(strokes.time_s):
            return np.empty((0, 1 + len(KINDS)))
        rows = np.c_[strokes.time_s.clip(0), logistic(log_odds(strokes, weights))]
        return rows[(strokes.time_s >= chunk.start * HOP_S) & (strokes.time_s < chunk.stop * HOP_S)]

    rows = np.vstack([*fork_map(judge, split_evenly(frames, _CHUNK_FRAMES))])
    return Verdicts(rows[:, 0], rows[:, 1:])
