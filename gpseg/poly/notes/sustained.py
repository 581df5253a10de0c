"""Notes that swell in too slowly to have an onset, but that then sound too plainly to be denied."""

import numpy as np

from gpseg.dsp.arrays import Floats, true_runs
from gpseg.dsp.running import running_max, running_mean
from gpseg.poly.notes.cues import partials
from gpseg.poly.notes.cues.surroundings import Surroundings
from gpseg.poly.notes.levels import subharmonic_levels

_SMOOTHING_FRAMES = 4  # each side
_PLAIN, _AUDIBLE = 0.25, 0.1  # of the reference level
_LEAK = 0.3  # the share of a note's level that may show on the pitches of its partials
_ENOUGH = 6.0  # nepers above plain, summed over frames
_LEAD_FRAMES = 10  # a note may begin this long before it is audible
_NOISE_PROMINENCE = 0.5  # more than chance peaks in noise reach
_REFUTED = -5.0  # log odds, below which a candidate is surely something else
_SURE_LOG_ODDS = 0.0  # that it was played is sure, but not when it began


def with_sustained(found: Surroundings, log_odds: Floats, even: float) -> Floats:
    """The odds, raised for the best onset of each plain stretch of a pitch that no note covers.

    Args:
        even: The log odds above which a candidate will be a note.
    """
    chunk = found.chunk
    levels = running_mean(chunk.levels / chunk.reference[:, None], *[_SMOOTHING_FRAMES] * 2)
    excess = np.log(np.maximum(levels / (_PLAIN + _LEAK * subharmonic_levels(levels)), 1))
    excess *= levels >= running_max(levels.T, 1, 1).T  # a low note blurs into its neighbours
    totals = np.cumsum(np.pad(excess, ((1, 0), (0, 0))), axis=0)
    is_tonal = found.measure(partials.raw_prominence) > _NOISE_PROMINENCE
    is_possible = is_tonal & (log_odds > _REFUTED)
    raised = log_odds.copy()
    for pitch in np.flatnonzero(totals[-1] > _ENOUGH):
        own = np.flatnonzero((found.pitch == pitch) & is_possible)
        frames, total = found.frame[own], totals[:, pitch]
        runs = true_runs(levels[:, pitch] > _AUDIBLE)
        runs = runs[(runs[:, 0] > 0) | (chunk.frames.start <= 0)]  # else an earlier chunk began it
        for first, stop in runs[total[runs[:, 1]] - total[runs[:, 0]] > _ENOUGH]:
            within = (frames >= first - _LEAD_FRAMES) & (frames < stop)
            covered = frames[within & (log_odds[own] > even)].min(initial=stop)
            early = own[within & (total[frames] < total[max(covered, first)] - _ENOUGH)]
            if len(early):
                lateness = (total[found.frame[early]] - total[first]) / _ENOUGH
                raised[early[(log_odds[early] - lateness).argmax()]] = _SURE_LOG_ODDS
    return raised
