"""Each note's fundamental by the marginal likelihood of its kernel (sections 3.2 and 4.1).

In the spectrum, a periodic kernel is a row of lines. They are far enough apart for Whittle's
likelihood to be a sum over them, so the evidence for a line is found once a frequency, with its
variance and length scale at their best, and a fundamental scores the sum over its partials.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from gpseg.base import progress
from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import partial_hz
from gpseg.dsp.sound import Signal
from gpseg.music.notes import Note
from gpseg.restore.kernels import eq
from gpseg.restore.toeplitz import autocorrelation, spectrum

ECQ_LENGTHS_S = (math.inf, 0.1, 0.03, 0.01, 0.004)  # the length scales that a partial may have

_CENTS = np.arange(-60, 60.1, 0.5)  # the search, around the transcription's frequency
# The inharmonicity coefficients that are tried, at middle C. The largest is a spinet's.
_STIFFNESSES = np.append(0, np.geomspace(2e-5, 1.2e-3, 48))
_PARTIALS = np.arange(1, 9)
_USABLE_SHARE = 0.45  # of the rate: higher partials are cut by the resampler's filter

_ATTACK_S = 0.03  # skipped at the start of a note
_LONGEST_S = 2.0  # read of a note
_FRAME_S = 0.3  # the length of the periodograms that are averaged over that
_LEAST_PERIODS = 4  # in a note that can be measured
_LEAST_CYCLES = 8  # in a length scale; a line of fewer would be wider than any vibrato
_PADDING = 4  # a transform is this many times as long as its frame
_FLOOR = 1e-3  # the least noise, relative to the highest peak
_OWN_FLOOR = 0.1  # and relative to a partial's own peak, so that none outweighs the rest
_SHARED_CENTS, _SHARED_WEIGHT = 40, 0.4  # a partial this near another note's counts this much


def refine(
    signal: Signal, notes: Sequence[Note], lengths_s: Sequence[float] = ECQ_LENGTHS_S
) -> list[Note]:
    """The notes with their frequencies measured again. One too short to measure is kept.

    Each partial takes the likeliest of ``lengths_s`` as its length scale. An infinite one alone
    gives the paper's EC kernel.
    """
    rows = [(note.onset_s, note.offset_s, note.frequency_hz) for note in notes]
    onsets_s, offsets_s, pitches_hz = np.array(rows).reshape(-1, 3).T
    refined = []
    for index, note in enumerate(progress.track(notes, len(notes))):
        start_s = max(note.onset_s + min(_ATTACK_S, (note.offset_s - note.onset_s) / 5), 0)
        stop_s = min(note.offset_s, start_s + _LONGEST_S, len(signal) / signal.rate)
        cents = 0.0
        if (stop_s - start_s) * note.frequency_hz >= _LEAST_PERIODS:
            together = np.minimum(offsets_s, stop_s) - np.maximum(onsets_s, start_s) > _ATTACK_S
            together[index] = False
            samples = signal.read(round(start_s * signal.rate), round(stop_s * signal.rate))
            cents = _detuning(
                samples.astype(float),
                signal.rate,
                note.frequency_hz,
                pitches_hz[together],
                lengths_s,
            )
        refined.append(
            replace(
                note,
                frequency_hz=note.frequency_hz * 2 ** (cents / 1200),
                contour_cents=tuple(point - cents for point in note.contour_cents),
            )
        )
    return refined


def line_evidence(power: Floats, noise: float, line: Floats) -> Floats:
    """What a spectral line of the best variance adds to the log likelihood of noise alone.

    ``power`` is (places, bins) and ``line`` is the line's shape over those bins. There is one
    result a place.
    """
    variance = np.maximum((power - noise) @ line / (line @ line), 0)[:, None]
    for _ in range(2):  # Fisher scoring
        weights = line / (noise + variance * line) ** 2
        estimate = np.sum(weights * (power - noise), axis=1) / (weights @ line)
        variance = np.maximum(estimate, 0)[:, None]
    total = noise + variance * line
    return np.sum(power / noise - power / total - np.log(total / noise), axis=1)


def _detuning(
    samples: Floats, rate: int, guess_hz: float, others_hz: Floats, lengths_s: Sequence[float]
) -> float:
    """The cents from ``guess_hz`` to the likeliest first partial."""
    taper = np.hanning(min(len(samples), round(_FRAME_S * rate)))
    size = _PADDING * fft.next_fast_len(len(taper), real=True)
    count = math.ceil(3 * (len(samples) / len(taper) - 1)) + 1
    starts = np.linspace(0, len(samples) - len(taper), count).astype(int)
    frames = sliding_window_view(samples - samples.mean(), len(taper))[starts]
    power = np.mean(np.abs(fft.rfft(frames * taper, size)) ** 2, axis=0)
    spacing = guess_hz * size / rate
    numbers = _PARTIALS[_PARTIALS * guess_hz < _USABLE_SHARE * rate]
    if not (len(numbers) and power.any()):
        return 0.0
    power /= power.max()
    lines = [_line(taper, size, rate, length_s, spacing / 2) for length_s in lengths_s]
    scores = np.zeros((len(_STIFFNESSES), len(_CENTS)))
    partials_hz = np.array([partial_hz(guess_hz, numbers, b) for b in _STIFFNESSES])
    for number, choices_hz in zip(numbers, partials_hz.T, strict=True):
        places = np.outer(choices_hz * size / rate, 2 ** (_CENTS / 1200))
        places = places.clip(max=spacing * (number + 0.5))
        shared = _is_shared(number * guess_hz, others_hz, 2 * rate / len(taper))
        cycles = np.array(lengths_s) * number * guess_hz
        plausible = list(compress(lines, cycles > _LEAST_CYCLES))
        weight = _SHARED_WEIGHT if shared else 1
        scores += weight * _partial_evidence(power, places, spacing, plausible)
    best = scores.argmax() % len(_CENTS)
    # A best value at the edge of the search is the slope of something else.
    return float(_CENTS[best]) if 0 < best < len(_CENTS) - 1 else 0.0


def _line(taper: Floats, size: int, rate: int, length_s: float, most_bins: float) -> Floats:
    """A partial's expected periodogram at every other bin, out to the floor or ``most_bins``."""
    kernel = eq(np.arange(len(taper)) / rate, length_s)
    half = spectrum(autocorrelation(taper) * kernel, size)[::2]
    half = half[: max(min(int(np.argmax(half < _FLOOR * half[0])), int(most_bins / 2)), 2)]
    return np.append(half[:0:-1], half) / half[0]


def _partial_evidence(
    power: Floats, places: Floats, spacing: float, lines: Sequence[Floats]
) -> Floats:
    """The evidence for the best of ``lines`` at each of ``places``, which are fractional bins.

    ``spacing`` is the distance between partials, in bins.
    """
    nearest = np.round(places).astype(int)
    centres = np.arange(nearest.min() - 1, nearest.max() + 2)
    between = power[max(int(centres[0] - spacing / 2), 0) : int(centres[0] + spacing / 2) + 1]
    reach = max(map(len, lines))
    loudest = power[max(centres[0] - reach, 0) : centres[-1] + reach].max()
    noise = float(np.median(between) + _FLOOR + _OWN_FLOOR * loudest)
    evidence = np.zeros(len(centres))
    for line in lines:
        bins = centres[:, None] + 2 * (np.arange(len(line)) - len(line) // 2)
        evidence = np.maximum(evidence, line_evidence(power.take(bins, mode="clip"), noise, line))
    left, middle, right = (evidence[nearest - centres[0] + step] for step in (-1, 0, 1))
    shift = places - nearest
    return middle + shift * (right - left) / 2 + shift**2 * (left - 2 * middle + right) / 2


def _is_shared(own_hz: float, others_hz: Floats, resolution_hz: float) -> bool:
    """Whether a partial lies close to a harmonic of any of the other notes' fundamentals."""
    apart_hz = np.abs(own_hz - np.maximum(np.round(own_hz / others_hz), 1) * others_hz)
    return bool(np.any(apart_hz < resolution_hz + own_hz * (2 ** (_SHARED_CENTS / 1200) - 1)))
