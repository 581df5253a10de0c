"""What the network is shown of each step: its pitch classes by register, and its place in the bar.

Levels are (steps, `PITCHES`), with the loudest pitch of the surrounding second at about 1.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, Mask
from gpseg.dsp.medians import row_medians
from gpseg.dsp.roll import Roll
from gpseg.dsp.running import running_max, running_mean
from gpseg.harmony.grid import PLACES, Grid

PITCHES = range(21, 109)
REGISTERS = (28, 40, 52, 64, 76, 88, 100)  # the MIDI number at the middle of each
LOW_REGISTERS = 2  # the first so many hold the bass
KEY_STEPS = 40  # each side of a step: the pitch classes of this stretch show the key

_FLOOR_SEMITONES = 4  # each side of a pitch: the median level among these is noise
_LOUDNESS_STEPS = 4  # each side of a step, over which its levels are scaled
_FAINT = 0.03  # no lower level is scaled up to full height
_HALF_LEVEL_S = 2.0  # notes fade, so that a pedal that is never lifted does not hide the chords


class Features(NamedTuple):
    """The network's input.

    Attributes:
        chroma: (steps, 12, channels), from C: the registers, the lead, the bass line and the key.
        common: (steps, channels): what is the same in any key. These are each register's
            noise, the loudest pitch's level, the step's length, and its place in the bar.
    """

    chroma: Floats
    common: Floats

    @property
    def is_sounding(self) -> Mask:
        """At each step, whether any pitch stands above a faint level."""
        return self.common[:, len(REGISTERS)] ** 2 > _FAINT


def features_of(grid: Grid, levels: Floats, lead: Roll, bass: Roll) -> Features:
    """From the levels, and the notes of any lead and bass line that are known apart from them."""
    levels = levels.astype(np.float32)
    floor = row_medians(levels, _FLOOR_SEMITONES)
    peaks = np.maximum(levels - floor, 0)
    tops = peaks.max(axis=1)
    scale = running_mean(tops, _LOUDNESS_STEPS, _LOUDNESS_STEPS)[:, None] + _FAINT
    registers = _folded(np.sqrt(peaks / scale))
    sung, played = (np.sqrt(_chroma(grid, line)) for line in (lead, bass))
    low, high = (part.sum(axis=2) for part in np.split(registers, [LOW_REGISTERS], axis=2))
    key = _wide_mean(np.dstack([low + played, high + sung]))
    key -= key.mean(axis=1, keepdims=True)
    common = [
        _folded(np.sqrt(floor / scale)).mean(axis=1),
        np.sqrt(tops),
        np.log2(grid.lengths_s.clip(0.1) / 0.25),
        grid.places[:, None] == np.array(PLACES),
    ]
    chroma = np.dstack([registers, sung, played, 2 * key])
    return Features(chroma.astype(np.float32), np.column_stack(common).astype(np.float32))


def levels_of_notes(grid: Grid, roll: Roll) -> Floats:
    """The levels that notes would have, if each faded slowly and had no overtones."""
    notes, steps, shares = grid.shares(roll)
    ages_s = np.maximum(grid.edges_s[steps] - roll.onsets_s[notes], 0)
    powers = shares * (roll.velocities[notes] / 127 / (1 + ages_s / _HALF_LEVEL_S)) ** 2
    cells = steps * len(PITCHES) + _rows(roll)[notes]
    levels = np.sqrt(np.bincount(cells, powers, len(grid) * len(PITCHES))).reshape(len(grid), -1)
    return against_loudest(levels)


def against_loudest(levels: Floats) -> Floats:
    """Levels of any scale, as shares of the loudest nearby."""
    return levels / (running_max(levels.max(axis=1), 2, 2)[:, None] + _FAINT)


def _rows(roll: Roll) -> Integers:
    """Each note's place in `PITCHES`. One beyond them is moved in by octaves."""
    rows, last = roll.pitches - PITCHES.start, len(PITCHES) - 1
    return np.where(rows < 0, rows % 12, np.where(rows > last, last - (last - rows) % 12, rows))


def _chroma(grid: Grid, line: Roll) -> Floats:
    """The share of each step for which each pitch class sounds."""
    notes, steps, shares = grid.shares(line)
    cells = 12 * steps + line.pitches[notes] % 12
    return np.minimum(np.bincount(cells, shares, 12 * len(grid)), 1.0).reshape(-1, 12)


def _wide_mean(values: Floats) -> Floats:
    """The mean within `KEY_STEPS`, of those steps that there are."""
    sums = np.cumsum(np.concatenate([np.zeros_like(values[:1]), values]), axis=0)
    steps = np.arange(len(values))
    firsts, stops = (steps - KEY_STEPS).clip(0), np.minimum(steps + KEY_STEPS + 1, len(values))
    return (sums[stops] - sums[firsts]) / (stops - firsts)[:, None, None]


def _folded(levels: Floats) -> Floats:
    """As (steps, 12, registers). Each pitch is shared between the two nearest registers."""
    return (levels @ _folding()).reshape(len(levels), 12, len(REGISTERS))


@cache
def _folding() -> Floats:
    pitches = np.array(PITCHES)
    nearness = np.maximum(1 - np.abs(pitches[:, None] - REGISTERS) / 12, 0)
    folding = np.eye(12)[pitches % 12, :, None] * nearness[:, None]
    return folding.reshape(len(pitches), -1).astype(np.float32)
