"""The bass of made-up bands, and none in what has none."""

from itertools import pairwise

import numpy as np
import pytest

from gpseg.dsp.sound import ArraySignal
from gpseg.mono.bass import track
from gpseg.mono.bass.track import find_bass
from gpseg.scoring.scores import score_notes
from tests.mono.bass.bands import RATE, RIFF, backing, line, note_f, play

SECONDS = 9


def found_in(sound):
    return find_bass(ArraySignal(np.asarray(sound, np.float32), RATE))


def test_a_riff_under_the_kick_has_its_repeated_notes_octaves_and_ends():
    truth = line()
    found = found_in(play(truth, SECONDS) + backing(SECONDS))
    assert score_notes(truth, found).offset_f > 0.95
    assert all(a.onset_s < a.offset_s <= b.onset_s for a, b in pairwise(found))
    assert all(0 < note.confidence <= 1 for note in found)


@pytest.mark.parametrize(
    ("heights", "semitones"),
    [
        pytest.param((0.1, 1, 0.7, 0.4, 0.25, 0.1), 0, id="a weak fundamental"),
        pytest.param((1.3, 0.1, 0.05), 0, id="nearly a sine"),
        pytest.param((1, 0, 0.33, 0, 0.2, 0, 0.14), 0, id="a square wave"),
        pytest.param((0.6, 1, 0.6, 0.3, 0.2, 0.1), -5, id="a five-string's low B"),
    ],
)
def test_the_octave_is_right_whatever_the_timbre(heights, semitones):
    truth = line([pitch + semitones for pitch in RIFF * 2])
    assert note_f(truth, found_in(play(truth, SECONDS, heights) + backing(SECONDS))) > 0.92


@pytest.mark.parametrize("tuning_hz", [430.0, 446.0])
def test_frequencies_are_measured_and_names_follow_the_tuning(tuning_hz):
    truth = line(tuning_hz=tuning_hz)
    found = found_in(play(truth, SECONDS))
    assert [note.pitch_midi for note in found] == [note.pitch_midi for note in truth]
    cents = [
        1200 * np.log2(a.frequency_hz / b.frequency_hz) for a, b in zip(found, truth, strict=True)
    ]
    assert np.median(np.abs(cents)) < 4


def test_kicks_do_not_cut_a_held_note():
    truth = line([33, 36, 31, 38], step_s=2.0, held=0.98)
    assert note_f(truth, found_in(play(truth, SECONDS, decay=0.3) + backing(SECONDS))) > 0.85


def test_a_short_note_ends_long_before_the_next():
    truth = line(RIFF, step_s=0.5, held=0.4)
    assert score_notes(truth, found_in(play(truth, SECONDS) + backing(SECONDS))).offset_f > 0.9


def test_gain_and_a_dc_offset_change_nothing():
    sound = play(line(), SECONDS) + backing(SECONDS)
    assert note_f(found_in(sound), found_in(sound * 1e-3 + 0.01)) == 1


def test_a_note_at_the_first_sample_is_found_there():
    truth = line(start_s=0)
    first = found_in(play(truth, SECONDS))[0]
    assert first.pitch_midi == truth[0].pitch_midi
    assert 0 <= first.onset_s < 0.03


@pytest.mark.parametrize("start_s", [0.47, 0.5, 0.53])
def test_seams_neither_lose_nor_double_a_note(monkeypatch, start_s):
    monkeypatch.setattr(track, "_PASSAGE_S", 4.5)
    truth = line(start_s=start_s)
    assert note_f(truth, found_in(play(truth, SECONDS))) == 1


def test_a_note_is_held_across_a_seam(monkeypatch):
    monkeypatch.setattr(track, "_PASSAGE_S", 6)
    truth = [*line(RIFF), *line([33], 4.0, start_s=4.5), *line(RIFF[4:], start_s=8.5)]
    held = max(found_in(play(truth, 12, decay=0.3)), key=lambda note: note.offset_s - note.onset_s)
    assert (held.onset_s, held.offset_s) == pytest.approx((4.5, 8.1), abs=0.08)


def keyboard(seconds):
    """A left hand that has the bass's riff an octave up, with bright strings, under a tune."""
    left = line([pitch + 12 for pitch in RIFF], step_s=0.5, held=1.9)
    right = line([pitch + 36 for pitch in RIFF * 2], held=1.5)
    heights = (0.4, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2)
    return 0.4 * play(left, seconds, heights) + play(right, seconds)


def test_a_bass_that_enters_late_is_found_only_from_there(monkeypatch):
    monkeypatch.setattr(track, "_PASSAGE_S", SECONDS)
    band = play(line(), SECONDS) + backing(SECONDS)
    found = found_in(np.r_[keyboard(SECONDS), band])
    assert note_f(line(start_s=SECONDS + 0.5), found) > 0.95


def test_the_screen_spares_a_keyboard_the_analysis(monkeypatch):
    monkeypatch.setattr(track, "Passage", lambda _: pytest.fail("it was analysed"))
    assert found_in(keyboard(SECONDS)) == ()


def hum(seconds):
    radians = 2 * np.pi * 50 * np.arange(seconds * RATE) / RATE
    return np.sin(radians) + 0.4 * np.sin(2 * radians) + 0.2 * np.sin(3 * radians)


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda: backing(SECONDS), id="a band with no bass"),
        pytest.param(lambda: hum(SECONDS), id="hum"),
        pytest.param(lambda: keyboard(SECONDS) + 0.3 * hum(SECONDS), id="a keyboard and hum"),
        pytest.param(lambda: np.random.default_rng(0).normal(size=5 * RATE), id="hiss"),
        pytest.param(lambda: np.random.default_rng(0).normal(size=5 * RATE).cumsum(), id="rumble"),
        pytest.param(lambda: np.zeros(5 * RATE), id="silence"),
        pytest.param(lambda: hum(1)[:160], id="10 ms"),
        pytest.param(lambda: np.ones(1), id="one sample"),
    ],
)
def test_there_is_no_bass_in(make):
    assert found_in(make()) == ()
