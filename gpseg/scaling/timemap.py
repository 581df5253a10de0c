"""Which moment of the input each moment of the output plays (section 2.2.4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gpseg.dsp.arrays import Integers

_MOST_SHARE = 0.35  # of the time to the next attack, that one side of a region may take


@dataclass(frozen=True)
class TimeMap:
    """Regions that play at their own speed, with steady stretching between them. In samples.

    Attributes:
        anchors: A moment inside each region, in the input; ascending.
        targets: Where each anchor falls in the output.
        before: How far each region reaches back from its anchor.
        after: How far it reaches on.
    """

    anchors: Integers
    targets: Integers
    before: Integers
    after: Integers

    def source(self, output: ArrayLike) -> Integers:
        """The input samples that these output samples play."""
        return self._across(output, self.targets, self.anchors)

    def target(self, source: ArrayLike) -> Integers:
        """The output samples at which these input samples are played."""
        return self._across(source, self.anchors, self.targets)

    def region(self, output: Integers) -> Integers:
        """The number of the region that holds each output sample, or -1."""
        latest = np.searchsorted(self.targets - self.before, output, "right") - 1
        return np.where(output <= (self.targets + self.after)[latest], latest, -1)

    def _across(self, samples: ArrayLike, here: Integers, there: Integers) -> Integers:
        """Map samples from the time line with anchors ``here`` to the one with them ``there``."""
        knots = np.column_stack([here - self.before, here + self.after]).ravel()
        shifts = np.interp(np.asarray(samples), knots, np.repeat(there - here, 2))
        return samples + np.floor(shifts + 0.5).astype(np.int64)


def plan(attacks: Integers, length: int, factor: float, reach: int) -> TimeMap:
    """The map that puts each attack at ``factor`` times its time. All times are in samples.

    Up to ``reach`` on each side of an attack plays at its own speed. The sound's two ends are
    treated as attacks, unless there is one within their reach.
    """
    ends = [end for end in (0, length) if np.all(np.abs(attacks - end) > reach)]
    anchors = np.union1d(attacks, np.array(ends, np.int64))
    targets = np.round(anchors * factor).astype(np.int64)
    room = (_MOST_SHARE * np.minimum(np.diff(anchors), np.diff(targets))).astype(np.int64)
    room = np.minimum(room, reach)
    return TimeMap(anchors, targets, np.append(reach, room), np.append(room, reach))
