"""A few dynamics: the levels that follow a part's loudness, bar by bar, with fewest changes."""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Integers
from gpseg.dsp.viterbi import cheapest_path
from gpseg.music.score import Dynamic
from gpseg.music.written_time import Bar

# The velocities that notation programs play them with.
LEVELS = {"pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112}

_STEP = 16  # from one level to the next
_CHANGE_COST = 1.5  # in bars that are one level out; set by trial
_LOUDER_NOTES = 0.7  # the quantile of a bar's velocities that is heard as its level


def dynamics_of(starts: Integers, velocities: Integers, bars: Sequence[Bar]) -> tuple[Dynamic, ...]:
    """The marks for notes that start at those ticks, in order. None if one level would serve."""
    owners = np.searchsorted([bar.start for bar in bars], starts, "right")
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    if len(firsts) < 2:
        return ()
    ranks = firsts + (_LOUDER_NOTES * np.diff(firsts, append=len(starts))).astype(int)
    heard = velocities[np.lexsort((velocities, owners))][ranks]
    costs = ((heard[:, None] - np.array(list(LEVELS.values()))) / _STEP) ** 2
    path = cheapest_path(costs, _CHANGE_COST * (1 - np.eye(len(LEVELS))))
    changes, names = np.flatnonzero(np.diff(path, prepend=-1)).tolist(), list(LEVELS)
    marks = tuple(Dynamic(int(starts[firsts[at]]), names[path[at]]) for at in changes)
    return marks if len(marks) > 1 else ()
