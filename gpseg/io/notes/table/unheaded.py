"""The columns of a table with no header, told from its values.

The pitch is last in the files of mir_eval and Audacity (onset, offset, pitch), in the middle in
those of Tony, Sonic Visualiser and URMP (onset, pitch, duration), and first in aubio's (pitch,
onset, offset). The order that makes the most rows into likely notes is taken.
"""

from collections.abc import Sequence

import numpy as np

from gpseg.base.text import parse_number
from gpseg.dsp.arrays import Floats
from gpseg.io.notes.limits import HIGHEST_HZ
from gpseg.io.notes.table.layout import UNCLEAR, Layout, is_number, is_pitch

LONGEST_LIKELY_S = 20  # of a note

_LOWEST_LIKELY_PITCH = 20  # below the piano as a MIDI number, and below hearing in Hz
_ORDERS = ((0, 1, 2), (0, 2, 1), (1, 2, 0))  # the places of the onset, the end and the pitch
_SAMPLED_ROWS = 2000
_OVERLAP_S = 0.05  # the notes of one voice may overlap by this much


def name_columns(layout: Layout, rows: Sequence[Sequence[str]], mark: str) -> None:
    """Fill in the layout's columns and doubts. Raises ValueError if the values do not tell."""
    rows = [row for row in rows[:_SAMPLED_ROWS] if len(row) >= 3]
    values = np.array([[_value(cell, mark) for cell in row[:3]] for row in rows])
    onset, end, pitch = max(_ORDERS, key=lambda order: _likelihood(*values.T[list(order)]))
    if not np.mean(values[:, pitch] >= _LOWEST_LIKELY_PITCH / 2) >= 0.5:
        raise ValueError(UNCLEAR)
    extra = [row[3] for row in rows if len(row) > 3 and row[3]]
    levels = [parse_number(cell, mark) for cell in extra if is_number(cell)]
    layout.width = max(place + 1 for place, cell in enumerate(rows[0]) if cell)
    if pitch == 1:
        # A layer of Sonic Visualiser goes on with a level from 0 to 1, or a label.
        is_layer = bool(extra) and max(levels, default=0) <= 1
        ending = "duration" if is_layer else _middle_ending(values[:, onset], values[:, end])
        is_usual = ending == "duration" and (is_layer or not extra)
    else:
        are_offsets = len(rows) < 2 or np.mean(values[:, end] > values[:, onset]) > 0.5
        ending = "offset" if are_offsets else "duration"
        is_usual = bool(are_offsets) and not levels
    if layout.width > (5 if pitch == 1 else 4):
        raise ValueError(UNCLEAR)
    layout.columns = {"onset": onset, ending: end, "bare": pitch}
    if levels and len(levels) == len(extra):
        layout.columns["velocity"] = 3
    if pitch == 1:  # a layer's label is optional, and free text
        layout.width = None
    if not is_usual:
        order = ", ".join(sorted(layout.columns, key=layout.columns.__getitem__))
        order = order.replace("bare", "pitch")
        layout.doubts.append(f"its columns were read as {order}; if that is wrong, head them")


def _value(cell: str, mark: str) -> float:
    """A cell as a number. A note's name becomes the highest pitch, so as not to pass for a time."""
    try:
        return parse_number(cell, mark)
    except ValueError:
        return HIGHEST_HZ if is_pitch(cell) else np.nan


def _likelihood(onsets: Floats, ends: Floats, pitches: Floats) -> tuple[float, bool]:
    """How well three columns serve as onsets, ends and pitches, for ranking the `_ORDERS`.

    It is the share of rows that make likely notes, or 0 if that is under half, and then whether the
    onsets are in order.
    """
    lengths_s = np.where(ends > onsets, ends - onsets, ends)
    are_pitches = (pitches >= _LOWEST_LIKELY_PITCH) & (pitches <= HIGHEST_HZ)
    share = float(np.mean(are_pitches & (lengths_s <= LONGEST_LIKELY_S)))
    return (share, bool(np.all(np.diff(onsets) >= 0))) if share >= 0.5 else (0, False)


def _middle_ending(onsets: Floats, ends: Floats) -> str:
    """Whether the column after a pitch in the middle is the ``duration`` or the ``offset``.

    It is the offset if every value could be one, and as durations they would make notes overlap.
    Raises ValueError if it could be either.
    """
    if not np.all(ends >= onsets):
        return "duration"
    if np.any(onsets[:-1] + ends[:-1] > onsets[1:] + _OVERLAP_S):
        return "offset"
    raise ValueError(UNCLEAR)
