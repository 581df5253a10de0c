import numpy as np
import pytest

import gpseg
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.notes import follow
from gpseg.mono.notes.decode import decode
from tests.mono import melodies
from tests.mono.melodies import NOTHING, PITCHES, PLAYED, RATE, SPOILT, TUNE
from tests.sounds import hz, play


def transcribe(sound, c2=90, drift=70, articulation="played", tuning=None):
    followed = follow.follow(ArraySignal(sound, RATE), 28, 108)
    return decode(followed, c2, drift, articulation, tuning)


def pitches(found):
    return [note.pitch_midi for note in found.notes]


@pytest.mark.parametrize("name", NOTHING)
def test_what_is_not_music_gives_no_notes(name):
    assert transcribe(NOTHING[name]()).notes == ()


@pytest.mark.parametrize("name", SPOILT)
def test_a_spoilt_recording_gives_the_same_notes(name):
    found = transcribe(SPOILT[name]())
    assert pitches(found) == PITCHES
    assert [n.onset_s for n in found.notes] == pytest.approx([n[0] for n in TUNE], abs=0.04)


@pytest.mark.parametrize("name", PLAYED)
def test_notes_are_those_that_a_musician_would_write(name):
    sound, expected = PLAYED[name]()
    assert pitches(transcribe(sound)) == expected


@pytest.mark.parametrize("name", ["wide vibrato", "scoop", "fall", "slide", "slurred semitone"])
def test_the_sung_settings_keep_ornaments_inside_notes(name):
    sound, expected = PLAYED[name]()
    assert pitches(transcribe(sound, 80, 90, "sung")) == expected


@pytest.mark.parametrize(("tuning_hz", "shift"), [(415, -1), (428, 0), (432, 0), (446, 0)])
def test_tuning_and_frequencies_are_measured(tuning_hz, shift):
    found = transcribe(melodies.tune(tuning_hz=tuning_hz))
    assert pitches(found) == [pitch + shift for pitch in PITCHES]
    assert found.tuning_hz == pytest.approx(tuning_hz * 2 ** (-shift / 12), abs=0.5)
    expected = [hz(pitch, tuning_hz) for pitch in PITCHES]
    assert [note.frequency_hz for note in found.notes] == pytest.approx(expected, rel=1e-3)


def test_quick_sines_are_not_pushed_out_of_tune_by_the_note_before():
    sound, scale = PLAYED["125 ms sines"]()
    measured = [note.frequency_hz for note in transcribe(sound).notes]
    assert measured == pytest.approx([hz(pitch) for pitch in scale], rel=2e-3)


def test_a_given_tuning_names_the_notes():
    found = transcribe(melodies.tune(tuning_hz=415), tuning=415)
    assert (pitches(found), found.tuning_hz) == (PITCHES, 415)


def test_the_contour_follows_vibrato():
    (note,) = transcribe(melodies.sing(64 + melodies.vibrato(0.5, 6))).notes
    times_s = note.onset_s + 0.01 * np.arange(len(note.contour_cents)) - 0.2
    errors = note.contour_cents - 50 * np.sin(2 * np.pi * 6 * times_s)
    assert len(errors) == round(100 * (note.offset_s - note.onset_s))
    assert np.abs(errors[4:-4]).max() < 8


def test_the_contour_holds_a_scoop():
    (note,) = transcribe(PLAYED["scoop"]()[0]).notes
    assert note.contour_cents[2] < -120
    assert abs(note.contour_cents[30]) < 3


def test_a_note_is_held_through_its_closing_turn():
    (note,) = transcribe(PLAYED["turn"]()[0]).notes
    assert note.offset_s > 1.15
    assert min(note.contour_cents) < -250 < 250 < max(note.contour_cents)


def test_a_dearer_note_gives_fewer():
    sound, expected = PLAYED["eight strikes"]()
    assert len(transcribe(sound, c2=300).notes) == 1 < len(expected)


def test_the_joins_between_pieces_do_not_show(monkeypatch):
    sound = melodies.tune() + 1e-3 * melodies.noise(4)
    whole = transcribe(sound).notes
    monkeypatch.setattr(follow, "_CHUNK_FRAMES", 47)
    pieces = transcribe(sound).notes
    times = ([(n.onset_s, n.offset_s) for n in notes] for notes in (pieces, whole))
    np.testing.assert_allclose(*times, atol=0.011)  # each piece has its own DC offset removed


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_any_rate_gives_the_same_notes(rate):
    assert pitches(gpseg.segment_mono(play(TUNE, rate=rate), rate)) == PITCHES


@pytest.mark.parametrize("pitch", [26, 40, 60, 103])
def test_a_range_of_one_note_is_enough(pitch):
    keys = {"lowest": pitch, "highest": pitch}
    assert pitches(gpseg.segment_mono(play([(0.2, 1, pitch)]), 22050, overrides=keys)) == [pitch]


def test_a_run_in_a_hall_keeps_its_notes_and_their_times():
    sound, played = melodies.run_of([69, 72, 76, 74, 71, 67, 72, 79], 0.15, decay=0)
    found = transcribe(melodies.in_a_hall(sound))
    assert pitches(found) == played
    assert [n.onset_s for n in found.notes] == pytest.approx(0.2 + 0.15 * np.arange(8), abs=0.03)


def test_a_rough_moment_splits_a_played_note_but_not_a_sung_one():
    sound = melodies.through((0, 57), (1.2, 57))
    is_rough = abs(np.arange(len(sound)) / RATE - 0.8) < 0.02
    sound += 0.05 * melodies.noise(len(sound) / RATE) * is_rough - 0.4 * sound * is_rough
    assert pitches(transcribe(sound, articulation="played")) == [57, 57]
    assert pitches(transcribe(sound, articulation="sung")) == [57]
