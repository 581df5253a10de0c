"""The angle by which the vocoder turns each part of each frame.

It grows by what keeps the part continuous (eq. 2.12), and returns to zero for what rises at an
attack (eq. 2.22 and its footnote). The bins of a spectral peak share one angle, and so do all
channels, which keeps the stereo image. Low down, where one peak may hide several notes, there are
two exceptions: a channel whose peak has another pitch than the rest, and the steady `lines`.
"""

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Complexes, Floats, Integers, Mask
from gpseg.scaling.lines import SAME_BINS, Lines, total_power

OVERLAP = 4  # hops in a window

_OTHER_PITCH = 0.01  # a channel is at another pitch if its frequency differs by this share


class Turner:
    """Turns successive batches of frames, and carries the angles from one to the next."""

    def __init__(self, channels: int, bins: int) -> None:
        self._shared = np.zeros(bins)
        self._own = np.zeros((channels, bins))
        self._tracks = np.zeros((2, 0))  # the frequencies and angles of the latest frame's lines

    def turn(
        self, spectra: Complexes, wanted: Complexes, rising: Mask, lines: Lines, lags: Floats
    ) -> Complexes:
        """All but the first of ``spectra``, which are (frames, channels, bins), turned.

        Args:
            wanted: What each frame's predecessor would have to be, to join it unturned.
            rising: The bins of each frame that belong to an attack.
            lags: How much later than its wanted frame each predecessor is, in windows.
        """
        now, low = spectra[1:], slice(lines.owners.shape[1])
        slips = spectra[:-1] * wanted.conj()
        advances = now[..., low] * wanted[..., low].conj()
        power, slip, own_power = total_power(now), slips.sum(axis=1), np.abs(now[..., low]) ** 2
        homes = np.abs(lines.amplitudes).argmax(axis=1)
        shared, own = np.empty_like(slip), np.empty(advances.shape)
        line_angles = np.empty(lines.frequencies.shape)
        angles = self._own[:, low]
        for at, frequencies in enumerate(lines.frequencies):
            self._tracks = _follow(
                frequencies, homes[at], rising[at], lags[at], self._tracks, angles
            )
            line_angles[at] = self._tracks[1]
            peaks = _turn_peaks(power[at], slip[at], rising[at], self._shared, shared[at])
            _part_channels(
                own_power[at], slips[at], advances[at], rising[at], peaks, self._shared, angles
            )
            is_owned = lines.owners[at] >= 0
            owned = line_angles[at, lines.owners[at, is_owned]]
            angles[:, is_owned] = self._shared[low][is_owned] = owned
            own[at] = angles
        turned = now * shared[:, None]
        turned[..., low] = (now[..., low] - lines.spectra(1)) * np.exp(1j * own)
        turned[..., low] += lines.spectra(np.exp(1j * line_angles)[:, None])
        return turned


@njit(cache=True)
def _follow(
    lines: Floats, homes: Integers, rising: Mask, lag: float, earlier: Floats, angles: Floats
) -> Floats:
    """A frame's lines and their angles. A new one goes on from its bin in its loudest channel."""
    tracks = np.zeros((2, len(lines)))
    for j, line in enumerate(lines):
        angle, nearest = angles[homes[j], round(line)], 2 * SAME_BINS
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
def _turn_peaks(
    power: Floats, slips: Complexes, rising: Mask, angles: Floats, turns: Complexes
) -> Integers:
    """Advance the ``angles`` that all channels share, fill ``turns``, and give each bin's peak."""
    low, peaks = 0, np.empty(len(angles), np.int64)
    while low < len(angles):
        peak, high = _next_peak(power, low)
        angle = angles[peak] + np.arctan2(slips[peak].imag, slips[peak].real)
        if rising[peak] or peak == 0:  # an offset has no phase to turn
            angle = 0.0
        turn = complex(np.cos(angle), np.sin(angle))
        for k in range(low, high):
            angles[k], turns[k], peaks[k] = angle, turn, peak
        low = high
    return peaks


@njit(cache=True)
def _part_channels(
    power: Floats,
    slips: Complexes,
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
            slip = slips[channel, peak]
            angle = angles[channel, peak] + np.arctan2(slip.imag, slip.real)
            for k in range(low, high):
                angles[channel, k] = angle if is_apart else shared[k]
            low = high
