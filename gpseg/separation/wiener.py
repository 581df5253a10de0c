"""Wiener filters: the posterior mean of each of several Gaussian processes, given their sum.

In one bin of one frame, part p has variance v[p]. Its posterior mean is v[p] / Σv of the mixture.
In stereo it also has a spatial covariance R[p], which says where it stands, and its
mean is v[p] R[p] (Σ v R)⁻¹ times the mixture (Duong, Vincent and Gribonval, 2010).
"""

import numpy as np
from numba import njit

from gpseg.dsp.arrays import TINY, Floats
from gpseg.dsp.running import running_mean
from gpseg.separation.frames import Spectra

_SPATIAL_ROUNDS = 3
_SPATIAL_STRIDE = 4  # only one frame in so many is used, since neighbours say much the same
_SPATIAL_BINS = 12  # each way: a part is taken to stand in one place across this band
_DIFFUSE = 0.005  # the share of each part that is taken to come from everywhere

# A covariance of two channels is kept as four real numbers, along the first axis of an array: the
# left power, the right power, and the real and imaginary parts of left × conjugate right.
_DIFFUSE_COVARIANCE = np.array([0.5, 0.5, 0, 0], np.float32)[:, None, None]


def posterior_means(spectra: Spectra, variances: Floats, spatial: Floats | None = None) -> Spectra:
    """Each part's spectra, as (parts, channels, frames, bins). They sum to ``spectra``.

    Args:
        variances: Shape (parts, frames, bins). Their sum must nowhere be 0.
        spatial: From `spatial_covariances`. Without them all channels get one filter.
    """
    shares = variances / variances.sum(axis=0)
    if spatial is None:
        return shares[:, None] * spectra
    return _stereo_means(np.ascontiguousarray(spectra), shares, np.ascontiguousarray(spatial))


def spatial_covariances(spectra: Spectra, variances: Floats) -> Floats:
    """Each part's covariance between two channels, as (4, parts, bins), with a trace of 1.

    Each round measures it in the part as the round before has separated it.
    """
    spectra, variances = spectra[:, ::_SPATIAL_STRIDE], variances[:, ::_SPATIAL_STRIDE]
    spectra = spectra / np.float32(np.abs(spectra).max() + TINY)
    shares = variances / variances.sum(axis=0)
    spatial = _covariances(shares[:, None] * spectra, shares)
    for _ in range(_SPATIAL_ROUNDS - 1):
        spatial = _covariances(posterior_means(spectra, variances, spatial), shares)
    return spatial


def _covariances(parts: Spectra, weights: Floats) -> Floats:
    """The `spatial_covariances` of parts' spectra, with each bin weighted by ``weights``."""
    left, right = parts[:, 0], parts[:, 1]
    cross = np.sum(weights * left * right.conj(), axis=1)
    powers = [np.sum(weights * np.abs(side) ** 2, axis=1) for side in (left, right)]
    in_bins = np.array([*powers, cross.real, cross.imag], np.float64)
    sums = running_mean(in_bins.T, _SPATIAL_BINS, _SPATIAL_BINS).T
    traces = sums[0] + sums[1]
    # The floor is above the rounding of the running sums, so a silent band is from everywhere.
    floors = _DIFFUSE * traces + 1e-10 * traces.max(axis=1, keepdims=True) + TINY
    return ((sums + floors * _DIFFUSE_COVARIANCE) / (traces + floors)).astype(np.float32)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _stereo_means(spectra: Spectra, shares: Floats, spatial: Floats) -> Spectra:
    parts, frames, bins = shares.shape
    means = np.empty((parts, 2, frames, bins), np.complex64)
    mixed, solved = np.empty((4, bins), np.float32), np.empty((2, bins), np.complex64)
    for t in range(frames):
        mixed[:] = 0
        for entry, p in np.ndindex(4, parts):
            for k in range(bins):
                mixed[entry, k] += shares[p, t, k] * spatial[entry, p, k]
        for k in range(bins):
            left, right, real, imaginary = mixed[0, k], mixed[1, k], mixed[2, k], mixed[3, k]
            scale = np.float32(1) / (left * right - real * real - imaginary * imaginary)
            inverse = right * scale, left * scale, -real * scale, -imaginary * scale
            solved[0, k], solved[1, k] = _product(inverse, spectra[0, t, k], spectra[1, t, k])
        for p in range(parts):
            for k in range(bins):
                v = shares[p, t, k]
                own = (
                    v * spatial[0, p, k],
                    v * spatial[1, p, k],
                    v * spatial[2, p, k],
                    v * spatial[3, p, k],
                )
                means[p, 0, t, k], means[p, 1, t, k] = _product(own, solved[0, k], solved[1, k])
    return means


@njit(cache=True, nogil=True, fastmath=True)
def _product(matrix: tuple[float, ...], left: complex, right: complex) -> tuple[complex, complex]:
    """A matrix, stored as the four numbers of a covariance, times the vector (left, right)."""
    cross = complex(matrix[2], matrix[3])
    return matrix[0] * left + cross * right, cross.conjugate() * left + matrix[1] * right
