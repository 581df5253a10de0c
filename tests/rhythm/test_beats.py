"""The beats that are found in notes alone, and what a user's hints do to them."""

from itertools import pairwise

import numpy as np
import pytest

from gpseg.music.drums import Hit
from gpseg.music.given_beats import GivenBeats
from gpseg.music.metre import Metre
from gpseg.rhythm.beats import find_beats
from gpseg.rhythm.given import Given
from gpseg.rhythm.music import Music
from tests.pieces import CHORDS, accompaniment, performed, random_rows


def steady(beat):
    return 0.5 + 0.55 * beat


def found(rows, time_of=steady, **given):
    return find_beats(Music.of(performed(rows, time_of, jitter_s=0.008)), Given(**given))


def downbeats(beats):
    """The numbers of the `steady` beats on which bars begin."""
    times_s = np.array(beats.times_s)[np.array(beats.positions) == 1]
    return ((times_s - 0.5) / 0.55).round(1).tolist()


def waltz(bars=24):
    rows = []
    for bar in range(bars):
        root, *upper = CHORDS[bar % 4]
        rows += [(3 * bar, 0.8, 36 + root), (3 * bar, 2.8, 72 + upper[bar % 2])]
        rows += [(3 * bar + beat, 0.6, 55 + step) for beat in (1, 2) for step in (root, *upper)]
    return rows


@pytest.mark.parametrize(
    ("beats", "parts", "metre"),
    [
        (4, (0, 0.5), "4/4"),
        (3, (0, 0.5), "3/4"),
        (2, (0, 1 / 3, 2 / 3), "6/8"),
        (3, (0, 1 / 3, 2 / 3), "9/8"),
        (5, (0, 0.5), "5/4"),
        (7, (0, 0.5), "7/4"),
    ],
)
def test_metre_tempo_and_upbeat(beats, parts, metre):
    result = found(accompaniment(16, beats, parts, upbeat=1))
    assert (str(result.metre), result.is_clear, result.swing) == (metre, True, 0.5)
    assert result.bpm == pytest.approx(60 / 0.55, rel=0.02)
    assert result.positions[:3] == (beats, 1, 2)
    assert result.bars[:2] == [0, 1]


def test_swing_is_not_a_compound_metre():
    result = found(accompaniment(parts_of_beat=(0, 0.66)))
    assert (str(result.metre), result.swing) == ("4/4", pytest.approx(0.66, abs=0.03))


@pytest.mark.parametrize("bpm", [100, 150, 190])
def test_a_waltz_is_in_three_at_any_tempo(bpm):
    result = found(waltz(), lambda beat: 0.5 + beat * 60 / bpm)
    assert (result.bpm, str(result.metre)) == (pytest.approx(bpm, rel=0.01), "3/4")
    assert result.positions[:72] == (1, 2, 3) * 24


def test_music_that_is_played_to_a_click_has_one_tempo():
    assert np.diff(found(accompaniment(40)).times_s) == pytest.approx(0.55, abs=2e-4)


def test_a_wandering_tempo_is_followed_across_passages():
    def time_of(beat):
        return 0.5 + 0.55 * beat + 0.9 * np.sin(beat / 14)

    result = found(accompaniment(40), time_of)
    assert result.times_s[:160] == pytest.approx(time_of(np.arange(160)), abs=0.05)
    assert result.positions[:160] == (1, 2, 3, 4) * 40


def test_a_fermata_adds_no_beats():
    def time_of(beat):
        return 0.5 + 0.6 * beat + 0.1 * np.sin(beat) + np.interp(beat, (23.2, 23.8), (0, 1.3))

    result = found(accompaniment(parts_of_beat=(0,)), time_of)
    assert result.times_s == pytest.approx(time_of(np.arange(48)), abs=0.05)


@pytest.mark.parametrize(("delay_s", "tonic"), [(0.013, 60), (100, 60), (0, 65)])
def test_neither_a_delay_nor_a_key_changes_the_beats(delay_s, tonic):
    plain = found(accompaniment())
    moved = found(accompaniment(tonic=tonic), lambda beat: steady(beat) + delay_s)
    assert moved.positions == plain.positions
    assert np.subtract(moved.times_s, delay_s) == pytest.approx(plain.times_s, abs=0.002)


def test_hits_alone_have_a_beat_and_bars_that_begin_on_the_kick():
    hits = [Hit(steady(beat), "snare" if beat % 2 else "kick") for beat in range(1, 33)]
    hits += [Hit(steady(half / 2), "hihat", 60) for half in range(2, 66)]
    result = find_beats(Music.of([], hits))
    assert result.times_s[:32] == pytest.approx(steady(np.arange(1, 33)), abs=0.002)
    assert {beat % 2 for beat in downbeats(result)} == {0}


def test_random_times_seldom_have_a_clear_beat():
    assert sum(found(random_rows(seed, 120)).is_clear for seed in range(20)) <= 2


@pytest.mark.parametrize("starts", [(), (0,), (0, 0.3), (0, 9), (0, 0.1, 0.2, 0.3, 0.4), (0, 1, 3)])
def test_silence_and_a_few_notes_have_no_clear_beat(starts):
    result = found([(start, 1, 60) for start in starts])
    assert not result.is_clear
    assert (len(result.times_s) >= 2) == bool(starts)


def test_a_given_tempo_and_metre_overrule():
    result = found(accompaniment(), bpm=55, metre=Metre(5, 4), downbeats_s=(5.45,))
    assert result.bpm == pytest.approx(55, rel=0.03)
    assert result.positions[result.times_s.index(5.45)] == 1
    assert set(np.diff(result.positions)) == {1, -4}


def test_twice_the_tempo_puts_a_beat_on_each_quaver():
    result = found(accompaniment(), bpm=218)
    assert result.times_s[:96] == pytest.approx(steady(np.arange(96) / 2), abs=0.02)


@pytest.mark.parametrize("beat", [21, 22, 22.5])
def test_one_downbeat_moves_every_bar_line(beat):
    result = found(accompaniment(20), downbeats_s=(steady(beat),))
    assert downbeats(result) == np.arange(beat % 4, 80, 4).tolist()


def test_a_second_downbeat_counts_from_where_it_stands():
    result = found(accompaniment(20), downbeats_s=(steady(8), steady(42)))
    assert downbeats(result) == [*range(0, 42, 4), *range(42, 80, 4)]


def test_a_few_taps_set_the_beat_of_the_whole_piece_and_stay_as_they_are():
    taps_s = tuple(steady(np.arange(9, 25, 2)) + np.resize((0.02, -0.03, 0), 8))
    result = found(accompaniment(20), beats=GivenBeats(taps_s, (0,) * 8))
    assert set(taps_s) <= set(result.times_s)
    assert result.times_s == pytest.approx(steady(np.arange(1, 80, 2)), abs=0.04)


def test_a_missed_tap_is_filled_in_where_the_music_is_steady():
    taps_s = tuple(steady(np.delete(np.arange(48), 20)))
    result = found(accompaniment(), beats=GivenBeats(taps_s, (0,) * 47))
    assert result.times_s == pytest.approx(steady(np.arange(48)), abs=0.02)
    assert result.positions == (1, 2, 3, 4) * 12


def test_a_whole_table_comes_back_as_it_is_whatever_its_bars():
    places = (3, *(1, 2, 3) * 5, *range(1, 10), 1, *(1, 2, 3) * 7)
    times_s = tuple(steady(np.delete(np.arange(49), [20, 21])))
    result = found(accompaniment(parts_of_beat=(0,)), beats=GivenBeats(times_s, places))
    assert (result.times_s, result.positions, str(result.metre)) == (times_s, places, "3/4")


def test_a_dotted_rhythm_is_not_swung():
    assert found(accompaniment(parts_of_beat=(0, 0.75))).swing == 0.5


@pytest.mark.parametrize("seed", range(12))
def test_any_taps_and_downbeats_are_kept_in_a_count_that_goes_on_by_one(seed):
    rng = np.random.default_rng(seed)
    taps_s = tuple((rng.uniform(0, 20) + np.cumsum(rng.uniform(0.4, 0.7, 12))).tolist())
    downbeats_s = tuple(np.sort(rng.choice(taps_s, seed % 3, replace=False)).tolist())
    taps = GivenBeats(taps_s, (1, 2, 3) * 4 if seed % 2 else (0,) * 12)
    result = found(random_rows(seed, 30), beats=taps, downbeats_s=downbeats_s)
    assert set(taps_s) <= set(result.times_s) and min(np.diff(result.times_s)) > 0
    assert all(result.positions[result.times_s.index(time_s)] == 1 for time_s in downbeats_s)
    assert all(place in (1, last + 1) for last, place in pairwise(result.positions))
