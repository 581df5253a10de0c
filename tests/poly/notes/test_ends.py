"""The search for each note's end, against a search of every frame at once."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpseg
from gpseg.base.weights import load_arrays
from gpseg.poly.notes import bands, dampers, ends, search
from gpseg.poly.notes.analysis import Analysis, Candidates
from gpseg.poly.notes.cues.ending import Scene
from gpseg.poly.trained.ends import EndNetwork

JUDGES = [ends.weighted_sum, EndNetwork(**load_arrays("ends")).judge]


def begun(levels, frames):
    """The scene, notes and room of one sustained pitch that is struck at those frames."""
    frames, count = np.array(frames), len(frames)
    rows = np.zeros((len(levels), 88), np.float16)
    window = np.hanning(bands.WINDOW // bands.HOP + 1)
    rows[:, 40] = np.convolve(levels, window / window.sum(), "same")
    ones, traits = np.ones(count), np.ones((count, 2))
    found = Candidates(frames, np.full(count, 40), frames / 50, ones, ones, ones, 0 * ones, traits)
    spectral = dampers.spectral_cues(np.repeat(rows, 5, axis=1).astype("f"))
    analysis = Analysis(440, 0, len(levels) / 50, rows, np.ones(len(levels), "f"), spectral, found)
    chosen, room, _ = search.begin(analysis, np.arange(count))
    return Scene(analysis, chosen), chosen, room


@pytest.mark.parametrize("judge", JUDGES)
@pytest.mark.parametrize("frames", [10, 40, 300, 3000])
def test_a_note_is_followed_for_as_long_as_it_lasts(frames, judge):
    levels = np.r_[np.ones(frames), np.zeros(60), np.ones(200)]
    (length,) = ends.lengths(*begun(levels, [0]), judge)
    assert abs(length - frames) <= 2


@settings(max_examples=10)
@given(st.integers(2, 300), st.integers(1, 99))
def test_a_frames_cues_are_the_same_however_far_the_look_goes(first, count):
    scene, notes, room = begun(np.random.default_rng(first).random(500), [0, 170])
    whole = scene.cues(notes, room, range(2, 400))
    for name, cue in scene.cues(notes, room, range(first, first + count)).items():
        expected = np.broadcast_to(whole[name], (398, 2))[first - 2 :][:count]
        assert np.allclose(cue, expected), name


@given(st.integers(2, 300), st.floats(0.3, 0.6))
def test_the_likelier_of_two_distant_ends_is_chosen_and_not_a_mean(early, chance):
    def judge(cues):
        ages = np.rint(4 / cues["youth"])
        return np.select([ages == early, ages == 600], [np.log(chance / (1 - chance)), 30], -30)

    (length,) = ends.lengths(*begun(np.ones(700), [0]), judge)
    assert abs(chance - 0.5) < 0.001 or length == (early if chance > 0.5 else 600)


def test_a_note_ends_where_its_pitch_is_struck_again():
    assert ends.lengths(*begun(np.ones(100), [0, 30, 70]), JUDGES[0]).tolist() == [30, 40, 30]


def test_the_cues_of_a_long_recording_have_no_seams(monkeypatch):
    rng = np.random.default_rng(0)
    heard = (
        rng.random((900, 88)),
        np.ones(900),
        rng.integers(900, size=80),
        rng.integers(88, size=80),
    )
    whole = dampers.ringing_cues(*heard)
    monkeypatch.setattr(dampers, "_BLOCK_FRAMES", 250)
    for name, cue in dampers.ringing_cues(*heard).items():
        assert np.allclose(cue, whole[name]), name


@pytest.mark.parametrize("method", ["notes", "trained"])
def test_the_notes_of_a_pedalled_arpeggio_end_together_however_they_have_faded(method):
    times_s, sound = np.arange(8 * 16000) / 16000, 0
    for lift_s, pitches in ((2.3, (48, 55, 64, 70, 74)), (4.3, (41, 50, 57, 66, 71))):
        for step, pitch in enumerate(pitches):
            ages_s = (times_s - (lift_s - 2.05 + 0.3 * step)).clip(0)
            damped = np.exp(-(times_s - lift_s).clip(0) * 20 - ages_s * pitch / 50)
            phases = 2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * ages_s
            sound += damped * sum(np.sin(n * phases) / n**1.3 for n in range(1, 8))
    notes = gpseg.segment_poly(sound / 10, 16000, method=method, cache=False)
    assert [note.offset_s for note in notes] == pytest.approx([2.3] * 5 + [4.3] * 5, abs=0.1)
