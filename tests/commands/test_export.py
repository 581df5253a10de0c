"""``export``: corrections, parts, a MIDI file's own bars, the recording, and what is never lost."""

import csv
import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import mido
import numpy as np
import pytest
import soundfile

import gpseg
from gpseg.batch.drafts import Recap
from gpseg.batch.receipts import Receipt, add_receipt
from gpseg.commands.export.formats import FORMATS
from tests.sounds import RATE, hz, play
from tests.transcriptions import bare, fitted, note

SCALE = [(0.5 * n, 0.5 * n + 0.45, p) for n, p in enumerate([60, 62, 64, 65, 67, 69, 71, 72])]


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pitches(path):
    return [each.pitch_midi for each in gpseg.load_notes(path)]


def rows(path):
    with open(path, encoding="utf-8") as file:  # noqa: PTH123
        return list(csv.DictReader(file))


def sequence(path, tracks, bpm=100, meter=(3, 4), key="Eb"):
    """A MIDI file of tracks that are each a name, a program, and chords with their ticks."""
    file = mido.MidiFile(ticks_per_beat=480)
    file.add_track().extend([
        mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm)),
        mido.MetaMessage("time_signature", numerator=meter[0], denominator=meter[1]),
        mido.MetaMessage("key_signature", key=key),
    ])  # fmt: skip
    for channel, (name, program, chords) in enumerate(tracks):
        track = file.add_track(name)
        track.append(mido.Message("program_change", channel=channel, program=program))
        for chord, ticks in chords:
            track += [mido.Message("note_on", channel=channel, note=key) for key in chord]
            for count, key in enumerate(chord):
                track.append(
                    mido.Message("note_off", channel=channel, note=key, time=ticks * (not count))
                )
    file.save(path)


def test_an_edited_table_to_every_format(gpseg_command, tmp_path):
    soundfile.write("song.wav", play(SCALE), RATE)
    gpseg.save([note(*row) for row in SCALE], "song.csv")
    table = (tmp_path / "song.csv").read_text()
    edits = ",62,D4,", ",63,D4,", ",64,E4,", ",64,F#4,", "392.00", "440"
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        table = table.replace(old, new)
    (tmp_path / "song.csv").write_text(table)
    options = "-f", ",".join(FORMATS), "--original", ".", "-c", "guitar", "--json"
    line = json.loads(gpseg_command("export", "song.csv", *options).stdout)
    assert (line["notes"], len(line["files"])) == (8, len(FORMATS) + 1)
    mended = [60, 63, 66, 65, 69, 69, 71, 72]
    for ending in (".mid", ".csv", ".json", ".notes.txt"):
        assert pitches(f"gpseg-out/song{ending}") == mended
    assert [int(row["pitch_midi"]) for row in rows("gpseg-out/song.notation.csv")] == mended
    assert all(row["fret"] for row in rows("gpseg-out/song.notation.csv"))
    assert gpseg.load_result("gpseg-out/song.json").source.path == str(tmp_path / "song.wav")
    assert soundfile.info("gpseg-out/song.compare.wav").frames == soundfile.info("song.wav").frames


@pytest.mark.filterwarnings("ignore:.*disagree")
def test_a_frequency_from_a_textbook_corrects_a_sharp_recording(tmp_path):
    gpseg.save([note(onset, offset, pitch + 0.25) for onset, offset, pitch in SCALE], "a.csv")
    (tmp_path / "a.csv").write_text(
        (tmp_path / "a.csv").read_text().replace(f"{hz(62.25):.2f}", "311.1")
    )
    assert pitches("a.csv")[:3] == [60, 63, 64]


def test_an_input_is_never_replaced(gpseg_command, tmp_path):
    gpseg.save([note(0, 1, 60)], "a.csv")
    before = (tmp_path / "a.csv").read_bytes()
    done = gpseg_command("export", "a.csv", "-f", "csv", "-o", ".", "--force", status=1)
    assert "is an input" in done.stderr
    soundfile.write("a.compare.wav", play(SCALE), RATE)
    over_original = "-f", "wav", "-o", ".", "--force", "--original", "a.compare.wav"
    assert "is an input" in gpseg_command("export", "a.csv", *over_original, status=1).stderr
    with pytest.raises(gpseg.OutputError, match="is an input"):
        gpseg.export("a.csv", tmp_path / "a.csv", start=0.5)
    assert (tmp_path / "a.csv").read_bytes() == before
    assert gpseg_command("export", "a.csv", "-o", "-").stdout.encode() == before
    assert "--original" in gpseg_command("export", "a.csv", "-f", "wav", status=2).stderr


@pytest.mark.filterwarnings("ignore:.*disagree")
@pytest.mark.parametrize("tuning", [0, -1.1, 3.4])
@pytest.mark.parametrize("has_names", [True, False])
@pytest.mark.parametrize("field", ["pitch_midi", "note", "frequency_hz"])
def test_the_odd_one_out_in_a_result_is_the_edit(tmp_path, field, has_names, tuning):
    notes = [replace(note(*row), frequency_hz=hz(row[2] + tuning + 0.1)) for row in SCALE]
    gpseg.save(replace(bare(notes), tuning_hz=hz(69 + tuning)), "a.json")
    record = json.loads((tmp_path / "a.json").read_text())
    for each in record["notes"] * (not has_names):
        del each["note"]
    edits = {"pitch_midi": 63, "note": "Eb4", "frequency_hz": round(hz(63 + tuning), 1)}
    record["notes"][1][field] = edits[field]
    record["written"] = {"record_sha256": "that of the file before the edit"}
    (tmp_path / "a.json").write_text(json.dumps(record))
    first, edited, *rest = gpseg.load_result("a.json")
    assert [first, *rest] == [notes[0], *notes[2:]]
    assert edited.pitch_midi == 63
    assert edited.frequency_hz == pytest.approx(hz(63 + tuning), rel=0.01)


@pytest.mark.filterwarnings("error")
def test_a_result_that_no_one_has_touched_is_never_corrected(tmp_path):
    gpseg.save(
        [replace(note(0, 1, 60), frequency_hz=hz(65)), note(1, 2, 60), note(2, 3, 60)], "a.json"
    )
    add_receipt(tmp_path / "a.json", Receipt(None, "", {}, "", Recap("", {}, [], [], [])))
    assert pitches("a.json") == [60, 60, 60]


def test_resynth_plays_the_edit_of_a_result(tmp_path):
    gpseg.save(fitted(tmp_path / "x.wav", [(0.1, 0.9, 57)])[0], "a.json")
    text = (tmp_path / "a.json").read_text()
    (tmp_path / "a.json").write_text(text.replace('"pitch_midi":57', '"pitch_midi":60'))
    sound, rate = gpseg.resynth("a.json")
    assert abs(np.fft.rfft(sound, rate)).argmax() == pytest.approx(hz(60), rel=0.02)
    (tmp_path / "a.json").write_text(text.replace(":57", ":60").replace('"A3"', '"G5"'))
    with pytest.raises(gpseg.InputError, match=r"note 1: .* all differ"):
        gpseg.load_result("a.json")


def test_a_tables_parts_become_staves_and_tracks(tmp_path):
    lines = ["onset,offset,pitch,part"]
    for onset, offset, pitch in SCALE:  # the parts cross, so pitch alone would not tell them
        lines += [f'{onset},{offset},{pitch},"=up, <b>"', f"{onset},{offset},{125 - pitch},down"]
    (tmp_path / "a.csv").write_text("\n".join([*lines, "4,4.5,40,"]))
    for name in ("b.musicxml", "b.mid", "b.csv", "b.notation.csv", "b.tab.txt"):
        gpseg.export("a.csv", name)
    names = [each.text for each in ElementTree.parse("b.musicxml").iter("part-name")]
    assert names == ["=up, <b>", "down"]
    assert [row["part"] for row in rows("b.notation.csv")] == ["1", "2"] * 8 + ["2"]
    assert [row["part"] for row in rows("b.csv")][-3:] == ["'=up, <b>", "down", ""]
    played = gpseg.load_notes("b.mid")
    assert [n.pitch_midi for n in played if n.part != "down"] == [row[2] for row in SCALE]
    gpseg.export("a.csv", "b.mid", parts=1)
    assert len(mido.MidiFile("b.mid").tracks) == 1


def test_a_sequenced_file_keeps_its_bars_key_and_instruments():
    tune = [([75], 960), ([77], 240), ([79], 240)] * 4
    sequence("a.mid", [("Cello", 42, [([51], 1440)] * 4), ("Flute", 73, tune)])
    for name in ("b.notation.csv", "b.musicxml", "b.mid"):
        gpseg.export("a.mid", name, tempo="auto")
    flute = [row for row in rows("b.notation.csv") if row["part"] == "1"]
    assert [(row["bar"], float(row["beat"]), row["spelling"]) for row in flute[3:6]] == [
        ("2", 1, "Eb5"), ("2", 3, "F5"), ("2", 3.5, "G5"),
    ]  # fmt: skip
    score = ElementTree.parse("b.musicxml")
    assert [each.text for each in score.iter("midi-program")] == ["74", "43"]
    assert (score.findtext(".//fifths"), score.findtext(".//beats")) == ("-3", "3")
    messages = list(mido.MidiFile("b.mid"))
    assert [m.program for m in messages if m.type == "program_change"] == [73, 42]
    assert {m.tempo for m in messages if m.type == "set_tempo"} == {600_000}


def test_a_downbeat_moves_the_bar_lines_of_a_file_and_keeps_its_beat():
    sequence("a.mid", [("Flute", 73, [([75], 240), ([77], 240)] * 12)], bpm=50)
    gpseg.export("a.mid", "b.beats.csv", downbeat=1.2)
    beats = {round(float(row["time_s"]), 1): row["beat"] for row in rows("b.beats.csv")}
    assert [beats[time_s] for time_s in (1.2, 2.4, 3.6, 4.8)] == ["1", "2", "3", "1"]


def test_a_slip_in_a_time_does_not_start_a_score_of_days():
    notes = [note(0, 1, 60), note(900_000, 900_001, 62)]
    with pytest.raises(gpseg.InputError, match="limit of 12 hours"):
        gpseg.export(notes, "a.musicxml")
    gpseg.export(notes, "a.csv")
    assert pitches("a.csv") == [60, 62]


def test_a_remark_may_have_line_breaks(tmp_path):
    table = 'onset,offset,pitch,remark\n0,1,60,"too\n""low""?"\n1,2,62,5" reel\n2,3,64,7"\n'
    (tmp_path / "a.csv").write_text(table)
    assert pitches("a.csv") == [60, 62, 64]
    (tmp_path / "a.csv").write_text(f"{table}3,4,H2,")
    with pytest.raises(gpseg.InputError, match="line 6"):
        pitches("a.csv")


def test_a_pianos_two_tracks_are_its_hands():
    sequence("a.mid", [("R", 0, [([72], 480)] * 6), ("L", 0, [([48, 55], 1440)] * 2)])
    gpseg.export("a.mid", "b.musicxml")
    score = ElementTree.parse("b.musicxml")
    assert (len(score.findall("part")), score.findtext(".//staves")) == (1, "2")


@pytest.mark.parametrize("beat_s", [0.66, 0.75])
def test_a_tempo_that_the_notes_ignore_is_not_believed(beat_s):
    gpseg.save([note(beat_s * n, beat_s * (n + 0.9), 60 + n % 4) for n in range(24)], "a.mid")
    gpseg.export("a.mid", "b.beats.csv")
    times_s = [float(row["time_s"]) for row in rows("b.beats.csv")]
    assert times_s[5] - times_s[4] == pytest.approx(beat_s, abs=0.02)


def test_a_result_finds_its_recording_or_says_why_not(tmp_path):
    gpseg.save(fitted(tmp_path / "x.wav", start_s=0.1)[0], "a.json")
    gpseg.export("a.json", "a.compare.wav", end=1.1)
    assert soundfile.info("a.compare.wav").duration == pytest.approx(1.0)
    (tmp_path / "x.wav").rename("y.wav")
    with pytest.raises(gpseg.InputError, match="is gone"):
        gpseg.export("a.json", "a.compare.wav")
    with pytest.warns(gpseg.GpsegWarning, match="notes alone"):
        gpseg.export("a.json", "a.png")
    gpseg.export("a.json", "b.compare.wav", end=1.1, original="y.wav")
    assert (tmp_path / "a.compare.wav").read_bytes() == (tmp_path / "b.compare.wav").read_bytes()


def test_a_result_gives_the_score_that_its_run_would_have(gpseg_command, tmp_path):
    soundfile.write("a.wav", play(SCALE), RATE)
    direct = gpseg_command("segment-mono", "a.wav", "-f", "notation", "-o", "-").stdout
    gpseg_command("segment-mono", "a.wav", "-f", "csv")
    (tmp_path / "gpseg-out/a.csv").write_text("onset,offset,pitch\n")
    done = gpseg_command("export", "gpseg-out", "-f", "notation", "-o", "-")
    assert done.stdout == direct
    assert len(list(csv.DictReader(io.StringIO(direct)))) == len(SCALE)
    assert "a.csv has been edited" in done.stderr


@pytest.mark.parametrize("name", sorted(set(FORMATS) - {"wav"}))
def test_no_notes_give_every_format(tmp_path, name):
    gpseg.export([], path := tmp_path / f"a{FORMATS[name].suffix}")
    assert bool(path.read_bytes()) == (name not in ("audacity", "mir_eval", "sv"))


def test_a_channel_needs_a_recording():
    with pytest.raises(gpseg.ConfigError, match="channel is the recording's"):
        gpseg.export([note(0, 1, 60)], "a.png", channel=2)
