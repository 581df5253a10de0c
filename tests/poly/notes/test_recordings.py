"""Songs, halls, other timbres, and tunings that change."""

import numpy as np
import pytest

import gpseg
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.tuning import follow_tuning
from tests.mono import melodies, songs
from tests.mono.melodies import RATE, noise, seconds
from tests.sounds import hz, play

pytestmark = pytest.mark.usefixtures("each_method")

TUNE = [60, 62, 64, 65, 67, 69, 67, 64, 72, 71, 69, 67, 65, 64, 62, 60]
ROWS = [(0.3 + 0.4 * n, 0.66 + 0.4 * n, pitch) for n, pitch in enumerate(TUNE)]


def found(sound, **keys):
    return gpseg.segment_poly(sound, RATE, config=keys, cache=False)


def pitches(sound, **keys):
    return [note.pitch_midi for note in found(sound, **keys).notes]


def scores(rows, notes):
    return gpseg.evaluate([gpseg.Note(a, b, hz(pitch), pitch) for a, b, pitch in rows], notes)


def partials(rows, heights, decay):
    """Each note has these heights at these multiples of its frequency."""
    sound = np.zeros(round((rows[-1][1] + 0.3) * RATE))
    for onset_s, offset_s, pitch in rows:
        t = seconds(offset_s - onset_s)
        wave = sum(a * np.sin(2 * np.pi * hz(pitch) * r * t + r) for r, a in heights.items())
        shape = np.exp(-decay * t) * np.clip(np.minimum(t / 0.003, t[::-1] / 0.02), 0, 1)
        sound[round(onset_s * RATE) :][: len(t)] += wave * shape
    return sound / abs(sound).max() / 2


def test_a_song_gives_the_singers_notes_and_the_chords_and_bass_beneath():
    notes = found(songs.song()).notes
    sung = [note for note in notes if note.contour_cents]
    assert [note.pitch_midi for note in sung] == [row[2] for row in songs.SUNG]
    chords = [(n / 2, (n + 1) / 2, p) for n in range(16) for p in songs.CHORDS[n // 2 % 4]]
    backing = [note for note in notes if not note.contour_cents]
    assert scores(chords, backing).note_f > 0.75
    assert scores([row for row in chords if row[2] < 50], backing).recall > 0.8


def test_a_voice_alone_gives_its_notes_and_nothing_from_what_is_left_of_it():
    assert pitches(0.1 * songs.voice() + 1e-4 * noise(8)) == [row[2] for row in songs.SUNG]


def test_loud_drums_hide_no_note_and_make_few():
    music = play(ROWS, 7, RATE)
    since_s = (seconds(7) + 0.13) % 0.31
    drums = 3 * music.std() * noise(7, 0.4) * np.exp(-since_s / 0.03)
    result = scores(ROWS, found(music + drums))
    assert (result.recall, result.precision > 0.9) == (1, True)


def test_a_hall_keeps_the_notes():
    sound = melodies.in_a_hall(play(ROWS, 8, RATE), 2.0)
    assert scores(ROWS, found(sound)).note_f > 0.9


@pytest.mark.parametrize("ratio", [4, 2.76], ids=["vibraphone", "glockenspiel"])
def test_a_partial_that_every_bar_has_is_no_note(ratio):
    assert scores(ROWS, found(partials(ROWS, {1: 1, ratio: 0.3}, decay=3))).note_f > 0.93


def test_a_vibraphones_chords_are_not_taken_for_an_organs_ranks():
    chords = [(53, 60, 65, 69, 72), (55, 62, 67, 71, 74), (57, 60, 64, 69, 76)] * 2
    rows = [(0.3 + n, 1.2 + n, pitch) for n, chord in enumerate(chords) for pitch in chord]
    assert scores(rows, found(partials(rows, {1: 1, 4: 0.5, 10: 0.15}, decay=2))).note_f > 0.95


@pytest.mark.parametrize("lowest_rank", [1, 0.5])
def test_an_organs_stops_are_not_notes(lowest_rank):
    chords = [(48, 58, 64), (50, 57, 65), (55, 59, 65), (53, 60, 63)] * 2
    rows = [(0.3 + n, 1.25 + n, pitch) for n, chord in enumerate(chords) for pitch in chord]
    ranks = {lowest_rank * rank: 1 for rank in (1, 2, 3, 4, 6, 8)}
    assert scores(rows, found(partials(rows, ranks, decay=0))).note_f > 0.8


def test_two_chunks_at_two_tunings_both_get_their_names():
    sound = np.concatenate([play(ROWS, 7, RATE, tuning_hz=hertz) for hertz in (446, 432)])
    sections = follow_tuning(ArraySignal(sound, RATE))
    assert [section.tuning_hz for section in sections] == pytest.approx([446, 432], abs=1)
    assert pitches(sound) == TUNE * 2


def test_a_tuning_that_sinks_past_a_quarter_tone_keeps_its_names():
    rows = [(0.3 + n / 2, 0.75 + n / 2, TUNE[n % 16] - 0.7 * n / 80) for n in range(80)]
    assert pitches(play(rows, rate=RATE)) == TUNE * 5


def test_a_metronome_splits_no_note():
    rows = [(0.3 + 1.5 * n, 1.75 + 1.5 * n, pitch) for n, pitch in enumerate(TUNE[:4])]
    music = play(rows, 6.6, RATE, decay=0)
    beeps = np.sin(2 * np.pi * 1500 * seconds(6.6)) * (seconds(6.6) % 0.55 < 0.03)
    assert pitches(music + 0.2 * beeps) == TUNE[:4]


def test_the_guitar_preset_holds_a_seventh_string_tuned_down():
    sound = play([(0.3, 1, 33), (1.1, 1.8, 36), (1.9, 2.6, 43)], rate=RATE)
    notes = gpseg.segment_poly(sound, RATE, config="guitar").notes
    assert [note.pitch_midi for note in notes] == [33, 36, 43]


def test_a_pitched_passage_with_no_notes_is_named():
    with pytest.warns(gpseg.GpsegWarning, match=r"no notes at 0\.\d to 6\.\d s"):
        assert pitches(play(ROWS, rate=RATE), c2=1e4) == []
