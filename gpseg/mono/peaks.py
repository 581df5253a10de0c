"""The peaks of magnitude spectra (Thornburg, section 4.2.1)."""

import numpy as np

from gpseg.mono.frames import TINY, Floats, running_max, vertex


def strongest_peaks(
    spectra: Floats, count: int, reach: int, floor: Floats
) -> tuple[Floats, Floats]:
    """The bins and heights of each frame's ``count`` highest peaks, from low to high.

    A peak is the greatest value within ``reach`` bins, and is above ``floor``, which broadcasts
    against the spectra. A parabola through the log magnitudes places it between bins. Both
    results are (frames, count); a frame with fewer peaks ends in zeros.
    """
    is_peak = (spectra >= running_max(spectra.T, reach, reach).T) & (spectra > floor)
    is_peak[:, [0, -1]] = False
    heights = np.where(is_peak, spectra, 0)
    bins = np.argpartition(heights, -count)[:, -count:]
    last = spectra.shape[1] - 1
    bins = np.sort(np.where(np.take_along_axis(heights, bins, 1) > 0, bins, last))
    left, middle, right = (
        np.log(np.take_along_axis(spectra, np.minimum(bins + side, last), 1) + TINY)
        for side in (-1, 0, 1)
    )
    shift, real = vertex(left, middle, right), bins < last
    return (bins + shift) * real, np.exp(middle + (right - left) * shift / 4) * real
