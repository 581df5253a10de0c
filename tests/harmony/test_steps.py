from dataclasses import replace

import numpy as np
import pytest

from gpseg.base.weights import load_arrays
from gpseg.dsp.roll import Roll
from gpseg.harmony import chords
from gpseg.harmony.chords import Heard, odds_of
from gpseg.harmony.decode import Span, decode
from gpseg.harmony.features import PITCHES, Features
from gpseg.harmony.grid import BEAT, DOWNBEAT, HALF_BAR, OFFBEAT, UNKNOWN, Grid
from gpseg.harmony.network import Odds, weigh
from gpseg.harmony.repeats import shared_among_repeats
from gpseg.harmony.vocabulary import QUALITY_NAMES, STATES
from gpseg.music.bars import Beats
from gpseg.music.metre import Metre
from tests.harmony.progressions import beats_of


def random_roll(rng, count, length_s):
    onsets_s = np.sort(rng.uniform(-1, length_s + 1, count))
    offsets_s = onsets_s + rng.exponential(0.6, count)
    return Roll(onsets_s, offsets_s, rng.integers(30, 90, count), np.full(count, 80))


def random_sound(bars):
    rng, frames = np.random.default_rng(0), 100 * bars
    levels = rng.random((frames // 10, len(PITCHES)), np.float32).repeat(10, axis=0) ** 8
    lines = (random_roll(rng, 4 * bars, 2 * bars) for _ in range(2))
    heard = Heard(levels, np.ones(frames, np.float32), 0.0, 0.02, *lines)
    return heard, Grid.of(beats_of(bars), 0, 2 * bars)


def test_steps_are_half_beats_and_fill_the_time_around_them():
    grid = Grid.of(beats_of(1, 1.0), 0, 3.5)
    assert grid.edges_s == pytest.approx(np.arange(15) / 4)
    bar = [DOWNBEAT, OFFBEAT, BEAT, OFFBEAT, HALF_BAR, OFFBEAT, BEAT]
    assert grid.places.tolist() == [UNKNOWN] * 4 + bar + [UNKNOWN] * 3


def test_steps_follow_swing_and_compound_time():
    beats = Beats((0.0, 0.6), (1, 2), Metre(2, 4))
    assert Grid.of(replace(beats, swing=2 / 3), 0, 0.6).edges_s == pytest.approx([0, 0.4, 0.6])
    compound = replace(beats, metre=Metre(6, 8))
    assert Grid.of(compound, 0, 0.6).edges_s == pytest.approx([0, 0.2, 0.4, 0.6])


def test_shares_are_the_overlaps_of_notes_and_steps():
    roll, grid = random_roll(np.random.default_rng(1), 40, 8), Grid.of(beats_of(3, 0.7), 0, 8)
    notes, steps, shares = grid.shares(roll)
    table = np.zeros((len(roll), len(grid)))
    table[notes, steps] = shares
    ends_s = np.minimum(roll.offsets_s[:, None], grid.edges_s[1:])
    starts_s = np.maximum(roll.onsets_s[:, None], grid.edges_s[:-1])
    assert table == pytest.approx((ends_s - starts_s).clip(0) / grid.lengths_s)


def test_chunks_give_the_odds_of_the_whole(monkeypatch):
    (heard, grid), weights = random_sound(40), load_arrays("chords")
    monkeypatch.setattr(chords, "CHUNK_STEPS", 110)
    monkeypatch.setattr(chords, "shared_among_repeats", lambda odds, _: odds)
    whole = weigh(heard.features(grid), weights)
    for found, expected in zip(odds_of(heard.features, grid, weights), whole, strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-3)


def test_the_network_treats_every_key_alike():
    (heard, grid), weights = random_sound(4), load_arrays("chords")
    features = heard.features(grid)
    odds = weigh(features, weights)
    turned = weigh(features._replace(chroma=np.roll(features.chroma, 5, axis=1)), weights)
    expected = np.roll(odds.states[:, :-1], 5 * len(QUALITY_NAMES), axis=1)
    np.testing.assert_allclose(turned.states[:, :-1], expected, atol=1e-3)
    np.testing.assert_allclose(turned.basses, np.roll(odds.basses, 5, axis=1), atol=1e-3)


def odds_with(steps, changes=0.0):
    """From each step's chances of (root, quality). The bass is always the root."""
    states = np.full((len(steps), STATES), 1e-9)
    for row, chances in zip(states, steps, strict=True):
        for (root, quality), chance in chances.items():
            row[root * len(QUALITY_NAMES) + QUALITY_NAMES.index(quality)] = chance
    basses = np.broadcast_to(np.where(np.arange(12), -20.0, 0), (len(steps), 12, 12))
    return Odds(np.log(states), basses, np.zeros(len(steps)) + changes)


def test_doubt_about_a_seventh_does_not_change_the_root():
    chances = {(0, "maj"): 0.25, (0, "maj7"): 0.2, (0, "maj6"): 0.2, (9, "min"): 0.35}
    assert decode(odds_with([chances] * 4)) == [Span(0, 4, 0, "maj", "1")]


def test_a_change_falls_where_the_network_expects_one():
    steps = [{(0, "maj"): 1}] * 4 + [{(0, "maj"): 0.5, (7, "maj"): 0.5}] * 4 + [{(7, "maj"): 1}] * 4
    spans = decode(odds_with(steps, np.where(np.arange(12) == 6, 3, -3)))
    assert [(span.first, span.root) for span in spans] == [(0, 0), (6, 7)]


def test_a_seventh_is_added_only_if_it_lasts():
    plain, seventh = [{(7, "maj"): 1}], [{(7, "7"): 1}]
    assert [span.quality for span in decode(odds_with(plain * 7 + seventh))] == ["maj"]
    assert [span.quality for span in decode(odds_with(plain * 8 + seventh * 8))] == ["maj", "7"]


def test_a_passage_takes_the_chord_of_its_repeats_and_of_nothing_else():
    verse, bridge = np.random.default_rng(0).random((2, 32, 12, 11))
    features = Features(np.concatenate([verse, verse, bridge, verse]), np.zeros((128, 0)))
    doubtful, sure = [{(0, "maj"): 0.4, (9, "min"): 0.6}] * 32, [{(0, "maj"): 1}] * 32
    odds = shared_among_repeats(odds_with(sure + doubtful + doubtful + sure), features)
    assert [(span.first, span.root) for span in decode(odds)] == [(0, 0), (64, 9), (96, 0)]
