"""Hands, written lengths and voices."""

from itertools import pairwise

import numpy as np
import pytest

from gpseg.dsp.roll import Roll
from gpseg.music.bars import Beats, Markings
from gpseg.music.written_time import CROTCHET
from gpseg.notation import hands
from gpseg.notation.grid import grid_around
from gpseg.notation.lengths import are_meant
from gpseg.notation.voices import MOST_VOICES, voices_of
from tests.pieces import accompaniment, performed, random_rows

GRID = grid_around(Beats((0, 0.5), (1, 2)), Markings(), 0, 60)


def staff(rows):
    """The roll, starts and ends of rows of start and length in crotchets, and pitch."""
    starts, lengths, pitches = np.array(sorted(rows), float).T
    roll = Roll(starts / 2, (starts + lengths) / 2, pitches.astype(int), np.full(len(rows), 80))
    return roll, *np.rint(CROTCHET * np.array([starts, starts + lengths])).astype(int)


def voices(rows, texture="polyphony", pedalled_s=0.0):
    """Each voice's chords, as start, length and pitches, with a dot after a staccato one."""
    roll, starts, ends = staff(rows)
    pedalled_s, ends = np.full(len(roll), pedalled_s), ends if texture == "exact" else None
    return [
        [
            (c.start / CROTCHET, (c.end - c.start) / CROTCHET, *sorted(roll.pitches[c.notes]))
            + (".",) * c.is_staccato
            for c in voice
        ]
        for voice in voices_of(roll, pedalled_s, starts, GRID, texture, ends)
    ]


def test_two_lines_of_exact_minims_cross_the_bar_lines():
    upper = [(2 * n, 2, 76 + n % 3) for n in range(8)]
    lower = [(2 * n + 1, 2, 67 + n % 2) for n in range(8)]
    assert voices(upper + lower, "exact") == [upper, lower]


@pytest.mark.parametrize("seed", range(4))
def test_exact_notes_keep_their_lengths_however_thick(seed):
    rng = np.random.default_rng(seed)
    pitches = rng.permutation(np.arange(30, 100))
    roll, starts, ends = staff(
        [(rng.integers(24) / 2, rng.integers(1, 12) / 2, p) for p in pitches]
    )
    found = voices_of(roll, np.zeros(len(roll)), starts, GRID, "legato", ends)
    spans = {}
    for voice in found:
        assert all(chord.end <= following.start for chord, following in pairwise(voice))
        for chord in voice:
            for note in chord.notes:
                assert (note in spans) == (note in chord.tied)
                spans[note] = spans.get(note, [chord.start])[0], chord.end
    assert len(found) == MOST_VOICES
    assert [spans[note] for note in range(len(roll))] == list(zip(starts, ends, strict=True))


def test_lengths_are_exact_under_any_one_gate_but_not_if_played():
    _, starts, ends = staff([(n, 1, 60) for n in range(20)])
    gates = [1, 0.9, np.random.default_rng(0).uniform(0.6, 1, 20)]
    rolls = [staff([(n, g, 60) for n, g in enumerate(np.resize(gate, 20))])[0] for gate in gates]
    assert [are_meant(roll, starts, ends, GRID) for roll in rolls] == [True, True, False]


def test_a_played_bass_is_held_under_its_chords():
    rows = [(4 * bar, 3.9, 41 + 2 * bar) for bar in range(4)]
    rows += [(beat, 0.9, pitch) for beat in range(16) for pitch in (55, 59)]
    upper, lower = voices(rows)
    assert lower == [(4 * bar, 4, 41 + 2 * bar) for bar in range(4)]
    assert upper == [(beat, 1, 55, 59) for beat in range(16)]


@pytest.mark.parametrize("length", [0.4, 0.6, 2.0])
def test_a_scale_is_one_voice_even_under_the_pedal(length):
    scale = [60, 62, 64, 65, 67, 69, 71, 72, 74, 76, 77, 79, 81, 83, 84, 86]
    (voice,) = voices([(n / 2, length, pitch) for n, pitch in enumerate(scale)])
    assert voice[:-1] == [(n / 2, 0.5, pitch) for n, pitch in enumerate(scale[:-1])]


def test_detached_notes_are_staccato_unless_the_pedal_holds_them():
    rows = [(beat, 0.15, 60 + 4 * (beat % 3)) for beat in range(12)]
    assert voices(rows) == [[(beat, 1, pitch, ".") for beat, _, pitch in rows]]
    assert voices(rows, pedalled_s=0.4) == [[(beat, 1, pitch) for beat, _, pitch in rows]]


def test_a_sung_line_rests_only_at_a_breath():
    rows = [(0, 0.3, 67), (1, 0.9, 69), (2.25, 0.5, 71), (3, 1.9, 72), (6, 0.8, 71)]
    expected = [(0, 1, 67), (1, 1.25, 69), (2.25, 0.75, 71), (3, 2, 72), (6, 1, 71)]
    assert voices(rows, "legato") == [expected]


def test_a_strummed_guitar_is_one_voice_though_strings_ring_on():
    rows = [(0, 4, 40), (0, 1, 52), (0, 1, 56), (1, 1, 52), (1, 3, 56), (2, 2, 52)]
    assert voices(rows, "legato") == [[(0, 1, 40, 52, 56), (1, 1, 52, 56), (2, 2, 52)]]


def test_a_key_that_is_struck_twice_in_one_chord_loses_neither_stroke():
    roll, _, _ = staff([(0, 0.05, 60), (0.06, 1, 60), (0.06, 1, 64)])
    ((chord,),) = voices_of(roll, np.zeros(3), np.zeros(3, int), GRID, "polyphony")
    assert (chord.graces, sorted(chord.notes)) == ([0], [1, 2])


@pytest.mark.parametrize("tonic", [60, 72])
def test_the_hands_are_the_same_under_the_pedal(tonic):
    rows = [(start, 4 - start % 4, pitch) for start, _, pitch in accompaniment(8, tonic=tonic)]
    roll = Roll.of(performed(rows, jitter_s=0.005))
    assert np.array_equal(hands.share_hands(roll), roll.pitches < tonic + 6)


def test_chunks_do_not_change_the_hands(monkeypatch):
    roll = Roll.of(performed(random_rows(0, 500)))
    whole = hands.share_hands(roll)
    monkeypatch.setattr(hands, "_CHUNK_NOTES", 130)
    assert np.array_equal(hands.share_hands(roll), whole)
