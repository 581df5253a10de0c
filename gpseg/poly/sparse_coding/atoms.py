"""The atoms that learning starts from, and the pitch of an atom once it is learned (section 5)."""

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import midi_to_hz, partial_hz
from gpseg.poly.sparse_coding.spectra import BIN_HZ, EDGES, RATE, WINDOW, pool

_PARTIALS = 20
_SLOPE = 1.5  # partial h has the power h^-slope, in the flattened spectrum
_LOBE_HZ = 0.58 * RATE / WINDOW  # the standard deviation of a Hann window's power spectrum
_BROADENING = 0.002  # of a partial, as a share of its frequency
_VALLEY = 1e-4  # the power between partials, relative to the strongest
_BROAD_ATOMS = 12
_LEAST_PITCHEDNESS = 0.4  # a correlation; the unresolved partials of A0 reach 0.45


def combs(fundamentals_hz: Floats, stiffness: float) -> Floats:
    """An atom of broad partials for each fundamental."""
    bins_hz = np.arange(EDGES[-1]) * BIN_HZ
    power = np.zeros((len(fundamentals_hz), len(bins_hz)), np.float32)
    for number in range(1, _PARTIALS + 1):
        centres_hz = partial_hz(fundamentals_hz[:, None], number, stiffness)
        widths_hz = np.hypot(_LOBE_HZ, _BROADENING * centres_hz)
        distances = np.minimum(((bins_hz - centres_hz) / widths_hz) ** 2, 80).astype(np.float32)
        power += number**-_SLOPE / widths_hz * np.exp(-distances / 2)
    atoms = pool(power)
    return _normalised(atoms / atoms.max(axis=1, keepdims=True) + _VALLEY)


def broad_atoms() -> Floats:
    """Overlapping triangles, for hammers, breath and other sounds without a pitch."""
    places = np.linspace(0, _BROAD_ATOMS - 1, len(EDGES) - 1)
    triangles = np.maximum(1 - np.abs(places - np.arange(_BROAD_ATOMS)[:, None]), 0)
    return _normalised((triangles + _VALLEY).astype(np.float32))


def starting_atoms(lowest: int, highest: int, tuning_hz: float, stiffness: float) -> Floats:
    """A comb every quarter tone, and the broad atoms."""
    fundamentals_hz = midi_to_hz(np.arange(2 * lowest, 2 * highest + 1) / 2, tuning_hz)
    return np.vstack([combs(fundamentals_hz, stiffness), broad_atoms()])


def find_pitches(atoms: Floats, tuning_hz: float, stiffness: float) -> Floats:
    """Each atom's fundamental in Hz, to an eighth of a tone; 0 if it has no pitch.

    The paper judges this by eye and ear. Here an atom's magnitudes are correlated with those of
    every comb, less its smooth part. It has the best comb's pitch, if they correlate well.
    """
    fundamentals_hz = midi_to_hz(np.arange(21, 108.1, 0.25), tuning_hz)
    smooth = np.linalg.qr(broad_atoms().T)[0]
    ripples = np.sqrt(combs(fundamentals_hz, stiffness))
    ripples -= ripples @ smooth @ smooth.T
    ripples /= np.linalg.norm(ripples, axis=1, keepdims=True)
    correlations = np.sqrt(atoms) @ ripples.T  # an atom sums to 1, so its root has unit length
    pitched = correlations.max(axis=1) >= _LEAST_PITCHEDNESS
    return fundamentals_hz[correlations.argmax(axis=1)] * pitched


def _normalised(atoms: Floats) -> Floats:
    return atoms / atoms.sum(axis=1, keepdims=True)
