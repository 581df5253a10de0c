import numpy as np
import pytest
import soundfile
import soxr

import gpseg
from gpseg.dsp.tape import Tape
from gpseg.restore.dropouts import find_dropouts
from gpseg.restore.gaps import Gap
from tests.sounds import RATE, play

MUSIC = play([(0, 1, 50), (0.3, 1, 64)], 1.0)
TIME_S = np.arange(RATE) / RATE


def found(samples):
    columns = samples.reshape(len(samples), -1)
    return find_dropouts(Tape([columns], columns.shape[1]), len(samples), RATE, 0.25)


@pytest.mark.parametrize("length", [12, 441, 4000])
@pytest.mark.parametrize("held", [False, True])
def test_zeros_and_held_values_are_found_to_the_sample(length, held):
    sound = np.column_stack([MUSIC, MUSIC])
    sound[9000 : 9000 + length, 1] = MUSIC[8999] * held
    assert found(sound) == [Gap(9000, 9000 + length, 1)]


def test_a_mute_with_noise_in_it_is_found():
    sound = MUSIC.copy()
    sound[9000:9441] = 1e-4 * np.random.default_rng(0).standard_normal(441)
    [gap] = found(sound)
    assert (gap.start, gap.stop) == pytest.approx((9000, 9441), abs=3)


def smeared(sound, how, tmp_path):
    if how == "interpolated":
        return np.interp(np.arange(0, len(sound), 0.5), np.arange(len(sound)), sound), 2 * RATE
    if isinstance(how, int):
        return np.round(soxr.resample(sound, RATE, how) * 2**15) / 2**15, how
    soundfile.write(tmp_path / f"a.{how}", sound, RATE)
    return soundfile.read(tmp_path / f"a.{how}")


@pytest.mark.parametrize("how", [16_000, 48_000, "interpolated", "ogg", "mp3"])
@pytest.mark.parametrize("length", [220, 441, 2000])
def test_a_smeared_dropout_is_found_with_its_edges(tmp_path, how, length):
    sound = MUSIC.copy()
    sound[9000 : 9000 + length] = 0
    damaged, rate = smeared(sound, how, tmp_path)
    [gap] = find_dropouts(Tape([damaged[:, None]], 1), len(damaged), rate, 0.25)
    assert 0.0003 < 9000 / RATE - gap.start / rate < 0.003
    assert 0.0003 < gap.stop / rate - (9000 + length) / RATE < 0.003


def test_the_zeros_in_the_middle_of_a_quiet_smeared_dropout_are_not_all_of_it(tmp_path):
    sound = MUSIC * np.where(np.abs(TIME_S - 0.45) < 0.05, 0.04, 1)
    sound[9900:10040] = 0
    damaged, rate = smeared(sound, 16_000, tmp_path)
    [gap] = find_dropouts(Tape([damaged[:, None]], 1), len(damaged), rate, 0.25)
    assert gap.start / rate < 9900 / RATE and gap.stop / rate > 10040 / RATE


def test_a_resampled_dropout_is_filled_as_well_as_a_given_gap(tmp_path):
    sound = MUSIC + 1e-3 * np.random.default_rng(0).standard_normal(len(MUSIC))
    clean, rate = smeared(sound, 16_000, tmp_path)
    sound[round(0.6 * RATE) : round(0.61 * RATE)] = 0
    auto, given = (
        np.std(gpseg.inpaint(smeared(sound, 16_000, tmp_path)[0], rate, **how).samples - clean)
        for how in ({"auto": True}, {"gaps": [(0.599, 0.611)]})
    )
    assert auto < 1.4 * given


def test_a_burst_of_dropouts_is_found():
    sound, starts = MUSIC.copy(), [9000, 9700, 10100, 11000]
    for start in starts:
        sound[start : start + 128] = 0
    assert found(sound) == [Gap(start, start + 128, 0) for start in starts]


def test_a_dropout_across_two_blocks_is_found_once():
    sound = np.sin(0.1 * np.arange(300_000))
    sound[2**18 - 50 : 2**18 + 50] = 0
    assert found(sound) == [Gap(2**18 - 50, 2**18 + 50, 0)]


@pytest.mark.parametrize(
    "sound",
    [
        pytest.param(MUSIC, id="clean"),
        pytest.param(np.zeros(RATE), id="silence"),
        pytest.param(np.ones(1), id="one sample"),
        pytest.param(MUSIC.clip(-0.1, 0.15), id="clipped"),
        pytest.param(np.round(MUSIC * 8) / 128, id="quiet 8-bit"),
        pytest.param(np.sign(np.sin(2 * np.pi * 55 * TIME_S)), id="square wave"),
        pytest.param(np.sin(2 * np.pi * 80 * TIME_S).clip(0), id="rectified"),
        pytest.param(play([(0.1, 0.3, 60), (0.35, 0.6, 62), (0.62, 0.8, 45)]), id="rests"),
    ],
)
def test_what_only_looks_flat_is_left_alone(sound):
    assert found(sound) == []
