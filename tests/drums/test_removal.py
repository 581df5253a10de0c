import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from gpseg.drums.removal import drumless
from gpseg.drums.screen import BLOCK, RATE
from gpseg.dsp.sound import ArraySignal
from tests.drums.drummer import beat, drums, tune


def removed(sound, has_drums=True):
    blocks = np.broadcast_to(has_drums, -(-len(sound) // BLOCK))
    return np.concatenate(list(drumless(ArraySignal(sound, RATE), blocks)))


def low_db(sound):
    return 10 * np.log10(sosfiltfilt(butter(4, 500, fs=RATE, output="sos"), sound).var())


@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (1e-4, 0), (1, 0.3)])
def test_the_kick_and_the_ring_of_the_snare_go_and_the_notes_stay(gain, offset):
    played, notes = drums(beat(0.25, 16), 16, RATE), tune(16, RATE)[1]
    left = removed(gain * (played + notes) + offset) / gain - notes
    assert low_db(left) < low_db(played) - 8
    d3 = np.exp(2j * np.pi * 146.8 * np.arange(RATE // 3) / RATE)
    backbeats = np.arange(0.75, 15, 1) * RATE
    rings = [np.mean([abs(x[int(n) :][: len(d3)] @ d3) for n in backbeats]) for x in (left, played)]
    assert rings[0] < rings[1] / 3


def test_one_note_played_again_and_again_is_no_drum():
    t = np.arange(RATE // 2) / RATE
    note = sum(np.sin(2 * np.pi * 82.4 * h * t) / h for h in range(1, 9)) * np.exp(-3 * t)
    line = np.tile(note, 20).astype(np.float32)
    np.testing.assert_array_equal(removed(line), line)


def test_only_the_marked_blocks_change_and_a_stroke_on_a_seam_goes_whole():
    sound = drums(beat(0.45, 56), 56, RATE).astype(np.float32)  # a snare at 27.95 s; a seam at 28
    left = removed(sound, np.arange(14) >= 2)
    np.testing.assert_allclose(left[: 7 * RATE], sound[: 7 * RATE], atol=1e-6)
    for start_s, end_s in ((8.4, 55), (28, 28.3)):
        span = slice(int(start_s * RATE), int(end_s * RATE))
        assert low_db(left[span]) < low_db(sound[span]) - 10


@pytest.mark.parametrize("samples", [1, 160, 2 * RATE])
@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_noise_and_scraps_come_back_whole(samples, level):
    sound = level * np.random.default_rng(0).standard_normal(samples, np.float32)
    np.testing.assert_array_equal(removed(sound), sound)
