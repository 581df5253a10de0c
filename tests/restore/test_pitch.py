import numpy as np
import pytest

from gpseg.dsp.sound import ArraySignal
from gpseg.music.notes import Note
from gpseg.restore.pitch import line_evidence, refine
from tests.sounds import hz, play

RATE = 16_000


def errors_cents(rows, sound):
    notes = [Note(on, off, hz(round(pitch)), round(pitch)) for on, off, pitch in rows]
    noisy = sound + 0.003 * np.random.default_rng(0).standard_normal(len(sound))
    found = [note.frequency_hz for note in refine(ArraySignal(noisy, RATE), notes)]
    return np.abs(1200 * np.log2(found / hz(np.array(rows)[:, 2])))


@pytest.mark.parametrize(
    ("rows", "stiffness"),
    [
        ([(0, 0.5, 28.3), (0.5, 0.58, 60.45), (0.6, 1, 95.6)], 0),
        ([(0, 0.5, 61.3)], 4e-4),
        ([(0, 0.6, 48.2), (0, 0.6, 54.8), (0.1, 0.6, 64.35)], 0),
    ],
)
def test_detuned_notes_are_measured_to_two_cents(rows, stiffness):
    assert errors_cents(rows, play(rows, rate=RATE, stiffness=stiffness)).max() < 2


def test_vibrato_gives_its_centre():
    time_s = np.arange(RATE) / RATE
    phase = 2 * np.pi * np.cumsum(hz(69.2 + 0.3 * np.sin(2 * np.pi * 6 * time_s))) / RATE
    assert errors_cents([(0, 1, 69.2)], sum(np.sin(h * phase) / h for h in range(1, 8))) < 5


def test_the_contour_keeps_its_absolute_pitch():
    sound = ArraySignal(play([(0, 0.4, 69.3)], rate=RATE), RATE)
    [note] = refine(sound, [Note(0, 0.4, 440, 69, contour_cents=(30.0, 31.0))])
    assert note.contour_cents == pytest.approx((0, 1), abs=1)


def test_what_cannot_be_measured_is_kept():
    notes = [Note(0, 0.4, 440, 69), Note(0.1, 0.101, 220, 57), Note(5, 6, 220, 57)]
    assert refine(ArraySignal(np.zeros(RATE), RATE), notes) == notes
    assert refine(ArraySignal(np.zeros(RATE), RATE), []) == []


def test_a_lines_evidence_is_the_best_over_its_variance():
    line = np.hanning(11)[1:-1] ** 2
    power = (1 + 8 * line) * np.random.default_rng(0).gamma(8, 1 / 8, (20, 9))
    totals = 1 + np.linspace(0, 30, 3000)[:, None, None] * line
    best = np.sum(power - power / totals - np.log(totals), axis=2).max(axis=0)
    assert line_evidence(power, 1.0, line) == pytest.approx(best, rel=1e-3)
