"""Spectral flux and chroma, which show what a list of notes leaves out: drums and faint harmony."""

from dataclasses import dataclass

import numpy as np

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import TINY, Floats, split
from gpseg.dsp.onsets import spectral_rise
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra

FRAME_S = 0.01
CHROMA_FRAME_S = 0.08
REGISTERS_HZ = (0, 160, 2000)  # where the kick drum's, the middle and the cymbals' registers begin
CHROMA_REGISTERS_HZ = ((45, 200), (200, 1800))  # the bass, and the chords above it

_WINDOW_S = 0.032
_CHROMA_WINDOW_S = 0.256
_BANDS = 40  # spaced evenly in pitch, though never narrower than a bin
_FAINT = 0.02  # of all bands' mean magnitude: a rise from below this counts for little
# A recording is cut from mid-piece if its very edge has this share of its opening's amplitude.
_CUT, _EDGE_S, _OPENING_S = 0.3, 0.015, 2.0
_CHUNK_FRAMES = 2000
_BACK_FRAMES = 2  # a band's rise is measured over this many frames


@dataclass(frozen=True, eq=False)
class AudioFeatures:
    """A recording's spectral flux and chroma, both with frame 0 at ``start_s``.

    Attributes:
        flux: The spectral rise in each of three registers every 10 ms, as (frames, 3).
        chroma: Each pitch class's magnitude in the bass and above it every 80 ms, (frames, 2, 12).
        is_cut: Whether the music is already sounding at the first sample, as in an excerpt.
    """

    flux: Floats
    chroma: Floats
    start_s: float = 0.0
    is_cut: bool = False

    def chroma_between(self, starts_s: Floats, ends_s: Floats) -> Floats:
        """The sum of the chroma over each stretch, as (stretches, 2, 12)."""
        sums = np.cumsum(self.chroma, axis=0, dtype=float)
        edges_s = np.stack([starts_s, ends_s]) - self.start_s
        frames = np.floor(edges_s / CHROMA_FRAME_S).astype(int)
        return np.diff(sums[frames.clip(0, len(sums) - 1)], axis=0)[0]


def extract_features(signal: Signal, start_s: float = 0.0) -> AudioFeatures:
    """The features of a signal whose first sample is at ``start_s``."""
    edge, opening = (signal.read(0, round(s * signal.rate)).std() for s in (_EDGE_S, _OPENING_S))
    return AudioFeatures(_flux(signal), _chroma(signal), start_s, bool(edge > _CUT * opening))


def _flux(signal: Signal) -> Floats:
    hop, window = round(FRAME_S * signal.rate), round(_WINDOW_S * signal.rate)
    firsts = np.unique(np.geomspace(1, window // 2, _BANDS, endpoint=False).astype(int))
    register = np.searchsorted(REGISTERS_HZ, firsts / _WINDOW_S, "right") - 1
    members = register[:, None] == np.arange(len(REGISTERS_HZ))
    means = (members / members.sum(axis=0)).astype(np.float32)

    def flux_of(frames: range) -> Floats:
        padded = range(frames.start - _BACK_FRAMES, frames.stop)
        bands = np.add.reduceat(np.abs(spectra(signal, padded, window, hop)), firsts, axis=1)
        floor = bands.mean(axis=0) + _FAINT * bands.mean() + TINY
        return spectral_rise(bands, floor, back=_BACK_FRAMES)[_BACK_FRAMES:] @ means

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

    chunks = split(range(len(signal) // hop + 1), _CHUNK_FRAMES // 8)
    return np.concatenate(list(thread_map(chroma_of, chunks))).reshape(-1, 2, 12)
