"""Notes that share a peak of the vocoder's spectrum each keep their pitch."""

import numpy as np
import pytest

from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.tape import Tape
from gpseg.scaling.vocoder import vocode

RATE = 8000


def tone(pitch, seconds=1.0, vibrato_cents=0):
    time_s = np.arange(round(seconds * RATE)) / RATE
    bend = 2 ** (vibrato_cents / 1200 * np.sin(2 * np.pi * 5 * time_s + pitch))
    phase = 2 * np.pi * np.cumsum(midi_to_hz(pitch) * bend) / RATE
    return sum(np.sin(h * phase + h * pitch) / h for h in range(1, 5)) * np.exp(-time_s)


def stretched(sound, time, attacks=(0,)):
    sound = sound.reshape(len(sound), -1)
    tape = Tape([sound], sound.shape[1])
    return np.concatenate(list(vocode(tape, len(sound), np.array(attacks), time, 1, 0.07 * RATE)))


def cents_off(sound, pitch):
    """Of the mean frequency of what lies within 1.5 semitones of the pitch."""
    power = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), 1 << 16)) ** 2
    semitones = 12 * np.log2(np.arange(1, len(power)) * RATE / (1 << 16) / midi_to_hz(pitch))
    near = np.abs(semitones) < 1.5
    return abs(100 * np.average(semitones[near], weights=power[1:][near]))


@pytest.mark.parametrize("time", [0.5, 1.3, 2])
@pytest.mark.parametrize("pitches", [(36, 40, 43), (48, 52, 55), (45, 48, 52, 55)])
def test_a_low_chord(pitches, time):
    chord = sum(0.7**k * tone(pitch) for k, pitch in enumerate(pitches))
    result = stretched(chord, time)[:, 0]
    assert max(cents_off(result, pitch) for pitch in pitches) < 5
    assert result.std() == pytest.approx(chord.std(), rel=0.1)


@pytest.mark.parametrize("time", [0.5, 2])
@pytest.mark.parametrize(
    ("pitches", "seconds", "vibrato_cents"),
    [
        ((45, 46), 1, 0),
        ((45, 47), 0.25, 0),
        ((57, 58), 1, 50),
        ((64, 65), 1, 50),
        ((69, 71), 1, 50),
    ],
)
def test_parts_that_are_panned_apart(pitches, seconds, vibrato_cents, time):
    sound = np.column_stack([tone(pitch, seconds, vibrato_cents) for pitch in pitches]) * [1, 0.5]
    result = stretched(sound, time)
    assert max(cents_off(result[:, side], pitch) for side, pitch in enumerate(pitches)) < 12


def test_a_chord_keeps_its_place_in_the_image_and_its_attack():
    chord = np.pad(tone(48) + tone(52) + tone(55), (4000, 0))
    sound = np.outer(chord, [1, -0.3])
    result = stretched(sound, 2, [4000])
    assert result[:, 1] == pytest.approx(-0.3 * result[:, 0], abs=0.01)
    assert np.abs(result[:7990]).max() < 0.01
    assert result[8000:8080] == pytest.approx(sound[4000:4080], abs=0.1)
    assert stretched(sound, 1, [4000]) == pytest.approx(sound, abs=1e-9)


def test_a_melodys_notes_are_not_taken_for_a_chord():
    """Lines of notes that only follow one another would beat."""
    time_s = np.arange(RATE) / RATE
    hz = midi_to_hz(np.array([50, 52, 53, 55, 53, 52, 50, 52])[(8 * time_s).astype(int)])
    result = stretched(np.sin(2 * np.pi * np.cumsum(hz) / RATE), 2)[:, 0]
    assert np.abs(result[400:-400]).reshape(-1, 100).max(axis=1) == pytest.approx(1, abs=0.2)
