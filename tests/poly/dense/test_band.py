"""A made-up band in a hall: strummed chords and a bass, under drums whose snare rings on a D."""

from functools import cache

import numpy as np
import pytest

import gpseg
from gpseg.commands.segment.methods import poly_notes, trained
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.tuning import Section
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Recording
from gpseg.poly.dense.crowding import is_dense
from gpseg.poly.notes.reporting import joined
from gpseg.poly.notes.settings import NotesSettings
from tests.drums import drummer
from tests.mono.melodies import RATE, in_a_hall, noise
from tests.sounds import hz, play

SECONDS, STRUMMED = 12.5, 24
CHORDS = [(52, 57, 60, 64), (53, 57, 60, 65), (48, 55, 60, 64)]  # none has a D
ROOTS = [33, 29, 36]
STRUMS = [(n / 2 + 0.25, n / 2 + 0.74, p) for n in range(STRUMMED) for p in CHORDS[n // 4 % 3]]
BASS = [(n / 2 + 0.25, n / 2 + 0.7, ROOTS[n // 4 % 3]) for n in range(STRUMMED)]

each_method = pytest.mark.parametrize("method", [poly_notes, trained], ids=["notes", "trained"])


def unit(sound):
    return sound / sound.std()


def drums():
    return unit(drummer.drums(drummer.beat(0.25, SECONDS), SECONDS, RATE))


def chords():
    return unit(play(STRUMS, SECONDS, RATE, slope=0.9))


def band():
    bass = unit(play(BASS, SECONDS, RATE, slope=1.8))
    wet = unit(in_a_hall(chords(), 1.2)[: len(bass)])
    return chords() + 0.5 * wet + bass + drums() + 0.5 * unit(noise(SECONDS, 0.6))


@cache
def notes_of(method, sound):
    run = Run(Recording((sound() / 30).astype(np.float32), RATE), use_cache=False)
    return method.sources(run, NotesSettings()).notes.value.notes


def scores(rows, notes):
    return gpseg.evaluate([gpseg.Note(a, b, hz(pitch), pitch) for a, b, pitch in rows], notes)


def test_the_band_is_dense_and_its_chords_alone_or_silence_are_not():
    sounds = band(), chords(), np.zeros(1)
    assert [is_dense(ArraySignal(s.astype("f"), RATE)) for s in sounds] == [True, False, False]


@each_method
def test_the_strums_are_found_and_the_bass_is_a_part_of_its_own(method):
    notes = notes_of(method, band)
    assert scores(BASS, [note for note in notes if note.part == "bass"]).note_f > 0.9
    assert scores(STRUMS, [note for note in notes if note.part != "bass"]).note_f > 0.75


@each_method
def test_a_ringing_snare_is_no_note(method):
    assert [note for note in notes_of(method, band) if note.pitch_midi % 12 == 2] == []


@each_method
def test_drums_alone_give_no_notes(method):
    assert notes_of(method, drums) == ()


def test_chords_alone_are_all_of_one_part():
    notes = notes_of(poly_notes, chords)
    assert {note.part for note in notes} == {"other"}
    assert scores(STRUMS, notes).recall > 0.75


def test_a_note_that_the_bass_has_is_not_given_twice():
    def note(onset_s, pitch):
        return gpseg.Note(onset_s, onset_s + 0.5, hz(pitch), pitch)

    others = [note(0.97, 33), note(1, 45), note(1.3, 33)]
    notes = joined(others, [], [note(1, 33)], [Section(0, 440)])
    named = [(each.onset_s, each.pitch_midi, each.part) for each in notes]
    assert named == [(1, 45, "other"), (1.3, 33, "other"), (1, 33, "bass")]
