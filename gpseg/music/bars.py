"""The beats of a piece, and the bars that they make."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from gpseg.music.metre import Metre

STRAIGHT = 0.5  # where in the beat an off-beat quaver falls, with no swing


@dataclass(frozen=True)
class Beats:
    """The beats of a piece.

    Attributes:
        times_s: When each falls, in rising order.
        positions: Each beat's place in its bar, from 1.
        metre: The time signature of most bars.
        swing: Where in the beat an off-beat quaver falls: 0.5 if straight, about 0.67 if swung.
        is_clear: False if the notes keep to these beats little better than chance would.
    """

    times_s: tuple[float, ...] = ()
    positions: tuple[int, ...] = ()
    metre: Metre = Metre()
    swing: float = STRAIGHT
    is_clear: bool = False

    @property
    def bpm(self) -> float | None:
        """The median tempo in beats a minute, or None if there are not two beats."""
        intervals_s = [later - earlier for earlier, later in pairwise(self.times_s)]
        return 60 / median(intervals_s) if intervals_s else None

    @property
    def bars(self) -> list[int]:
        """The number of each beat's bar. The first whole bar is 1, so that an upbeat is in 0."""
        numbers, bar = [], 0
        for position in self.positions:
            bar += position == 1
            numbers.append(bar)
        return numbers

    def __str__(self) -> str:
        if not self.bpm:
            return "no beat"
        found = f"{self.bpm:.0f} bpm in {self.metre}"
        if self.swing != STRAIGHT:
            found += " with swing"
        return found if self.is_clear else f"no clear beat (barred at {found})"
