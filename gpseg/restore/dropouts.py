"""Dropouts: moments in which a sound is abruptly muted, or stuck at one value, and then goes on."""

import numpy as np
from numpy.typing import NDArray

from gpseg import progress
from gpseg.dsp.arrays import Floats, Mask, true_runs
from gpseg.dsp.tape import Tape
from gpseg.restore.gaps import Gap

_SHORTEST_S, _SHORTEST_SAMPLES = 0.0005, 8
_SHORTEST_MUTED_S = 0.004  # a wave can linger near zero for less
_FLANK_S = 0.005  # the sound that must be there on both sides
_AROUND_S = 0.08  # two periods of the lowest note
_DEPTH = 0.02  # the level of a muted stretch, relative to the softer flank
_LEAST_STEPS = 3  # a flank that moves by fewer quantisation steps a sample may stick by chance
_CLIPPED = 0.02  # a value stuck within this share of the range from its end is clipping
_FADED = 0.3  # a sound that has slowed to this share just before a silence has ended by itself
_BLOCK = 1 << 18

Run = tuple[int, int]


def find_dropouts(tape: Tape, length: int, rate: int, longest_s: float) -> list[Gap]:
    """The dropouts of each channel, in order."""
    longest = round(longest_s * rate)
    margin = longest + round(_AROUND_S * rate)
    firsts = range(0, length, _BLOCK)
    gaps = []
    for first in progress.track(firsts, len(firsts)):
        origin = max(first - margin, 0)
        block = tape.read(origin, min(first + _BLOCK + margin, length))
        for channel, samples in enumerate(np.ascontiguousarray(block.T)):
            stuck = _stuck(samples, rate, longest)
            muted = _muted(samples, rate, longest)
            # A stretch that is both has the exact ends of the stuck run.
            runs = stuck + [m for m in muted if not any(a < m[1] and m[0] < b for a, b in stuck)]
            gaps += [
                Gap(origin + start, origin + stop, channel)
                for start, stop in runs
                if first <= origin + start < first + _BLOCK
            ]
    return sorted(gaps)


def _stuck(samples: Floats, rate: int, longest: int) -> list[Run]:
    """Runs of one value that are neither clipping nor the steps of a coarse or square wave."""
    shortest, reach = max(round(_SHORTEST_S * rate), _SHORTEST_SAMPLES), round(_AROUND_S * rate)
    found = []
    for start, last in _runs(samples[1:] == samples[:-1], shortest - 1, longest).tolist():
        flanks = _flanks(samples, start, last + 1, rate)
        around = samples[max(start - reach, 0) : last + reach]
        value, low, high = samples[start], around.min(), around.max()
        if flanks is None or min(value - low, high - value) <= _CLIPPED * (high - low):
            continue
        steps = np.abs(np.diff(flanks))
        usual = np.median(steps, axis=1).min()
        if usual > 0 and usual >= _LEAST_STEPS * np.diff(np.unique(flanks)).min():
            found.append((start + int(value != 0), last + 1))  # a held value was once true
    return found


def _muted(samples: Floats, rate: int, longest: int) -> list[Run]:
    """Runs far softer than their flanks, other than those that recur as part of the waveform."""
    reach = longest + round(_FLANK_S * rate)
    energy = np.pad(np.cumsum(samples**2), reach, "edge")
    power = (energy[2 * reach :] - energy[: -2 * reach]) / (2 * reach)
    is_quiet = samples**2 < (3 * _DEPTH) ** 2 * power  # noise peaks at about thrice its level
    runs = _runs(is_quiet, round(_SHORTEST_MUTED_S * rate / 2), longest)
    found = []
    for start, stop in runs[np.diff(runs)[:, 0] >= _SHORTEST_MUTED_S * rate].tolist():
        flanks = _flanks(samples, start, stop, rate)
        if flanks is not None and samples[start:stop].std() < _DEPTH * flanks.std(axis=1).min():
            near = runs[np.abs(runs[:, 0] - start) < _AROUND_S * rate]
            if np.count_nonzero(2 * np.diff(near) > stop - start) < 3:
                found.append((start, stop))
    return found


def _runs(mask: Mask, shortest: int, longest: int) -> NDArray[np.intp]:
    """The start and stop of each run of True of such a length, as (runs, 2)."""
    runs = true_runs(mask)
    lengths = runs[:, 1] - runs[:, 0]
    return runs[(lengths >= shortest) & (lengths <= longest)]


def _flanks(samples: Floats, start: int, stop: int, rate: int) -> Floats | None:
    """The samples on each side, as (2, width). None at an end of the sound, or for a rest."""
    width = max(round(_FLANK_S * rate), _SHORTEST_SAMPLES)
    if start < width or stop + width > len(samples):
        return None
    steps = np.abs(np.diff(samples[max(start - 3 * width, 0) : start]))
    if steps[-width // 2 :].mean() <= _FADED * steps.mean():
        return None
    return np.array([samples[start - width : start], samples[stop : stop + width]])
