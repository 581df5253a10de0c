"""A small made-up band, whose bass is known."""

import numpy as np

from gpseg.dsp.pitch import midi_to_hz
from gpseg.music.notes import Note
from gpseg.scoring.scores import score_notes

RATE = 16000
STEP_S = 0.25
RIFF = (33, 33, 33, 45, 36, 36, 38, 40, 31, 31, 43, 38, 28, 28, 35, 35)
PLUCKED = (1, 0.8, 0.45, 0.25, 0.15, 0.1, 0.05)  # the heights of the harmonics


def line(pitches=RIFF * 2, step_s=STEP_S, held=0.9, tuning_hz=440.0, start_s=0.5):
    """Evenly spaced notes, each held for a share of its step."""
    onsets_s = start_s + step_s * np.arange(len(pitches))
    return [
        Note(onset_s, onset_s + held * step_s, float(midi_to_hz(pitch, tuning_hz)), pitch)
        for onset_s, pitch in zip(onsets_s.tolist(), pitches, strict=True)
    ]


def play(notes, seconds, heights=PLUCKED, decay=2.0):
    """Harmonic tones that fade by ``decay`` nepers a second, each at a phase of its own."""
    rng, sound = np.random.default_rng(0), np.zeros(round(seconds * RATE), np.float32)
    for note in notes:
        times_s = np.arange(round((note.offset_s - note.onset_s) * RATE), dtype="f") / RATE
        radians = 2 * np.pi * (note.frequency_hz * times_s + rng.random())
        tone = sum(height * np.sin(h * radians) for h, height in enumerate(heights, 1))
        tone *= np.exp(-decay * times_s) * np.minimum(np.minimum(times_s, times_s[::-1]) / 0.008, 1)
        sound[round(note.onset_s * RATE) :][: len(tone)] += tone
    return sound


def kicks(seconds, step_s=2 * STEP_S):
    """A falling thump on every beat, louder than the bass."""
    age_s = np.arange(round(seconds * RATE)) / RATE % step_s
    cycles = 45 * age_s + 2.2 * (1 - np.exp(-age_s / 0.025))
    return (3 * np.sin(2 * np.pi * cycles) * np.exp(-age_s / 0.045)).astype(np.float32)


def backing(seconds):
    """Kicks, a hi-hat on the quavers, and a chord to each bar."""
    age_s = np.arange(round(seconds * RATE)) / RATE % STEP_S
    hihat = np.diff(np.random.default_rng(1).normal(size=len(age_s) + 1)) * np.exp(-age_s / 0.03)
    bars = int(seconds - 0.5) // 2
    chords = sum(play(line([p] * bars, 2.0), seconds, decay=0.5) for p in (60, 64, 69))
    return (kicks(seconds) + 0.3 * hihat + 0.2 * chords).astype(np.float32)


def note_f(truth, found):
    """The F measure of onsets within 50 ms and pitches within 50 cents."""
    return score_notes(truth, found).note_f
