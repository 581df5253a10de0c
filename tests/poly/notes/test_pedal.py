"""The pedal that is read from a piano's notes, and what other programs make of it."""

from dataclasses import replace

import numpy as np
import pytest

import gpseg
from gpseg.commands.transcribe.parts import with_parts
from gpseg.music.notes import Note
from gpseg.poly.notes.pedal import with_pedal
from tests.scores import on_beats


def played(*rows):
    return tuple(Note(a, b, 440 * 2 ** ((p - 69) / 12), p) for a, b, p in sorted(rows))


ARPEGGIOS = played(
    *(
        (2 * bar + step / 4, 2 * bar + 2.04 + step / 200, pitch + bar)
        for bar in range(3)
        for step, pitch in enumerate((40, 47, 52, 56, 59, 64, 68, 71))
    )
)


def test_the_pedal_is_changed_with_each_arpeggio():
    notes, pedal = with_pedal(ARPEGGIOS)
    spans_s = [(press.start_s, press.end_s) for press in pedal]
    assert np.allclose(spans_s, [(0, 2.04), (2.1, 4.04), (4.1, 6.04)], atol=0.05)
    assert [n.offset_s - n.pedalled_s for n in notes[:7]] == pytest.approx(np.arange(1, 8) / 4)


def test_a_legato_scale_over_a_held_chord_needs_no_pedal():
    scale = [(n / 4, n / 4 + 0.28, 72 + n) for n in range(8)]
    notes = played(*scale, (0, 2, 48), (0, 2, 52), (0, 2, 55))
    assert with_pedal(notes) == (notes, ())
    assert with_pedal(()) == ((), ())


@pytest.mark.parametrize(("lineup", "presses"), [("piano", 3), ("guitar", 0), ("band", 0)])
def test_only_a_piano_has_a_pedal(lineup, presses):
    music = with_parts(replace(on_beats([(0, 1, 60)]), notes=ARPEGGIOS), lineup, None)
    assert [press.part for press in music.pedal] == ["piano"] * presses


@pytest.mark.parametrize("seed", range(5))
def test_a_midi_file_with_the_pedal_sounds_each_note_as_long_as_it_was_heard(seed, tmp_path):
    rng, rows = np.random.default_rng(seed), []
    for pitch in range(50, 70):
        onsets_s = np.sort(rng.choice(200, 10, replace=False)) / 10
        ends_s = np.floor(onsets_s + 1) + rng.choice([0, 0.03, 0.4], 10, p=[0.7, 0.2, 0.1])
        rows += zip(onsets_s, np.minimum(ends_s, [*onsets_s[1:], 30]), [pitch] * 10, strict=True)
    music = with_parts(replace(on_beats([(0, 1, 60)]), notes=played(*rows)), "piano", None)
    gpseg.export(music, tmp_path / "piano.mid")
    read = gpseg.load_notes(tmp_path / "piano.mid")
    assert len(music.pedal) > 5
    times_s = (sorted((n.pitch_midi, n.onset_s, n.offset_s) for n in m) for m in (music, read))
    assert np.allclose(*times_s, atol=0.005)
