"""A note's frequency and decay trajectories, measured for its oscillator bank (section 2.3.4)."""

import numpy as np
from scipy import fft

from gpseg.dsp.arrays import Floats, vertex
from gpseg.dsp.pitch import bend_at
from gpseg.dsp.running import running_sum
from gpseg.dsp.spectrogram import hann
from gpseg.music.notes import Note
from gpseg.scaling.bank import Bank

_MOST_PARTIALS = 48
_STEP_S = 0.001  # the fundamental is updated this often
_TRACKED = np.arange(1, 6)  # the partials from whose phases it is measured
_TRACK_PERIODS, _TRACK_S = 4, 0.025  # those phases are smoothed over the longer of these
_SEARCH = 0.25  # a partial is sought this far from its place, in fundamentals
_PROMINENCE = 6.0  # over the median magnitude around it; a lesser peak may be noise
_LEAST_PEAK = 3e-4  # of the highest peak's magnitude


def measure_bank(samples: Floats, rate: int, note: Note, start_s: float, highest: float) -> Bank:
    """An oscillator for each clear partial below ``highest`` radians per sample. There may be none.

    ``samples`` are one channel, from ``start_s`` on.
    """
    step = max(round(_STEP_S * rate), 1)
    times_s = start_s + np.arange(0, len(samples), step) / rate
    radians = 2 * np.pi * note.frequency_hz / rate * bend_at(note, times_s)
    span = round(max(_TRACK_PERIODS / note.frequency_hz, _TRACK_S) * rate / step) | 1
    for _ in range(2):
        radians = _track_fundamental(samples, radians, step, hann(span))
    fundamental = np.repeat(radians, step)[: len(samples)]
    sounding = slice(max(round((note.offset_s - start_s) * rate), span * step))
    ratios, decays = _partials(
        samples[sounding], fundamental[sounding], highest / fundamental.max()
    )
    return Bank(fundamental, ratios, decays)


def _track_fundamental(samples: Floats, radians: Floats, step: int, smoother: Floats) -> Floats:
    """The fundamental, corrected by the drift in phase of its first partials.

    ``radians`` and the result are in radians a sample, with one value every ``step`` samples.
    """

    def smooth(values: Floats) -> Floats:
        return running_sum(values, smoother)

    carrier = np.exp(-1j * np.cumsum(np.repeat(radians, step)))
    shifted = np.pad(samples, (0, len(carrier) - len(samples))).astype(complex)
    drift, weight = np.zeros(len(radians)), np.zeros(len(radians))
    for number in _TRACKED[_TRACKED * radians.max() < np.pi]:
        shifted *= carrier
        envelope = smooth(shifted.reshape(-1, step).sum(axis=1))
        turn = np.append(0, envelope[1:] * envelope[:-1].conj())
        drift += number * np.abs(turn) * np.angle(turn) / step
        weight += number**2 * np.abs(turn)
    corrected = smooth(weight * radians + drift) / (smooth(weight) + 1e-300)
    return corrected.clip(radians * (1 - _SEARCH), radians * (1 + _SEARCH))


def _partials(samples: Floats, fundamental: Floats, highest: float) -> tuple[Floats, Floats]:
    """Each clear partial's frequency over the fundamental, and its decay in nepers a sample.

    The note is first resampled so that its pitch is constant. Ratios stay below ``highest``.
    """
    cycles = np.cumsum(fundamental) / (2 * np.pi)
    steady = np.interp(np.linspace(cycles[0], cycles[-1], len(samples)), cycles, samples)
    size = 2 * fft.next_fast_len(len(steady), real=True)
    spacing = fundamental.mean() / (2 * np.pi) * size
    whole = np.abs(fft.rfft(steady * np.hanning(len(steady)), size)) + 1e-300
    least = _LEAST_PEAK * whole.max()
    peaks: list[float] = []
    place, stride, missed = 0.0, spacing, 0
    # Each partial is sought a stride above the last, since a stiff string's spread apart.
    while len(peaks) < _MOST_PARTIALS and (place := place + stride) < (highest - 0.5) * spacing:
        low = max(int(place - _SEARCH * spacing), 1)
        peak = low + int(whole[low : int(place + _SEARCH * spacing) + 1].argmax())
        around = np.median(whole[int(place - spacing / 2) : int(place + spacing / 2) + 1])
        left, middle, right = np.log(whole[peak - 1 : peak + 2])
        missed += 1
        if whole[peak] > max(_PROMINENCE * around, least) and middle > max(left, right):
            found = peak + float(vertex(left, middle, right))
            stride = max(stride + 0.5 * (found - place) / missed, spacing)
            place, missed = found, 0
            peaks.append(found)
    half = len(steady) // 2
    halves = steady[: 2 * half].reshape(2, half) * np.hanning(half)
    early, late = np.abs(fft.rfft(halves, size))[:, np.round(peaks).astype(int)] + 1e-300
    return np.array(peaks) / spacing, np.minimum(np.log(late / early) / half, 0)
