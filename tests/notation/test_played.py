"""The written places of notes that are played unevenly."""

from itertools import product

import numpy as np
import pytest

from gpseg.dsp.roll import Roll
from gpseg.music.bars import Beats, Markings
from gpseg.music.metre import Metre
from gpseg.music.written_time import CROTCHET
from gpseg.notation import played
from gpseg.notation.divisions import TABLES
from gpseg.notation.grid import grid_around
from gpseg.notation.quantise import quantise


def grid_of(periods_s, metre="4/4", onsets_s=()):
    metre, times_s = Metre.parse(metre), np.cumsum([1, *periods_s])
    places = np.arange(len(times_s)) % metre.beats + 1
    beats = Beats(tuple(times_s.tolist()), tuple(places.tolist()), metre, is_clear=True)
    return grid_around(beats, Markings(), 1, times_s[-1], onsets_s)


def roll_of(onsets_s, pitches=None, length_s=0.1):
    count = len(onsets_s)
    pitches = 60 + np.arange(count) * 2 % 7 if pitches is None else np.array(pitches)
    return Roll(onsets_s, onsets_s + length_s, pitches, np.full(count, 64))


def repeated(pattern, beats, times=8):
    return np.concatenate([np.add(pattern, beats * number) for number in range(times)])


@pytest.mark.parametrize(
    ("pattern", "metre", "manner", "error_s"),
    [
        ([0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.75, 3], "4/4", "struck", 0.015),
        ([0, 1 / 3, 2 / 3, 1, 2, 2 + 1 / 3, 2 + 2 / 3, 3, 3.5], "4/4", "struck", 0.012),
        ([0, 2 / 3, 4 / 3, 2, 3], "4/4", "struck", 0.01),
        ([*np.arange(8) / 8, 1, 2, 2.5, 3], "4/4", "struck", 0.005),
        ([0, 2 / 3, 1, 4 / 3, 5 / 3, 2, 3, 11 / 3], "12/8", "struck", 0.02),
        ([0, 1, 1.5, 2, 3], "4/4", "soft", 0.035),
        ([0, 0.5, 1, 1.75, 2.5, 3.5], "4/4", "sung", 0.02),
    ],
    ids=["plain", "triplets", "long triplets", "run", "jig", "bowed", "anticipations"],
)
@pytest.mark.parametrize("delay_s", [0, 0.04])
def test_a_rhythm_is_found_under_a_players_error_and_delay(
    pattern, metre, manner, error_s, delay_s
):
    places, grid = repeated(pattern, 4), grid_of([0.7] * 32, metre)
    slips_s = np.random.default_rng(0).normal(delay_s, error_s, len(places))
    starts = quantise(roll_of(1 + 0.7 * places + slips_s), grid, manner).starts
    assert starts / grid.bars[0].beat == pytest.approx(places)


def test_equal_notes_that_lean_are_written_as_equal():
    places = repeated([0, 0.31, 0.57, 0.8], 1)
    starts = quantise(roll_of(1 + 0.7 * places), grid_of([0.7] * 8)).starts
    assert set(np.diff(starts)) == {CROTCHET / 4}


def test_a_spread_chord_is_one_chord():
    onsets_s = 1 + repeated([-0.05, -0.015, 0.02, 0.055], 1.2)
    roll = roll_of(onsets_s, [48, 55, 64, 72] * 8, length_s=1)
    starts = quantise(roll, grid_of([0.6] * 16)).starts
    assert starts.tolist() == np.repeat(2 * CROTCHET * np.arange(8), 4).tolist()


def test_a_loose_singer_gets_no_tuplets_and_nothing_under_a_semiquaver():
    rng = np.random.default_rng(0)
    places = np.cumsum(rng.choice([0.5, 0.5, 0.5, 1, 1.5, 0.75, 0.25], 150))
    onsets_s = np.sort(1 + 0.65 * places + rng.normal(0, 0.035, len(places)))
    starts = quantise(roll_of(onsets_s), grid_of([0.65] * 130), "sung").starts
    assert not (starts % (CROTCHET // 4)).any()
    assert np.mean(starts == places * CROTCHET) > 0.9


def test_the_path_is_the_cheapest_whatever_the_chunks(monkeypatch):
    rng = np.random.default_rng(0)
    sizes = {name: np.prod([*map(len, axes)]) for name, axes in TABLES.items()}
    weights = {name: rng.normal(size=size) for name, size in sizes.items()}
    roll = roll_of(np.array([1.1, 1.3, 1.62]))
    chords, _ = played.chords_of(roll, grid_of([0.5] * 4), "struck")
    states, moves = chords.state_costs(weights), chords.move_costs(weights)
    best = min(
        product(range(states.shape[1]), repeat=3),
        key=lambda p: (
            states[0, p[0]] + sum(moves[n, *p[n : n + 2]] + states[n + 1, p[n + 1]] for n in (0, 1))
        ),
    )
    monkeypatch.setattr(played, "_CHUNK", 1)
    assert played.best_places(chords, weights).tolist() == chords.places[range(3), best].tolist()


def test_a_players_new_tempo_is_marked_but_not_rubato_or_a_closing_ritardando():
    rubato = 1 + 0.1 * np.sin(np.arange(64) / 3)
    grid = grid_of([*(0.9 * rubato), *(0.5 * rubato), *np.linspace(0.5, 0.9, 8)])
    slow, fast = grid.tempo_marks(grid.bars[:34])
    assert (slow.tick, fast.tick) == (0, 64 * CROTCHET)
    assert (slow.crotchets_a_minute, fast.crotchets_a_minute) == pytest.approx((67, 120), rel=0.04)


def test_a_slow_beat_has_a_fermata_unless_it_is_full_of_notes():
    periods_s = [0.5] * 7 + [1.5] + [0.5] * 8
    assert grid_of(periods_s, onsets_s=[4.5, 6]).fermatas == (8 * CROTCHET,)
    assert grid_of(periods_s, onsets_s=[4.5, 5, 5.5, 6]).fermatas == ()
