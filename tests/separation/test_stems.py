import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from gpseg.separation.parts import NOTES, Parts, lead_part
from gpseg.separation.stems import split_sound
from tests.duet import HIGH, LOW, sdr_db, stems
from tests.sounds import RATE, hz, play
from tests.transcriptions import note

DUET = Parts([note(*row) for row in HIGH + LOW], np.repeat([0, 1], 4), 2)


def split(sound, parts=DUET, rate=RATE):
    sound = sound.reshape(len(sound), -1)
    blocks = np.array_split(sound, min(7, len(sound)))
    layers = np.hstack(list(split_sound(lambda: blocks, rate, sound.shape[1], len(sound), parts)))
    assert np.abs(layers.sum(axis=0) - sound).max() <= 1e-14 * np.abs(sound).max()
    return layers


@pytest.mark.parametrize(
    ("rate", "gain", "tuning_hz"),
    [(RATE, 1, 440), (8000, 1e-8, 440), (96000, 1e9, 440), (RATE, 1, 432)],
)
def test_parts_come_out_at_any_rate_gain_and_tuning(rate, gain, tuning_hz):
    truth = gain * stems(rate, tuning_hz)
    found = split(truth.sum(axis=0), rate=rate)
    assert min(map(sdr_db, truth, found[..., 0])) > 10


def test_passages_join_without_a_seam():
    truth = stems()
    found = split(truth.sum(axis=0), replace(DUET, prior=replace(NOTES, passage_s=0.6)))
    assert min(map(sdr_db, truth, found[..., 0])) > 10


def test_octaves_are_parted_by_how_each_part_sounded_before():
    """In the last two notes, every partial of the high part lies on one of the low part's."""
    high, low = (
        [(0.1 + n / 2, 0.55 + n / 2, pitch) for n, pitch in enumerate(line)]
        for line in ([69, 67, 69, 67, 67, 69], [55, 57] * 3)
    )
    parts = Parts([note(*row) for row in high + low], np.repeat([0, 1], 6), 2)
    octaves = slice(round(2.1 * RATE), None)

    def gain_db(high_slope, low_slope):
        truth = np.array([play(high, slope=high_slope), play(low, slope=low_slope)])
        with_timbre, without = (
            sdr_db(truth[:, octaves], split(truth.sum(axis=0), each)[:2, octaves, 0])
            for each in (parts, replace(parts, prior=replace(NOTES, pull=0)))
        )
        return with_timbre - without

    assert np.mean([gain_db(0.5, 2), gain_db(1, 2.5), gain_db(2, 0.7)]) > 0.3


def test_a_stiff_strings_sharp_partials_go_with_their_note():
    sound = play([(0.1, 1.4, 60)], slope=0.5, stiffness=3e-4)
    parts = Parts([note(0.1, 1.4, 60)], np.zeros(1, np.int64), 1)
    stiff, harmonic = (
        sdr_db(sound, split(sound, replace(parts, stiffness=stiffness))[0, :, 0])
        for stiffness in (3e-4, 0)
    )
    assert stiff > harmonic + 3


def test_panning_helps_and_is_kept():
    truth = stems()
    panned = truth[..., None] * np.array([[1, 0.3], [0.2, 1]])[:, None]
    alone = sdr_db(truth, split(truth.sum(axis=0))[:2, :, 0])
    assert sdr_db(panned, split(panned.sum(axis=0))[:2]) > alone + 3


@pytest.mark.parametrize("gains", [(1, 1), (1, -1), (1, 0), (1, 0, -0.5, 1, 0, 0)])
def test_one_sound_in_several_channels_is_parted_as_well_as_in_one(gains):
    truth = stems()
    alone = sdr_db(truth, split(truth.sum(axis=0))[:2, :, 0])
    spread = truth[..., None] * gains
    assert sdr_db(spread, split(spread.sum(axis=0))[:2]) > alone - 0.5


@pytest.mark.parametrize("sound", [np.zeros((5000, 2)), np.ones(1), np.ones((9000, 2))])
def test_silence_one_sample_and_a_constant(sound):
    assert np.abs(split(sound)).max() <= 2 * sound.max()


def test_with_no_notes_everything_is_the_rest():
    assert not split(stems().sum(axis=0), lead_part(np.zeros(0), np.zeros(0)))[0].any()


def test_a_gliding_lead_is_parted_from_chords():
    times_s = np.arange(3 * RATE) / RATE
    pitch = 64 + 2 * np.sin(2 * times_s) + 0.4 * np.sin(35 * times_s)
    phase, sings = 2 * np.pi * np.cumsum(hz(pitch)) / RATE, (times_s > 0.5) & (times_s < 2.5)
    voice = 0.1 * sings * sum(np.sin(h * phase) / h for h in range(1, 12))
    chords = play([(0, 3, 48), (0, 3, 55), (0, 3, 64)], 3, decay=0.3)
    frames = (np.arange(300) * RATE / 100).astype(int)
    found = split(voice + chords, lead_part(pitch[frames], sings[frames].astype(float)))
    assert sdr_db(voice, found[0, :, 0]) > 9
    assert not found[0, : RATE // 4].any()


def test_memory_does_not_grow_with_length():
    def peak(seconds):
        notes = [note(second, second + 1, 60) for second in range(seconds)]
        parts = Parts(
            notes, np.zeros(seconds, np.int64), 1, prior=replace(NOTES, passage_s=2, rounds=1)
        )

        def blocks():
            return (np.ones((8000, 1)) for _ in range(seconds))

        tracemalloc.start()
        assert (
            sum(b.shape[1] for b in split_sound(blocks, 8000, 1, 8000 * seconds, parts))
            == 8000 * seconds
        )
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(60) < 1.3 * peak(12)
