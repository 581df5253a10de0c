"""Where the voice sounds, at what pitch, and how far up the recording reaches.

The likelihood of periodic noise rises with the autocorrelation at its period (thesis, eq. 5). The
source is heard through the vocal tract, so the spectrum is flattened first: otherwise a harmonic
that sits on a formant passes for the fundamental.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import Floats, split, vertex
from gpseg.dsp.sound import Signal
from gpseg.dsp.viterbi import cheapest_path
from gpseg.formants import creak
from gpseg.formants.model import FFT_SIZE, FREQUENCIES_HZ, HOP, RATE
from gpseg.formants.settings import FormantSettings

_WIDEST_BAND_HZ = 5000.0  # above this a vowel holds little but noise and side branches' zeros

_CHUNK_FRAMES = 500
_WINDOW_PERIODS = 3  # of the lowest pitch
_FLATTENING = 0.6  # the power to which the spectrum is raised
_CLEAR_BELOW_HZ = 1500  # higher harmonics are blurred by jitter, and count for less
_CANDIDATES = 5
_FRINGE_FRAMES, _FRINGE_DB = 2, 10  # how far a voiced run may grow, and its level fall meanwhile

# Costs, in units of correlation.
_LEAST_CORRELATION = 0.35
_PER_OCTAVE_DOWN = 0.04  # what repeats after one period also repeats after two
_PER_OCTAVE_MOVED = 0.6
_PER_SWITCH = 0.25  # between voiced and unvoiced
_CREAK_WORTH = 0.8  # the regularity of creak's pulses counts as this much correlation
_QUIET_DB, _PER_QUIET_DB = 30, 0.05  # a frame this far below the loud ones begins to pay
_QUIET_CREAK_DB = 18  # creak begins to pay sooner, since the buzz of the mains is pulses too

_CLIFF_DB, _CLIFF_HZ = 30, 500  # only a low-pass filter makes a spectrum fall so and stay down
_EDGE_DB = 10  # the band ends where the spectrum is this far down the cliff
_LOWEST_CLIFF_HZ = 2800  # a fall below this is the vowel's own


@dataclass(frozen=True, eq=False)
class Voicing:
    """Each frame's pitch, NaN where unvoiced, and the band that the voiced frames fill."""

    f0_hz: Floats
    band_hz: float


def find_voicing(signal: Signal, settings: FormantSettings) -> Voicing:
    """Track the pitch of a signal at `RATE`. Frame ``i`` is centred on sample ``i * HOP``."""
    frames = range(len(signal) // HOP + 1)
    chunks = split(frames, _CHUNK_FRAMES)
    f0_min, f0_max = settings.lowest_hz, settings.f0_max
    found = zip(*thread_map(partial(_candidates, signal, f0_min, f0_max), chunks), strict=True)
    f0_hz, correlation, level_db, spectra = map(np.concatenate, found)
    pulses = thread_map(partial(creak.candidates, signal, settings.lowest_creak_hz), chunks)
    creak_hz, regularity = np.concatenate(list(pulses), axis=1)
    f0_hz, correlation = np.c_[f0_hz, creak_hz], np.c_[correlation, _CREAK_WORTH * regularity]
    chosen = _choose_pitches(f0_hz, correlation, level_db)
    return Voicing(_extended(chosen, level_db), _band_hz(spectra.sum(axis=0)))


def _choose_pitches(f0_hz: Floats, correlation: Floats, level_db: Floats) -> Floats:
    """Each frame's pitch on the cheapest path, or NaN where that is unvoiced.

    ``f0_hz`` and ``correlation`` are (frames, candidates), and the last candidate is creak.
    """
    periodic = correlation.max(axis=1) > _LEAST_CORRELATION
    loud_db = np.percentile(level_db[periodic], 90) if periodic.any() else 0
    quietness = _PER_QUIET_DB * np.maximum(loud_db - level_db - _QUIET_DB, 0)
    octaves = np.log2(f0_hz)
    below_best = octaves[:, :1] - octaves
    voiced = _LEAST_CORRELATION - correlation + _PER_OCTAVE_DOWN * below_best + quietness[:, None]
    voiced[:, -1] = _LEAST_CORRELATION - correlation[:, -1]
    voiced[:, -1] += _PER_QUIET_DB * np.maximum(loud_db - level_db - _QUIET_CREAK_DB, 0)
    moves = np.full((_CANDIDATES + 2, _CANDIDATES + 2), _PER_SWITCH)  # the last is "unvoiced"
    moves[-1, -1] = 0

    def move(frame: int) -> Floats:
        moves[:-1, :-1] = _PER_OCTAVE_MOVED * abs(octaves[frame - 1, :, None] - octaves[frame])
        return moves

    path = cheapest_path(np.pad(voiced, ((0, 0), (0, 1))), move)
    return np.pad(f0_hz, ((0, 0), (0, 1)), constant_values=np.nan)[range(len(path)), path]


def _extended(f0_hz: Floats, level_db: Floats) -> Floats:
    """Carry each voiced run over its first and last few periods, while the sound stays loud.

    A window that straddles the start of a vowel shows little correlation, however clear the vowel.
    """
    f0_hz, needed_db = f0_hz.copy(), level_db - _FRINGE_DB
    for _ in range(_FRINGE_FRAMES):
        for inner, outer in ((np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])):
            grows = np.isnan(f0_hz[outer]) & np.isfinite(f0_hz[inner])
            grows &= level_db[outer] > needed_db[inner]
            for values in (f0_hz, needed_db):
                values[outer] = np.where(grows, values[inner], values[outer])
    return f0_hz


def _candidates(
    signal: Signal, f0_min: float, f0_max: float, frames: range
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each frame's likeliest pitches and their correlations, both (frames, `_CANDIDATES`).

    Then each frame's level in dB, and the voiced frames' summed power spectrum, as (1, bins).
    """
    half = round(_WINDOW_PERIODS * RATE / f0_min / 2)
    samples = signal.read(frames[0] * HOP - half, frames[-1] * HOP + half + 1)
    stretches = sliding_window_view(samples, 2 * half + 1)[::HOP]
    window = np.hanning(2 * half + 1).astype(np.float32)
    centred = stretches - (stretches @ window / window.sum())[:, None]
    power = np.abs(np.fft.rfft(centred * window, FFT_SIZE)) ** 2 + 1e-30
    above_rumble = np.clip(FREQUENCIES_HZ / (2 * f0_min), 0, 1) ** 4  # and mains hum
    weights = above_rumble / (1 + (FREQUENCIES_HZ / _CLEAR_BELOW_HZ) ** 2)

    lags = np.arange(int(RATE / f0_max) - 1, int(RATE / f0_min) + 3)
    taper = np.fft.irfft(np.abs(np.fft.rfft(window, FFT_SIZE)) ** (2 * _FLATTENING))
    raw = np.fft.irfft(power**_FLATTENING * weights.astype(np.float32))
    curve = raw[:, lags] / raw[:, :1] * (taper[0] / taper[lags])

    before, at, after = curve[:, :-2], curve[:, 1:-1], curve[:, 2:]
    is_peak = (at > before) & (at >= after)
    shift = vertex(before, at, after)
    height = np.where(is_peak, np.minimum(at + shift * (after - before) / 4, 1), -1)
    f0_hz = RATE / (lags[1:-1] + shift)
    ranks = np.argsort(-height - _PER_OCTAVE_DOWN * np.log2(f0_hz), axis=1)
    best = ranks[:, np.minimum(np.arange(_CANDIDATES), ranks.shape[1] - 1)]
    f0_hz, height = (np.take_along_axis(values, best, axis=1) for values in (f0_hz, height))
    voiced_power = power[height[:, 0] > _LEAST_CORRELATION].sum(axis=0, keepdims=True)
    return f0_hz, height, 10 * np.log10(power @ weights), voiced_power


def _band_hz(power: Floats) -> float:
    """Where a low-pass filter, such as a telephone's, cut off a spectrum at `FREQUENCIES_HZ`."""
    ceiling_db = 10 * np.log10(np.maximum.accumulate(power[::-1])[::-1] + 1e-30)
    beyond_db = np.interp(FREQUENCIES_HZ + _CLIFF_HZ, FREQUENCIES_HZ, ceiling_db)
    cliffs = (ceiling_db - beyond_db > _CLIFF_DB) & (FREQUENCIES_HZ > _LOWEST_CLIFF_HZ)
    if not cliffs.any():
        return _WIDEST_BAND_HZ
    edge = np.argmax(ceiling_db < ceiling_db[cliffs.argmax()] - _EDGE_DB)
    return min(float(FREQUENCIES_HZ[edge]), _WIDEST_BAND_HZ)
