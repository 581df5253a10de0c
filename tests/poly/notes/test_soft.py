"""Choirs and bows."""

import numpy as np

from gpseg.poly.notes import soft
from tests.mono import melodies
from tests.mono.melodies import RATE, seconds
from tests.poly.notes.test_recordings import ROWS, TUNE, found, scores
from tests.sounds import hz, play

HYMN = [[72, 72, 74, 76, 76, 74, 72], [64, 65, 67, 67, 69, 67, 64], [55, 57, 59, 60, 60, 59, 55]]


def voices(parts, vibrato):
    """Each note swells in over 80 ms, and each part has a vibrato of its own."""
    t, sound, rows = seconds(0.7 * len(parts[0]) + 0.5), 0, []
    for number, part in enumerate(parts):
        note, age_s = np.divmod(t - 0.3, 0.7)
        pitch = np.take(part, note.astype(int), mode="clip")
        phase = np.cumsum(hz(pitch + vibrato * np.sin((32 + 2 * number) * t + number))) / RATE
        shape = np.clip(np.minimum(age_s / 0.08, (0.7 - age_s) / 0.05), 0, 1) ** 2
        shape *= (note >= 0) & (note < len(part))
        sound += shape * sum(np.sin(2 * np.pi * h * phase) / h**1.3 for h in range(1, 9))
        rows += [(0.3 + 0.7 * n, 0.97 + 0.7 * n, pitch) for n, pitch in enumerate(part)]
    return rows, sound / abs(sound).max() / 2


def test_no_voice_of_a_choir_is_a_lead(each_method):
    rows, sound = voices(HYMN, 0.35)
    result = found(sound)
    assert not any(note.contour_cents for note in result.notes)
    assert scores(rows, result).note_f > 0.75


def test_a_lone_violin_in_a_hall_is_no_lead(each_method):
    rows, sound = voices([[pitch + 12 for pitch in TUNE[:9]]], 0.3)
    notes = found(melodies.in_a_hall(sound, 2.0)).notes
    assert not any(note.contour_cents for note in notes)
    assert [note.pitch_midi for note in notes] == [row[2] for row in rows]


def test_the_corrections_help_a_choir_and_leave_struck_notes_alone(monkeypatch):
    (rows, sung), struck = voices(HYMN, 0.35), play(ROWS, rate=RATE)
    corrected = found(sung), found(struck)
    monkeypatch.setattr(soft, "corrected", lambda verdicts, _: verdicts)
    assert scores(rows, corrected[0]).note_f > scores(rows, found(sung)).note_f
    assert corrected[1].notes == found(struck).notes
