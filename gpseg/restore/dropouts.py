"""Dropouts: moments in which a sound is abruptly muted, or stuck at one value, and then goes on."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from gpseg.base import progress
from gpseg.dsp.arrays import Floats, Mask, true_runs
from gpseg.dsp.running import running_mean
from gpseg.dsp.tape import Tape
from gpseg.restore.edges import margins
from gpseg.restore.gaps import Gap

_SHORTEST_S, _SHORTEST_SAMPLES = 0.0005, 8
_SHORTEST_MUTED_S = 0.0025  # a wave can linger near zero for less
_ENTRY_S = 0.001  # a dropout is muted within this time; a slower fall is the sound's own fade
_STEP_SAMPLES = 2  # at the start of a silence, that may still be part of a smeared step
_CROSSING_S = 0.02  # a low wave stays below x times its level for about x times this long
_FLANK_S = 0.005  # the sound that must be there on both sides
_AROUND_S = 0.08  # two periods of the lowest note
# Levels of a muted stretch relative to its softer flank, from deep to shallow. A codec spreads its
# noise into a dropout, but only so far: past that the stretch must be deep, unlike a consonant.
_DEPTHS, _SPREAD_S = (0.02, 0.05, 0.12), 0.015
_AS_FLAT = 2  # a stretch with up to this many times a run's variance is as flat as the run
_MOST_NEARBY = 2  # flat stretches near a run, itself included; more belong to the waveform
_LEAST_STEPS = 3  # a flank that moves by fewer quantisation steps a sample may stick by chance
_CLIPPED = 0.02  # a value stuck within this share of the range from its end is clipping
_FADED = 0.3  # a sound that has slowed to this share just before a silence has ended by itself
_BLOCK = 1 << 18  # samples that are searched at a time

Run = tuple[int, int]  # a start and a stop, in samples


def find_dropouts(tape: Tape, length: int, rate: int, longest_s: float) -> list[Gap]:
    """The dropouts of up to ``longest_s`` in ``length`` samples of each channel, in order."""
    longest = round(longest_s * rate)
    margin = longest + round(_AROUND_S * rate)
    firsts = range(0, length, _BLOCK)
    gaps = []
    for first in progress.track(firsts, len(firsts)):
        origin = max(first - margin, 0)
        block = tape.read(origin, min(first + _BLOCK + margin, length))
        for channel, samples in enumerate(np.ascontiguousarray(block.T)):
            runs = _whole_dropouts(samples, rate, longest)
            gaps += [
                Gap(origin + start, origin + stop, channel)
                for start, stop in runs
                if first <= origin + start < first + _BLOCK
            ]
    return sorted(gaps)


def _whole_dropouts(samples: Floats, rate: int, longest: int) -> list[Run]:
    """The silences of one channel, each widened by its smeared edges."""
    runs = stuck = _stuck(samples, rate, longest)
    for depth in _DEPTHS:
        for start, stop in _muted(samples, rate, longest, depth):
            inside = [(a, b) for a, b in runs if a < stop and start < b]
            if not inside or _is_middle(inside, (start, stop), rate, depth, inside[0] in stuck):
                runs = sorted({*runs, (start, stop)} - {*inside})
    edges = [0, *chain(*runs), len(samples)]
    whole = []
    for index in range(len(runs)):
        earlier, start, stop, later = edges[2 * index : 2 * index + 4]
        before, after = margins(
            samples[earlier:start], samples[start:stop], samples[stop:later], rate
        )
        whole.append((start - before, stop + after))
    return whole


def _is_middle(known: list[Run], run: Run, rate: int, depth: float, is_stuck: bool) -> bool:
    """Whether ``run``, found at ``depth``, should replace the ``known`` runs that lie inside it.

    It should if it reaches well past them. Otherwise their ends are the more exact. Beside a stuck
    run it must reach further, since the wave there may just be crossing zero.
    """
    less_s, more_s = sorted([(known[0][0] - run[0]) / rate, (run[1] - known[-1][1]) / rate])
    return less_s > _ENTRY_S / 2 or more_s > (depth * _CROSSING_S if is_stuck else _ENTRY_S)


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
            found.append((start + int(value != 0), last + 1))  # a held sample is itself intact
    return found


def _muted(samples: Floats, rate: int, longest: int, depth: float) -> list[Run]:
    """Runs below ``depth`` times their flanks' level, unless they recur as part of the waveform."""
    reach = longest + round(_FLANK_S * rate)
    energy = np.pad(np.cumsum(samples**2), reach, "edge")
    power = (energy[2 * reach :] - energy[: -2 * reach]) / (2 * reach)
    is_quiet = samples**2 < (3 * depth) ** 2 * power  # noise peaks at about thrice its level
    found = []
    for start, stop in _runs(is_quiet, round(_SHORTEST_MUTED_S * rate), longest).tolist():
        if (flanks := _flanks(samples, start, stop, rate)) is None:
            continue
        level, spread = flanks.std(axis=1).min(), round(_SPREAD_S * rate)
        middle = samples[start:stop][spread:-spread]
        is_deep = len(middle) < 2 or middle.std() < _DEPTHS[0] * level
        entry = samples[start + _STEP_SAMPLES :][: round(_ENTRY_S * rate) + 1]
        is_abrupt = entry.std() < max(depth, _DEPTHS[1]) * level
        if is_deep and is_abrupt and samples[start:stop].std() < depth * level:
            found.append((start, stop))
    return [run for run in found if not _recurs(samples, *run, rate)]


def _recurs(samples: Floats, start: int, stop: int, rate: int) -> bool:
    """Whether several stretches nearby, of half the run's length, are as flat as it is."""
    reach, half = round(_AROUND_S * rate), (stop - start) // 4
    around = samples[max(start - reach, 0) : stop + reach]
    variances = running_mean(around**2, half, half) - running_mean(around, half, half) ** 2
    return len(true_runs(variances <= _AS_FLAT * samples[start:stop].var())) > _MOST_NEARBY


def _runs(mask: Mask, shortest: int, longest: int) -> NDArray[np.intp]:
    """The start and stop of each run of True of such a length, as (runs, 2)."""
    runs = true_runs(mask)
    lengths = runs[:, 1] - runs[:, 0]
    return runs[(lengths >= shortest) & (lengths <= longest)]


def _flanks(samples: Floats, start: int, stop: int, rate: int) -> Floats | None:
    """The samples on each side of a run, as (2, width).

    None if the run is at an end of the sound, or if the sound fades into it, as into a rest.
    """
    width = max(round(_FLANK_S * rate), _SHORTEST_SAMPLES)
    if start < width or stop + width > len(samples):
        return None
    steps = np.abs(np.diff(samples[max(start - 3 * width, 0) : start]))
    if steps[-width // 2 :].mean() <= _FADED * steps.mean():
        return None
    return np.array([samples[start - width : start], samples[stop : stop + width]])
