from xml.etree import ElementTree

import numpy as np
import pretty_midi
import pytest
from music21 import converter

import gpseg
from gpseg.commands.writing import score_writers
from gpseg.io.score.musicxml import to_musicxml
from gpseg.music.written_time import CROTCHET
from tests.pieces import accompaniment, performed, random_rows, written
from tests.transcriptions import note


@pytest.mark.parametrize(
    ("metre", "program", "parts"), [("4/4", 1, None), ("6/8", 26, None), ("3/2", 41, 2)]
)
def test_music21_reads_full_bars_and_the_same_notes(metre, program, parts):
    score = written(random_rows(program), metre, "Ab", program, parts=parts).score
    read = converter.parseData(to_musicxml(score, "x"), format="musicxml")
    for measure in read["Measure"]:
        assert (
            measure.paddingLeft + measure.duration.quarterLength
            == measure.barDuration.quarterLength
        )
    struck = {
        (score.bars[0].start + round(chord.offset * CROTCHET), each.nameWithOctave)
        for part in read.parts
        for chord in part.flatten().notes.getElementsNotOfClass("Harmony")
        for each in getattr(chord, "notes", [chord])
        if not each.tie or each.tie.type == "start"
    }
    assert struck == {(p.start, str(p.head).replace("b", "-")) for p in score.placed}


def test_an_accidental_lasts_to_the_bar_line():
    rows = [(beat, 1, pitch) for beat, pitch in enumerate([65, 65, 66, 67, 65, 66, 66, 67])]
    root = ElementTree.fromstring(to_musicxml(written(rows, key="G").score, "x"))
    marks = [each.findtext("accidental", "") for each in root.iter("note")]
    assert marks == ["natural", "", "sharp", "", "natural", "sharp", "", ""]


def test_a_title_stays_text(tmp_path):
    title, music = "<script>a & b</script>", written([(0, 1, 60)])
    assert (
        ElementTree.fromstring(to_musicxml(music.score, title)).findtext(".//work-title") == title
    )
    score_writers.sheet(tmp_path / "x", music, title)
    page = (tmp_path / "x").read_text("utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;a &amp; b" in page
    assert page.count('class="note"') == 2  # on paper, and for a phone


def test_tablature_shows_the_rhythm_by_spacing(tmp_path):
    music = written([(0, 1, 40), (1, 0.5, 41), (1.5, 0.5, 42)], "2/4", program=26)
    score_writers.tab(tmp_path / "x", music, "riff")
    lines = (tmp_path / "x").read_text().splitlines()
    assert lines[:3] == ["riff", "C major, 2/4, 120 bpm", "Tuning: E2 A2 D3 G3 B3 E4"]
    assert (lines[5], lines[-1]) == ("    1   2", "E |-0---1-2-|")


def midi_of(music, tmp_path, **options):
    gpseg.save(music, tmp_path / "x.mid", **options)
    file = pretty_midi.PrettyMIDI(str(tmp_path / "x.mid"))
    return file, sorted((n.start, n.pitch) for track in file.instruments for n in track.notes)


@pytest.mark.parametrize("first_s", [0.0, 0.06, 0.7, 31.0])
@pytest.mark.parametrize(
    ("beats", "parts", "upbeat"), [(4, (0, 0.5), 1), (2, (0, 1 / 3, 2 / 3), 0)]
)
def test_a_tempo_map_moves_the_bars_to_the_notes(tmp_path, first_s, beats, parts, upbeat):
    def time_of(beat):
        return first_s + 0.55 * beat + 0.2 * np.sin(beat / 5)

    notes = performed(accompaniment(8, beats, parts, upbeat, tonic=62), time_of)
    file, heard = midi_of(notes, tmp_path, tempo="auto", meter="4/4" if beats == 4 else "6/8")
    assert [at for at, _ in heard] == pytest.approx([n.onset_s for n in notes], abs=1e-3)
    downbeats_s = time_of(upbeat + beats * np.arange(1, 8))
    assert np.abs(file.get_downbeats() - downbeats_s[:, None]).min(axis=1).max() < 0.03
    assert [key.key_number for key in file.key_signature_changes] == [2]


def test_quantised_notes_lie_on_the_grid_and_parts_get_tracks(tmp_path):
    music = written(accompaniment(2), jitter_s=0.01)
    file, heard = midi_of(music.transcription, tmp_path, quantize=True, parts=4)
    assert len(file.instruments) == 4
    expected = sorted((0.5 + start / 2, pitch) for start, _, pitch in accompaniment(2))
    assert np.array(heard) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(("hours", "bpm"), [(1.5, 120), (24, 1000)])
def test_a_long_file_opens_in_pretty_midi(tmp_path, hours, bpm):
    gpseg.save([note(3600 * hours, 3600 * hours + 1, 60)], tmp_path / "x.mid", tempo=bpm)
    (heard,) = pretty_midi.PrettyMIDI(str(tmp_path / "x.mid")).instruments[0].notes
    assert heard.start == pytest.approx(3600 * hours, abs=0.006)
