import numpy as np

from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.spectrogram import spectra
from gpseg.mono.notes.contour import HOP, RATE
from gpseg.mono.notes.salience import SHORT_WINDOW, Combs
from tests.mono.melodies import noise, tune


def test_spectra_that_are_already_known_give_the_same_salience():
    signal, frames = ArraySignal(tune() + 0.01 * noise(4), RATE), range(50, 250)
    combs, short = Combs(40, 90), np.abs(spectra(signal, frames, SHORT_WINDOW, HOP))
    expected = combs.salience(signal, frames)
    np.testing.assert_allclose(combs.salience(signal, frames, short), expected, atol=0.005)
