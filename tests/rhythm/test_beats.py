import numpy as np
import pytest

from gpseg.dsp.roll import Roll
from gpseg.dsp.sound import ArraySignal
from gpseg.music.metre import Metre
from gpseg.rhythm.audio_features import extract_features
from gpseg.rhythm.beats import find_beats
from gpseg.rhythm.pulses import FREE, STEADY, STEPS, _rewards, follow
from tests.pieces import accompaniment, performed, random_rows


def found(rows, time_of=lambda beat: 0.5 + 0.55 * beat, **known):
    return find_beats(None, Roll.of(performed(rows, time_of, jitter_s=0.008)), **known)


@pytest.mark.parametrize(
    ("beats", "parts", "metre"),
    [(4, (0, 0.5), "4/4"), (3, (0, 0.5), "3/4"), (2, (0, 1 / 3, 2 / 3), "6/8")],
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


def test_a_wandering_tempo_is_followed_across_sections():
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


def test_what_the_user_knows_overrules():
    result = found(accompaniment(), bpm=55, metre=Metre(5, 4), downbeat_s=5.45)
    assert result.bpm == pytest.approx(55, rel=0.03)
    assert result.positions[result.times_s.index(5.45)] == 1
    assert set(np.diff(result.positions)) == {1, -4}


def test_random_times_seldom_have_a_clear_beat():
    """The bar is set where one free rhythm in twenty passes it."""
    assert sum(found(random_rows(seed, 120)).is_clear for seed in range(20)) <= 2


def test_drums_give_the_beat_under_a_few_long_notes():
    rate, rng = 16_000, np.random.default_rng(0)
    sound = 1e-3 * rng.standard_normal(12 * rate)
    for beat in range(1, 23):
        sound[beat * 8000 :][:800] += rng.standard_normal(800) * np.exp(-np.arange(800) / 200)
    roll = Roll.of(performed([(0.3, 20, 60)], lambda beat: 100.5 + beat / 2))
    result = find_beats(extract_features(ArraySignal(sound, rate), start_s=100), roll)
    assert result.times_s == pytest.approx(100 + np.arange(1, 23) / 2, abs=0.03)


def test_the_path_in_blocks_scores_as_well_as_a_plain_recursion():
    accent = np.random.default_rng(0).standard_normal(200)
    intervals, longest = np.array(STEADY.intervals), STEADY.intervals[-1]
    logs = np.log(intervals / STEPS)
    rewards = _rewards(np.r_[np.zeros(longest), accent], np.arange(longest + 200), intervals).T
    rewards -= STEADY.stray_cost * logs**2
    best = {}
    for step in range(200):
        for column, interval in enumerate(intervals):
            ways = [
                (score - STEADY.change_cost * (logs[last] - logs[column]) ** 2, path)
                for last in range(len(intervals))
                for score, path in [best.get((step - interval, last), (0, []))]
            ]
            score, path = max(ways)
            best[step, column] = score + rewards[longest + step, column], [*path, step]
    _, path = max(way for (step, _), way in best.items() if step >= 200 - STEPS)
    assert follow([accent], STEADY)[0].tolist() == path


@pytest.mark.parametrize("prior", [STEADY, FREE])
def test_curves_side_by_side_have_the_paths_that_they_have_alone(prior):
    rng = np.random.default_rng(0)
    curves = [rng.normal(size=length) ** 3 for length in (90, 400, 5, 230, 400)]
    together = follow(curves, prior)
    assert [p.tolist() for p in together] == [follow([c], prior)[0].tolist() for c in curves]
    assert follow([], prior) == []
