"""What lies around the notes of a piano roll: drum lanes below, and bars and chords above.

Each function draws only what falls within the axes' limits of time, which must be set first.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from gpseg.music.bars import PlayedBar
from gpseg.music.chords import Chord
from gpseg.music.drums import Drum, Hit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LANES: tuple[Drum, ...] = ("cymbal", "hihat", "tom", "snare", "kick")  # from the top
_LANE_SHARE = 0.04  # of the height of the notes
_LETTERS_A_LINE = 165  # of the names of chords, about
_BAR_COLOUR = "#1d4e89"


def draw_hits(axes: "Axes", hits: Sequence[Hit], lowest: int, highest: int) -> None:
    """Add a lane for each drum under the notes from ``lowest``. A louder hit is a taller stroke."""
    left_s, right_s = axes.get_xlim()
    height, top = _LANE_SHARE * (highest - lowest), lowest - 0.5
    lanes = {drum: top - (number + 0.5) * height for number, drum in enumerate(_LANES)}
    shown = [hit for hit in hits if left_s <= hit.time_s < right_s]
    reaches = [(lanes[hit.drum], height * hit.velocity / 254) for hit in shown]
    axes.vlines(
        [hit.time_s for hit in shown],
        [middle - reach for middle, reach in reaches],
        [middle + reach for middle, reach in reaches],
        colors="0.1",
        linewidths=1.5,
    )
    axes.axhline(top, color="0.3", linewidth=0.5)
    axes.set_ylim(top - len(lanes) * height, highest + 0.5)
    names = axes.secondary_yaxis("right")
    names.set_yticks(list(lanes.values()), list(lanes), fontsize=6)
    names.tick_params(length=0)


def draw_bars(axes: "Axes", bars: Sequence[PlayedBar]) -> None:
    """Draw a numbered line at the start of each bar but an upbeat."""
    left_s, right_s = axes.get_xlim()
    for bar in bars:
        if bar.number and left_s <= bar.start_s < right_s:
            axes.axvline(bar.start_s, color=_BAR_COLOUR, linewidth=0.7, alpha=0.6)
            axes.annotate(
                str(bar.number),
                (bar.start_s, 1),
                xycoords=axes.get_xaxis_transform(),
                xytext=(2, -2),
                textcoords="offset points",
                va="top",
                clip_on=True,
                fontsize=7,
                color=_BAR_COLOUR,
            )


def draw_chords(axes: "Axes", chords: Sequence[Chord]) -> None:
    """Name each chord above the picture, where it begins or else where the line does.

    One that is too brief for its name to fit has only a tick.
    """
    left_s, right_s = axes.get_xlim()
    shown = [chord for chord in chords if chord.end_s > left_s and chord.start_s < right_s]
    if not shown:
        return
    starts_s = [max(chord.start_s, left_s) for chord in shown]
    letters = np.diff(starts_s, append=np.inf) / (right_s - left_s) * _LETTERS_A_LINE
    names = [c.name * int(len(c.name) <= room) for c, room in zip(shown, letters, strict=True)]
    axes.secondary_xaxis("top").set_xticks(starts_s, names, ha="left", fontsize=9)
