"""The steps of the bass's model, each against a slow and obvious answer."""

import numpy as np
import pytest
import soxr

from gpseg.dsp.pitch import midi_to_hz
from gpseg.mono.bass.combs import tooth
from gpseg.mono.bass.kick import kick_sound
from gpseg.mono.bass.passage import GRID, LOW_RATE, PITCHES, Passage
from tests.mono.bass.bands import RATE, kicks, line, play

SECONDS = 9


def error_db(found, truth):
    return 10 * np.log10(np.sum((found - truth) ** 2) / np.sum(truth**2))


def low(sound):
    return soxr.resample(sound, RATE, LOW_RATE)


def test_the_kick_is_learned_from_under_the_bass():
    kick = low(kicks(SECONDS))
    assert error_db(kick_sound(kick + low(play(line(), SECONDS))), kick) < -8


def test_the_commonest_bass_note_is_not_taken_for_a_kick():
    note = play(line([33], 0.5, start_s=0), 0.5)
    assert not kick_sound(low(np.tile(note, 16))).any()


def test_every_spectrum_reads_a_harmonic_at_its_own_height():
    heights = (1, 0.5, 0.25)
    passage = Passage(play(line([40], 2.0, held=1, start_s=0), 2, heights, decay=0))
    middle, row = passage.long.shape[1] // 2, list(PITCHES).index(40)
    stretch = passage.between(np.array([50]), np.array([90]))
    for spectra in (passage.long[:, [middle]], passage.brief[:, [middle]], stretch):
        read = [tooth(spectra, multiple)[row, 0] for multiple in (1, 2, 3, 1.5)]
        assert read == pytest.approx([*heights, 0], abs=0.04)
    partials = passage.partials(np.full(len(passage.frames), midi_to_hz(40)), 3)
    assert np.abs(partials[0, :, 100]) == pytest.approx(heights, abs=0.05)


def test_a_tooth_above_the_spectrum_reads_nothing():
    read = tooth(GRID[:, None], 8)[:, 0]
    assert read.tolist() == [pitch + 36 if pitch + 36 <= GRID[-1] else 0 for pitch in PITCHES]
