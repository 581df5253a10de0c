"""Spectral flux and chroma, which show what a list of notes leaves out: drums and faint harmony."""

from dataclasses import dataclass

import numpy as np

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import TINY, Floats, split
from gpseg.dsp.onsets import spectral_rise
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra

FRAME_S = 0.02
CHROMA_FRAME_S = 0.08
REGISTERS_HZ = (0, 90, 180, 360, 720, 1440, 2880, 5500)  # where each register of the flux begins
CHROMA_REGISTERS_HZ = ((45, 200), (200, 1800))  # the bass, and the chords above it

_WINDOW_S = 0.04
_CHROMA_WINDOW_S = 0.256
_BANDS = 60  # spaced evenly in pitch, though never narrower than a bin
_FAINT = 0.02  # of all bands' mean magnitude: a rise from below this counts for little
_STRONG = 0.3  # of the recording's strongest flux
_LEAST_STROKE = 0.25  # steady noise does not rise by so many nepers
_CHUNK_FRAMES = 1000


@dataclass(frozen=True, eq=False)
class Sound:
    """A recording's spectral flux and chroma, both with frame 0 at ``start_s``.

    Attributes:
        flux: (frames, registers): the mean rise of each register's bands, in nepers.
        chroma: (chroma frames, 2, 12): each pitch class's magnitude in the bass and above it.
    """

    flux: Floats
    chroma: Floats
    start_s: float = 0.0

    @property
    def strokes_s(self) -> Floats:
        """The times at which the flux is strong, for this recording and for any."""
        total = self.flux.mean(axis=1)
        least = max(_STRONG * np.quantile(total, 0.995), _LEAST_STROKE)
        return self.start_s + FRAME_S * np.flatnonzero(total > least)


def sound_of(signal: Signal, start_s: float = 0.0) -> Sound:
    """The features of a signal whose first sample is at ``start_s``."""
    return Sound(_flux(signal), _chroma(signal), start_s)


def _flux(signal: Signal) -> Floats:
    hop, window = round(FRAME_S * signal.rate), round(_WINDOW_S * signal.rate)
    firsts = np.unique(np.geomspace(1, window // 2, _BANDS, endpoint=False).astype(int))
    register = np.searchsorted(REGISTERS_HZ, firsts / _WINDOW_S, "right") - 1
    members = register[:, None] == np.arange(len(REGISTERS_HZ))
    means = (members / members.sum(axis=0)).astype(np.float32)

    def flux_of(frames: range) -> Floats:
        padded = range(frames.start - 1, frames.stop)
        bands = np.add.reduceat(np.abs(spectra(signal, padded, window, hop)), firsts, axis=1)
        floor = bands.mean(axis=0) + _FAINT * bands.mean() + TINY
        return spectral_rise(bands, floor, back=1)[1:] @ means

    chunks = split(range(len(signal) // hop + 1), _CHUNK_FRAMES)
    return np.concatenate(list(thread_map(flux_of, chunks)))


def _chroma(signal: Signal) -> Floats:
    hop, window = round(CHROMA_FRAME_S * signal.rate), round(_CHROMA_WINDOW_S * signal.rate)
    bins = np.arange(1, round(CHROMA_REGISTERS_HZ[-1][-1] * _CHROMA_WINDOW_S))
    hz = bins / _CHROMA_WINDOW_S
    classes = np.rint(hz_to_midi(hz))[:, None] % 12 == np.arange(12)
    members = [classes & ((hz >= low) & (hz < high))[:, None] for low, high in CHROMA_REGISTERS_HZ]
    folding = np.hstack(members).astype(np.float32)

    def chroma_of(frames: range) -> Floats:
        magnitudes = np.abs(spectra(signal, frames, window, hop)[:, : len(bins) + 3])
        # Only what stands above the bins on both sides is a partial, and not a drum.
        sides = np.maximum(magnitudes[:, bins + 2], magnitudes[:, np.maximum(bins - 2, 0)])
        return np.maximum(magnitudes[:, bins] - sides, 0) @ folding

    chunks = split(range(len(signal) // hop + 1), _CHUNK_FRAMES // 4)
    return np.concatenate(list(thread_map(chroma_of, chunks))).reshape(-1, 2, 12)
