"""Phase propagation: the angle by which the vocoder rotates each bin of each frame.

The angle grows by what keeps a partial continuous (eq. 2.12), and returns to zero for what rises at
an attack (eq. 2.22 and its footnote). The bins of a spectral peak share one angle (identity phase
locking), and so do all channels, which keeps the stereo image. Low down, where one peak may hide
several notes, there are two exceptions: a channel whose peak has another pitch than the rest, and
the steady `lines`.
"""

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Complexes, Floats, Integers, Mask
from gpseg.scaling.lines import SAME_BINS, Lines, total_power

OVERLAP = 4  # hops in a window

_OTHER_PITCH = 0.01  # a channel is at another pitch if its frequency differs by this share


class PhaseRotator:
    """Rotates successive batches of frames, and carries the angles from one to the next."""

    def __init__(self, channels: int, bins: int) -> None:
        self._shared = np.zeros(bins)
        self._own = np.zeros((channels, bins))
        self._tracks = np.zeros((2, 0))  # the frequencies and angles of the latest frame's lines

    def rotate(
        self, spectra: Complexes, hop_before: Complexes, rising: Mask, lines: Lines, lags: Floats
    ) -> Complexes:
        """Rotate all but the first of ``spectra``, which are (frames, channels, bins).

        Args:
            spectra: The first is the last frame of the batch before.
            hop_before: For each other frame, the input's spectrum one hop earlier. A frame needs no
                more rotation than its predecessor if that has the same phases as this.
            rising: The bins that belong to an attack, as (frames, bins).
            lines: The frames' crowded low partials, which are rotated one by one.
            lags: How much later each frame's predecessor is than its ``hop_before``, in windows.
        """
        now, low = spectra[1:], slice(lines.owners.shape[1])
        mismatches = spectra[:-1] * hop_before.conj()
        advances = now[..., low] * hop_before[..., low].conj()
        power, own_power = total_power(now), np.abs(now[..., low]) ** 2
        mismatch = mismatches.sum(axis=1)
        loudest = np.abs(lines.amplitudes).argmax(axis=1)
        shared, own = np.empty_like(mismatch), np.empty(advances.shape)
        line_angles = np.empty(lines.frequencies.shape)
        angles = self._own[:, low]
        for at, frequencies in enumerate(lines.frequencies):
            self._tracks = _advance_lines(
                frequencies, loudest[at], rising[at], lags[at], self._tracks, angles
            )
            line_angles[at] = self._tracks[1]
            peaks = _advance_peaks(power[at], mismatch[at], rising[at], self._shared, shared[at])
            _advance_channels(
                own_power[at], mismatches[at], advances[at], rising[at], peaks, self._shared, angles
            )
            is_owned = lines.owners[at] >= 0
            owned = line_angles[at, lines.owners[at, is_owned]]
            angles[:, is_owned] = self._shared[low][is_owned] = owned
            own[at] = angles
        rotated = now * shared[:, None]
        rotated[..., low] = (now[..., low] - lines.spectra(1)) * np.exp(1j * own)
        rotated[..., low] += lines.spectra(np.exp(1j * line_angles)[:, None])
        return rotated


@njit(cache=True)
def _advance_lines(
    lines: Floats, loudest: Integers, rising: Mask, lag: float, earlier: Floats, angles: Floats
) -> Floats:
    """A frame's lines and their angles, as (2, lines). ``earlier`` is the same for the last frame.

    A line goes on from the angle of the nearest earlier one. A new line goes on from ``angles`` at
    its bin, in the channel where it is ``loudest``.
    """
    tracks = np.zeros((2, len(lines)))
    for j, line in enumerate(lines):
        angle, nearest = angles[loudest[j], round(line)], 2 * SAME_BINS
        for i in range(earlier.shape[1]):
            if abs(earlier[0, i] - line) < nearest:
                angle, nearest = earlier[1, i], abs(earlier[0, i] - line)
        tracks[0, j] = line
        tracks[1, j] = 0.0 if rising[round(line)] else angle + 2 * np.pi * line * lag
    return tracks


@njit(cache=True)
def _next_peak(power: Floats, low: int) -> tuple[int, int]:
    """The first peak from bin ``low`` on, and the bin after its far slope."""
    peak = low
    while peak + 1 < len(power) and power[peak + 1] >= power[peak]:
        peak += 1
    high = peak + 1
    while high < len(power) and power[high] < power[high - 1]:
        high += 1
    return peak, high


@njit(cache=True)
def _advance_peaks(
    power: Floats, mismatches: Complexes, rising: Mask, angles: Floats, rotations: Complexes
) -> Integers:
    """Advance the ``angles`` that all channels share, and fill ``rotations``.

    Returns the peak that each bin belongs to.
    """
    low, peaks = 0, np.empty(len(angles), np.int64)
    while low < len(angles):
        peak, high = _next_peak(power, low)
        angle = angles[peak] + np.arctan2(mismatches[peak].imag, mismatches[peak].real)
        if rising[peak] or peak == 0:  # a DC offset has no phase to advance
            angle = 0.0
        rotation = complex(np.cos(angle), np.sin(angle))
        for k in range(low, high):
            angles[k], rotations[k], peaks[k] = angle, rotation, peak
        low = high
    return peaks


@njit(cache=True)
def _advance_channels(
    power: Floats,
    mismatches: Complexes,
    advances: Complexes,
    rising: Mask,
    peaks: Integers,
    shared: Floats,
    angles: Floats,
) -> None:
    """Advance each channel's low ``angles``: the shared ones, except for a peak at another pitch.

    A bin's frequency shows in its ``advances``, the change of its phase over one hop.
    """
    channels, bins = angles.shape
    for channel in range(channels):
        low = 0
        while low < bins:
            peak, high = _next_peak(power[channel], low)
            is_apart = False
            if peak > 0 and high < bins and peaks[peak] < bins and not rising[peak]:
                drift = advances[channel, peak] * advances[:, peaks[peak]].sum().conjugate()
                apart_bins = abs(np.arctan2(drift.imag, drift.real)) * OVERLAP / (2 * np.pi)
                is_apart = apart_bins > max(SAME_BINS, _OTHER_PITCH * peak)
            mismatch = mismatches[channel, peak]
            angle = angles[channel, peak] + np.arctan2(mismatch.imag, mismatch.real)
            for k in range(low, high):
                angles[channel, k] = angle if is_apart else shared[k]
            low = high
