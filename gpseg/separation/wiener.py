"""Wiener filters: the posterior mean of each of several Gaussian processes, given their sum.

In one bin of one frame, part p has variance v[p]. Its posterior mean is v[p] / Σv of the mixture.
In stereo it also has a covariance R[p] between the channels, which says where it stands, and its
mean is v[p] R[p] (Σ v R)⁻¹ times the mixture (Duong, Vincent and Gribonval, 2010).
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.running import running_mean
from gpseg.separation.frames import Spectra

_PLACING_ROUNDS = 3
_PLACING_STRIDE = 2  # neighbouring frames say much the same
_PLACING_BINS = 12  # each way: a part is taken to stand in one place across this band
_DIFFUSE = 0.005  # the share of each part that is taken to come from everywhere

# A covariance of two channels is kept as four real numbers, along the first axis of an array: the
# left power, the right power, and the real and imaginary parts of left × conjugate right.
_EVERYWHERE = np.array([0.5, 0.5, 0, 0], np.float32)[:, None, None]


def posterior_means(spectra: Spectra, variances: Floats, places: Floats | None = None) -> Spectra:
    """Each part's spectra, as (parts, channels, frames, bins). They sum to ``spectra``.

    Args:
        variances: Shape (parts, frames, bins). Their sum must nowhere be 0.
        places: The covariances from `find_places`. Without them all channels get one filter.
    """
    shares = variances / variances.sum(axis=0)
    if places is None:
        return shares[:, None] * spectra
    mixed = np.einsum("ptf,cpf->ctf", shares, places)
    determinants = mixed[0] * mixed[1] - mixed[2] ** 2 - mixed[3] ** 2
    inverse = np.stack([mixed[1], mixed[0], -mixed[2], -mixed[3]]) / determinants
    return shares[:, None] * _times(places[:, :, None], _times(inverse, spectra))


def find_places(spectra: Spectra, variances: Floats) -> Floats:
    """Each part's covariance between two channels, as (4, parts, bins), with a trace of 1.

    Each round measures it in the part as the round before has separated it.
    """
    spectra, variances = spectra[:, ::_PLACING_STRIDE], variances[:, ::_PLACING_STRIDE]
    spectra = spectra / np.float32(np.abs(spectra).max() + TINY)
    shares = variances / variances.sum(axis=0)
    places = _covariances(shares[:, None] * spectra, shares)
    for _ in range(_PLACING_ROUNDS - 1):
        places = _covariances(posterior_means(spectra, variances, places), shares)
    return places


def _covariances(parts: Spectra, weights: Floats) -> Floats:
    left, right = parts[:, 0], parts[:, 1]
    cross = np.sum(weights * left * right.conj(), axis=1)
    powers = [np.sum(weights * np.abs(side) ** 2, axis=1) for side in (left, right)]
    in_bins = np.array([*powers, cross.real, cross.imag], np.float64)
    sums = running_mean(in_bins.T, _PLACING_BINS, _PLACING_BINS).T
    traces = sums[0] + sums[1]
    # The floor is above the rounding of the running sums, so a silent band is from everywhere.
    floors = _DIFFUSE * traces + 1e-10 * traces.max(axis=1, keepdims=True) + TINY
    return ((sums + floors * _EVERYWHERE) / (traces + floors)).astype(np.float32)


def _times(covariances: Floats, spectra: Spectra) -> Spectra:
    """The product of a 2 × 2 matrix and the two channels, in each bin."""
    cross, (left, right) = covariances[2] + 1j * covariances[3], spectra
    rows = covariances[0] * left + cross * right, cross.conj() * left + covariances[1] * right
    return np.stack(rows, axis=-3)
