import numpy as np
import pytest

from gpseg.mono.peaks import strongest_peaks


def test_peaks_lie_between_bins_in_order_of_frequency():
    phase = 2 * np.pi * np.arange(512) / 512
    sound = 0.5 * np.sin(20.3 * phase) + np.sin(61.75 * phase) + 0.1 * np.sin(9 * phase)
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(512)))[None] / 128
    bins, heights = strongest_peaks(spectrum, 4, 0.05)
    assert bins[0] == pytest.approx([9, 20.3, 61.75, 0], abs=0.02)
    assert heights[0] == pytest.approx([0.1, 0.5, 1, 0], rel=0.1)
    assert strongest_peaks(spectrum, 2, 0.05)[0][0] == pytest.approx([20.3, 61.75], abs=0.02)
