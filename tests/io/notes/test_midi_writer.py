import mido
import numpy as np
import pretty_midi
import pytest

from gpseg.io.notes.midi_writer import Track, write_midi
from gpseg.io.notes.reader import read_notes
from gpseg.io.notes.tempo_map import TempoMap
from gpseg.music.parts import Part
from tests.transcriptions import note


@pytest.fixture
def written(tmp_path):
    def write(notes, tempo_bpm=120, bends=False, name="song"):
        tempo_map = TempoMap.steady(tempo_bpm)
        track = Track.as_played(Part(name, 25), notes, tempo_map)
        write_midi(tmp_path / "song.mid", [track], tempo_map, bends=bends)
        return tmp_path / "song.mid"

    return write


def messages(path, kind):
    return [m for m in mido.MidiFile(path, charset="utf-8").tracks[0] if m.type == kind]


@pytest.mark.parametrize("tempo_bpm", [10, 61.7, 120, 333])
def test_the_tempo_moves_bar_lines_and_not_notes(written, tempo_bpm):
    notes = [note(0.1234, 0.5, 60, velocity=31), note(3599.4321, 3600.0, 72, velocity=99)]
    file = pretty_midi.PrettyMIDI(str(written(notes[:1], tempo_bpm)))
    assert file.get_tempo_changes()[1] == pytest.approx([tempo_bpm], rel=1e-5)
    (heard,) = file.instruments[0].notes
    assert (heard.start, heard.end) == pytest.approx((0.1234, 0.5), abs=3e-4)
    assert (heard.pitch, heard.velocity) == (60, 31)
    assert mido.MidiFile(written(notes, tempo_bpm)).length == pytest.approx(3600, abs=3e-4)


def test_one_named_track_with_its_instrument(written):
    path = written([note(0, 1, 60)], name="étude 曲")
    assert len(mido.MidiFile(path).tracks) == 1
    assert [m.name for m in messages(path, "track_name")] == ["étude 曲"]
    assert [m.program for m in messages(path, "program_change")] == [24]
    assert not messages(path, "pitchwheel")


def test_no_notes_make_a_valid_file(written):
    assert read_notes(written([], bends=True)) == []


def test_notes_of_one_pitch_never_overlap(written):
    notes = [note(0, 2, 60), note(1, 1.5, 60), note(3, 4, 60), note(3, 5, 60), note(6, 6, 60)]
    path = written(notes)
    kinds = [m.type for m in mido.MidiFile(path) if m.type.startswith("note")]
    assert kinds == ["note_on", "note_off"] * 4
    spans = [(n.onset_s, n.offset_s) for n in read_notes(path)]
    assert np.allclose(spans, [(0, 1), (1, 2), (3, 5), (6, 6)], atol=1e-3)


def test_a_note_in_tune_is_not_bent(written):
    path = written([note(0, 1, 60.004)], bends=True)
    assert not messages(path, "pitchwheel")
    controls = [(m.control, m.value) for m in messages(path, "control_change")]
    assert controls[:3] == [(101, 0), (100, 0), (6, 2)]


def test_bends_follow_a_wide_slide_and_are_reset(written):
    slide = np.linspace(-350, 350, 50)
    path = written([note(0.5, 1, 60.2, contour_cents=tuple(slide)), note(1, 2, 62)], bends=True)
    (instrument,) = pretty_midi.PrettyMIDI(str(path)).instruments
    (declared,) = [c.value for c in instrument.control_changes if c.number == 6]
    *bends, reset = instrument.pitch_bends
    assert declared == 4
    assert [b.pitch / 8192 * 400 for b in bends] == pytest.approx(slide + 20, abs=2)
    assert (reset.pitch, reset.time) == pytest.approx((0, 1))
    first, second = read_notes(path)
    assert first.contour_cents == pytest.approx(slide, abs=2)
    assert second.frequency_hz == pytest.approx(note(1, 2, 62).frequency_hz)


def test_a_chord_is_bent_note_by_note_and_avoids_the_drums(written):
    notes = [note(0, 1, 50 + k + 0.3 * (-1) ** k) for k in range(15)]
    heard = read_notes(written(notes, bends=True))
    assert [n.frequency_hz for n in heard] == pytest.approx([n.frequency_hz for n in notes], 1e-4)
    assert len(read_notes(written([note(0, 1, 40 + k) for k in range(40)], bends=True))) == 40
