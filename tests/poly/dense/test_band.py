"""A made-up band: strummed chords and a bass, under a hi-hat, a kick and a snare that rings."""

from functools import cache

import numpy as np
import pytest

import gpseg
from gpseg.commands.segment.methods import poly_notes, trained
from gpseg.engine.stages import Run
from gpseg.io.audio.recording import Recording
from gpseg.poly.notes.settings import NotesSettings
from tests.sounds import hz, play

RATE, BEAT_S, BEATS = 16000, 0.5, 24
CHORDS = [(57, 60, 64), (53, 57, 60), (55, 60, 64)]  # none has the snare's D
ROOTS = [33, 29, 36]
SNARE = 62
STRUMS = [
    (BEAT_S * (n + 0.5), BEAT_S * (n + 1.48), pitch)
    for n in range(BEATS)
    for pitch in CHORDS[n // 4 % 3]
]
BASS = [(BEAT_S * (n + 0.5), BEAT_S * (n + 1.4), ROOTS[n // 4 % 3]) for n in range(BEATS)]
SECONDS = BEAT_S * (BEATS + 1)

each_method = pytest.mark.parametrize("method", [poly_notes, trained], ids=["notes", "trained"])


def drums():
    times_s = np.arange(round(SECONDS * RATE)) / RATE - BEAT_S / 2
    noise = np.random.default_rng(0).normal(size=len(times_s) + 1)
    kick_s, snare_s = times_s % (2 * BEAT_S), (times_s - BEAT_S) % (2 * BEAT_S)
    kick = np.sin(2 * np.pi * (50 * kick_s - 2 * np.exp(-kick_s / 0.02))) * np.exp(-kick_s / 0.06)
    ring = np.sin(2 * np.pi * hz(SNARE) * snare_s) * np.exp(-snare_s / 0.09)
    hihat = np.diff(noise) * np.exp(-(times_s % (BEAT_S / 2)) / 0.025)
    return 0.5 * kick + 0.3 * ring + 0.2 * noise[1:] * np.exp(-snare_s / 0.06) + 0.05 * hihat


def chords():
    return play(STRUMS, SECONDS, RATE)


@cache
def sources(method, sound):
    run = Run(Recording(sound().astype(np.float32), RATE), use_cache=False)
    return method.sources(run, NotesSettings())


def band():
    return (chords() + 0.6 * play(BASS, SECONDS, RATE, slope=1.8) + drums()) / 2


def scores(rows, notes):
    return gpseg.evaluate([gpseg.Note(a, b, hz(pitch), pitch) for a, b, pitch in rows], notes)


@each_method
def test_every_strum_is_found_and_the_bass_is_a_part_of_its_own(method):
    notes = sources(method, band).notes.value.notes
    assert scores(BASS, [note for note in notes if note.part == "bass"]).note_f > 0.9
    assert scores(STRUMS, [note for note in notes if note.part != "bass"]).note_f > 0.85


@each_method
def test_a_ringing_snare_is_no_note(method):
    assert SNARE not in {note.pitch_midi for note in sources(method, band).notes.value.notes}


@each_method
def test_drums_alone_give_no_notes(method):
    assert sources(method, drums).notes.value.notes == ()


def test_chords_alone_are_all_of_one_part():
    notes = sources(poly_notes, chords).notes.value.notes
    assert {note.part for note in notes} == {"other"}
    assert scores(STRUMS, notes).note_f > 0.9
