"""A quick test, on a few spectra, that rules out a bass in most music for piano or guitar.

A bass fills the two octaves above 35 Hz most of the time, and other instruments only now and then.
"""

import numpy as np

from gpseg.dsp.arrays import TINY
from gpseg.dsp.odds import Cues
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra

_WINDOW, _APART = 2048, 5000  # samples at 16 kHz
_EDGES_HZ = (35, 65, 95, 140, 280, 1000, 2500, 5000, 7000)
_FLOOR = 1e-5  # of a spectrum's power
_QUIET = 1e-3  # spectra with less than this share of the loudest one's power are passed over


def balance_cues(signal: Signal, samples: range) -> Cues:
    """How the power of those samples is shared among some bands. It is empty if there is none."""
    frames = list(range(samples.start // _APART + 1, -(-samples.stop // _APART)))
    if not frames:
        return {}
    edges = np.rint(np.array(_EDGES_HZ) * _WINDOW / signal.rate).astype(int)
    power = np.abs(spectra(signal, frames, _WINDOW, _APART)) ** 2
    bands = np.add.reduceat(power, edges, axis=1)[:, :-1]
    totals = bands.sum(axis=1)
    if totals.max() < TINY:
        return {}
    shares = (bands / (totals[:, None] + TINY))[totals > _QUIET * totals.max()]
    cues: Cues = {"constant": np.ones(1)}
    for name, values in {
        "usual": np.median(shares, axis=0),
        "high": np.quantile(shares, 0.85, axis=0),
    }.items():
        for hz, level in zip(_EDGES_HZ, np.log10(values + _FLOOR), strict=False):
            cues[f"{name} share from {hz} Hz"] = np.array([level + 1.5])
    for top in (2, 3):
        low = shares[:, :top].sum(axis=1)
        cues[f"time with a tenth below {_EDGES_HZ[top]} Hz"] = np.sqrt([np.mean(low > 0.1)])
    return cues
