import random
from dataclasses import replace

import mido
import pytest

import gpseg
from gpseg.io.notes.reader import read_notes
from gpseg.music.bars import Markings
from gpseg.music.notes import Note
from tests.io.page.driver import opened, write
from tests.transcriptions import bare


def played(path):
    """A MIDI file's messages, each with its time in seconds."""
    now_s, heard = 0.0, []
    for message in mido.MidiFile(path, charset="utf-8"):
        now_s += message.time
        if message.type not in ("time_signature", "end_of_track"):
            heard.append((str(message.copy(time=0)), now_s))
    return sorted(heard)


def test_unedited_downloads_are_the_files_that_gpseg_writes(browser, tmp_path):
    draw, notes = random.Random(0), []
    for onset_s in sorted(draw.uniform(0, 200) for _ in range(300)):
        pitch, length_s = draw.randrange(57, 63), draw.choice([1e-6, draw.uniform(0.1, 4)])
        hz = 440 * 2 ** ((pitch + draw.uniform(-0.4, 0.4) - 69) / 12)
        more = draw.random(), draw.randrange(1, 128), (), draw.choice([None, 0.0, length_s / 3])
        notes += [Note(onset_s, onset_s + length_s, hz, pitch, *more)] * draw.choice([1, 1, 2])
    found = replace(bare(notes, 210.0, "/music/Étude & 曲.wav", instrument=25), key="Eb major")
    found = replace(found, markings=Markings(keys=((0.0, found.tonality),)))
    gpseg.save(found, tmp_path / "own.csv")
    gpseg.save(found, tmp_path / "own.mid", tempo=96)
    with opened(browser, write(tmp_path, found, tempo_bpm=96)) as editor:
        table, midi = editor.download("CSV"), editor.download("MIDI")
    assert table.read_bytes() == (tmp_path / "own.csv").read_bytes()
    (messages, times_s), (own, own_s) = (
        zip(*played(path), strict=True) for path in (midi, tmp_path / "own.mid")
    )
    assert messages == own and times_s == pytest.approx(own_s, abs=0.001)


def test_an_edit_reads_back_in_the_pages_tuning_and_under_its_title(browser, tmp_path):
    notes = [Note(i, i + 0.5, 415 * 2 ** (i / 12), 69 + i) for i in range(4)]
    page = write(tmp_path, replace(bare(notes, path=None), tuning_hz=415.0), title="Why/not?")
    with opened(browser, page) as editor:
        editor.press("e ArrowRight Shift+ArrowUp")
        table, midi, record = map(editor.download, ("CSV", "MIDI", "JSON"))
    assert (table.name, midi.name) == ("Why_not_.edited.csv", "Why_not_.edited.mid")
    gpseg.export(record, tmp_path / "song.chart.txt")
    assert (tmp_path / "song.chart.txt").read_text().startswith("Why/not?")
    for path in table, midi, record:
        assert [note.pitch_midi for note in read_notes(path)] == [81, 70, 71, 72]
    assert read_notes(table)[0].frequency_hz == 830
