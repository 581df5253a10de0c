"""Where a player's notes fall in written time, whether they were entered exactly or played."""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.dsp.roll import Roll
from gpseg.notation.entered import are_entered, nearest_ends, place_entered
from gpseg.notation.grid import Grid
from gpseg.notation.played import Manner, place_played

__all__ = ["Manner", "Timing", "quantise"]


@dataclass(frozen=True, eq=False)
class Timing:
    """Where notes fall in written time, in ticks, with one entry for each note.

    Attributes:
        releases: Where each stops sounding, not rounded.
        ends: The nearest place to that at which a note can be written to end, after its start.
        is_exact: Whether it was entered and not played, so that its end is meant as it stands.
    """

    starts: Integers
    releases: Floats
    ends: Integers
    is_exact: Mask


def quantise(
    roll: Roll, grid: Grid, manner: Manner = "struck", staves: Integers | None = None
) -> Timing:
    """The places of all one player's notes, or of a drummer's hits.

    Each of the ``staves`` of entered notes may divide a beat in its own way.
    """
    staves = np.zeros(len(roll), np.int64) if staves is None else staves
    onsets, releases = grid.ticks_at(roll.onsets_s), grid.ticks_at(roll.offsets_s)
    starts, ends = np.zeros((2, len(roll)), np.int64)
    is_exact = not len(roll) or are_entered(onsets, grid)
    if not is_exact:
        starts = place_played(roll, grid, manner).clip(grid.bars[0].start)
    for own in (staves == staff for staff in np.unique(staves)):
        if is_exact:
            starts[own] = place_entered(onsets[own], grid)
        ends[own] = nearest_ends(starts[own], onsets[own], releases[own], grid, is_exact)
    return Timing(starts, releases, ends, np.full(len(roll), is_exact))
