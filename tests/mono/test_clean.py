import numpy as np
import pytest

import gpseg
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.clean import Cleaned
from tests.mono.melodies import PITCHES, RATE, TUNE, hum, noise, through, tune
from tests.sounds import play

METHODS = ["notes", "poisson", "tracker"]


def cleaned(sound):
    return Cleaned(ArraySignal(sound, RATE)).read(0, len(sound))


def notes(sound, rate=RATE, method="notes"):
    return gpseg.segment_mono(sound, rate, method=method).notes


@pytest.mark.parametrize("mains_hz", [50, 60, 49.9, 60.05])
def test_hum_is_subtracted_and_the_music_left(mains_hz):
    added = 0.03 * hum(4, mains_hz)
    assert np.std(cleaned(tune() + added) - tune()) < 0.1 * added.std()


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_loud_hum_changes_no_note(mains_hz):
    found = notes(tune(decay=6) + 0.05 * hum(4, mains_hz) + 1e-4 * noise(4))
    assert [note.pitch_midi for note in found] == PITCHES
    assert [note.onset_s for note in found] == pytest.approx([row[0] for row in TUNE], abs=0.03)


@pytest.mark.parametrize("hiss", [0, 1e-4])
@pytest.mark.parametrize("mains_hz", [50, 60.03])
def test_hum_alone_leaves_no_note(mains_hz, hiss):
    assert not notes(0.05 * hum(4, mains_hz) + hiss * noise(4))


@pytest.mark.parametrize("pitch", [31, 34, 35, 43, 46, 47])
def test_a_held_note_beside_the_mains_is_untouched(pitch):
    sound = play([(0, 3, pitch)], 3, RATE, decay=0).astype(np.float32)
    np.testing.assert_array_equal(cleaned(sound), sound)


def test_a_held_note_on_a_harmonic_of_faint_hum_is_kept():
    sound = play([(0.1, 3, 65)], 3, RATE, decay=0)  # 349 Hz, by the seventh harmonic
    assert np.std(cleaned(sound + 0.003 * hum(3, 50)) - sound) < 0.01 * sound.std()


@pytest.mark.parametrize("heights", [[1], [1, 0.6, 0.4]])
def test_a_click_is_replaced_by_the_note_that_it_hides(heights):
    sound = through((0, 60), (1, 60), heights=heights)
    clicked = sound.copy()
    clicked[9000:9003] = 1
    np.testing.assert_allclose(cleaned(clicked), sound, atol=1e-3)
    assert len(notes(clicked)) == 1


def test_any_piece_reads_as_that_part_of_the_whole():
    sound = 0.3 * tune() + 0.01 * hum(4, 50)
    sound[[7000, 30000]] = 1
    signal = Cleaned(ArraySignal(sound, RATE))
    whole = np.pad(signal.read(0, len(sound)), 500)
    for start, stop in [(-500, -9), (-9, 7001), (7000, 30001), (63000, 64500), (64100, 64200)]:
        piece = signal.read(start, stop)
        np.testing.assert_allclose(piece, whole[start + 500 : stop + 500], atol=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("level", [0.05, 0.4])
def test_a_resampled_constant_gives_no_notes(method, level):
    assert not notes(np.full(4 * 44100, level), 44100, method)


@pytest.mark.parametrize("method", METHODS)
def test_rumble_gives_no_notes(method):
    walk = np.cumsum(noise(4, seed=1))
    assert not notes(0.3 * walk / np.abs(walk).max(), method=method)
