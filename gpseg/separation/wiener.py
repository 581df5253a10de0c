"""Wiener filters: the posterior mean of each of several Gaussian processes, given their sum.

In one bin of one frame, part p has variance v[p]. Its posterior mean is v[p] / Σv of the mixture.
In stereo it also has a covariance R[p] between the channels, which says where it stands, and its
mean is v[p] R[p] (Σ v R)⁻¹ times the mixture (Duong, Vincent and Gribonval, 2010).
"""

import numpy as np
from numba import njit

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.running import running_mean
from gpseg.separation.frames import Spectra

_PLACING_ROUNDS = 3
_PLACING_STRIDE = 4  # neighbouring frames say much the same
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
    return _stereo_means(np.ascontiguousarray(spectra), shares, np.ascontiguousarray(places))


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


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _stereo_means(spectra: Spectra, shares: Floats, places: Floats) -> Spectra:
    parts, frames, bins = shares.shape
    means = np.empty((parts, 2, frames, bins), np.complex64)
    mixed, solved = np.empty((4, bins), np.float32), np.empty((2, bins), np.complex64)
    for t in range(frames):
        mixed[:] = 0
        for entry, p in np.ndindex(4, parts):
            for k in range(bins):
                mixed[entry, k] += shares[p, t, k] * places[entry, p, k]
        for k in range(bins):
            left, right, real, imaginary = mixed[0, k], mixed[1, k], mixed[2, k], mixed[3, k]
            scale = np.float32(1) / (left * right - real * real - imaginary * imaginary)
            inverse = right * scale, left * scale, -real * scale, -imaginary * scale
            solved[0, k], solved[1, k] = _times(inverse, spectra[0, t, k], spectra[1, t, k])
        for p in range(parts):
            for k in range(bins):
                v = shares[p, t, k]
                own = (
                    v * places[0, p, k],
                    v * places[1, p, k],
                    v * places[2, p, k],
                    v * places[3, p, k],
                )
                means[p, 0, t, k], means[p, 1, t, k] = _times(own, solved[0, k], solved[1, k])
    return means


@njit(cache=True, nogil=True, fastmath=True)
def _times(matrix: tuple[float, ...], left: complex, right: complex) -> tuple[complex, complex]:
    """The product of a matrix, kept as a covariance is, and two channels."""
    cross = complex(matrix[2], matrix[3])
    return matrix[0] * left + cross * right, cross.conjugate() * left + matrix[1] * right
