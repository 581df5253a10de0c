import numpy as np

from gpseg.dsp.sound import ArraySignal
from gpseg.io.plots.backdrop import ROWS_PER_SEMITONE, pitch_spectrogram
from tests.sounds import RATE, play


def test_a_tone_lies_in_its_row_and_columns_whatever_the_gain():
    sound = play([(1, 2, 70.125)], 3, decay=0)
    loud, faint = (
        pitch_spectrogram(ArraySignal(sound * gain, RATE), np.linspace(0, 3, 301), 60, 80)
        for gain in (1, 1e-5)
    )
    assert loud[:, 150].argmax() == 10.5 * ROWS_PER_SEMITONE
    assert abs(np.flatnonzero(loud.max(axis=0) > 0.88)[[0, -1]] - [100, 199]).max() <= 1
    assert np.allclose(loud, faint, atol=1e-3)


def test_a_long_signal_is_only_sampled():
    class Day:
        rate, samples_read = 16000, 0

        def __len__(self):
            return 86400 * self.rate

        def read(self, start, stop):
            self.samples_read += stop - start
            return np.zeros(stop - start, np.float32)

    day = Day()
    assert not pitch_spectrogram(day, np.linspace(0, 86400, 101), 40, 80).any()
    assert day.samples_read < 60 * day.rate
