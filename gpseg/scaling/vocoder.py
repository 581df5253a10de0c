"""The phase vocoder (section 2.2), locked to the input's phases at each attack.

An output frame is an input frame with each bin rotated by an angle, which `phases` chooses. Around
an attack the input plays at its own speed, and what rises there is not rotated. Notes that sound
through the attack keep their angles, and so do not break.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.spectrogram import periodic_hann
from gpseg.dsp.tape import Tape
from gpseg.scaling.lines import SPAN, split_lines, total_power
from gpseg.scaling.phases import OVERLAP, PhaseRotator
from gpseg.scaling.timemap import TimeMap, plan

_RISE = 2.0  # a peak with this many times its power before an attack belongs to the attack
_BATCH_SAMPLES = 1 << 18  # in the frames that are transformed at once


def vocode(
    tape: Tape, length: int, attacks: Integers, time: float, ratio: float, window: float
) -> Iterator[Floats]:
    """The sound made ``time`` times as long and ``ratio`` times as high, in blocks.

    ``length``, ``attacks`` and ``window`` are in samples. Pitch is changed by stretching further
    and resampling.
    """
    hop = fft.next_fast_len(max(round(window / OVERLAP), 2), real=True)
    blocks = _overlap_add(tape, plan(attacks, length, time * ratio, hop * OVERLAP // 2), hop)
    if ratio != 1:
        resampler = soxr.ResampleStream(ratio, 1, tape.channels, "float64")
        blocks = (resampler.resample_chunk(block) for block in blocks)
    return _truncated(blocks, max(round(time * length), 1))


def _truncated(blocks: Iterable[Floats], count: int) -> Iterator[Floats]:
    """The blocks, cut off after ``count`` samples in all."""
    for block in blocks:
        yield block[:count]
        count -= len(block)
        if count <= 0:
            return


def _overlap_add(tape: Tape, timemap: TimeMap, hop: int) -> Iterator[Floats]:
    """The stretched sound from its first sample, in blocks, without end."""
    size = hop * OVERLAP
    window = periodic_hann(size)
    synthesis = window * hop / (window @ window)
    count = max(_BATCH_SAMPLES // (size * tape.channels), OVERLAP)
    rotator = PhaseRotator(tape.channels, size // 2 + 1)
    unfinished = np.zeros((OVERLAP - 1, tape.channels, hop))
    first = 1 - OVERLAP  # frames are numbered by the hop at which they start
    while True:
        centres = np.arange(first - 1, first + count) * hop + size // 2
        starts = timemap.source(centres) - size // 2
        regions = timemap.region(centres[1:])
        origin = starts[0] - SPAN * size
        sound = tape.read(origin, starts[-1] + (SPAN + 1) * size)
        frames = sliding_window_view(sound, size, axis=0)
        spectra = fft.rfft(frames[starts - origin] * window)
        hop_before = fft.rfft(frames[starts[1:] - hop - origin] * window)
        power = total_power(spectra[1:])
        rising = np.zeros(power.shape, bool)
        for region in np.unique(regions[regions >= 0]):
            earlier = total_power(
                fft.rfft(frames[timemap.anchors[region] - size - origin] * window)
            )
            rising[regions == region] = power[regions == region] > _RISE * earlier
        long_starts = _between_attacks(starts[1:] + size // 2, SPAN * size, timemap.anchors)
        lines = split_lines(sound, long_starts - origin, spectra[1:], size)
        rotated = rotator.rotate(spectra, hop_before, rising, lines, (hop - np.diff(starts)) / size)
        quarters = (fft.irfft(rotated) * synthesis).reshape(count, tape.channels, OVERLAP, hop)
        hops = np.concatenate([unfinished, np.zeros((count, tape.channels, hop))])
        for quarter in range(OVERLAP):
            hops[quarter : quarter + count] += quarters[:, :, quarter]
        unfinished = hops[count:]
        yield np.ascontiguousarray(
            hops[max(-first, 0) : count].transpose(0, 2, 1).reshape(-1, tape.channels)
        )
        first += count


def _between_attacks(centres: Integers, span: int, anchors: Integers) -> Integers:
    """The starts of windows of ``span`` about ``centres``, moved off attacks if there is room."""
    following = np.searchsorted(anchors, centres, "right").clip(1, len(anchors) - 1)
    earliest, latest = anchors[following - 1], anchors[following] - span
    has_room = (earliest <= latest) & (earliest <= centres) & (centres <= latest + span)
    return np.where(has_room, np.clip(centres - span // 2, earliest, latest), centres - span // 2)
