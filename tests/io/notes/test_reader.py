import random
import warnings
from contextlib import suppress

import numpy as np
import pytest

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.commands.export.saving import save
from gpseg.io.notes.reader import read_notes
from tests.transcriptions import bare, note


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "x.csv").write_bytes(text.encode(encoding))
        return read_notes(tmp_path / "x.csv")

    return read


def assert_is_the_tune(notes):
    rows = [(n.onset_s, n.offset_s, n.frequency_hz, n.pitch_midi) for n in notes]
    assert np.allclose(rows, [(0.5, 1.25, 220, 57), (1.5, 2, 440, 69)], atol=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "onset,offset,pitch\n0.5,1.25,57\n1.5,2,69\n",
        "pitch_midi,offset_s,onset_s\r\n69,2,1.5\r\n\r\n57,1.25,0.5\r\n,,\r\n",
        "sep=;\nMy tune\nStart (s);End (s);Note\n0,5;1,250;A3\n1,5;2;A4",
        '"onset","offset","frequency"\n"0,5","1,25","220"\n"1,5","2","440"\n',
        "OnsetTime\tOffsetTime\tMidiPitch\n0.5\t1.25\t57\n1.5\t2\t69\n",
        "start_time_s,end_time_s,pitch_midi,velocity,pitch_bend\n.5,1.25,57,9,1,1\n1.5,2,69,9,0",
        "TIME,VALUE,DURATION,LEVEL,LABEL\n0.5,220,0.75,0.8,x\n1.5,440,0.5,1,y\n",
        "# onset offset pitch\n5e-1 1.25 57\n# a remark\n1.5   2  69\n",
        "0.5\t1.25\t220.0\n1.5\t2\t440.0\n",
        "0,5 1,25 220\n1,5 2 440\n",
        "onset_ms,offset_ms,pitch\n500,1250,57\n1500,2000,69\n",
        "Start (ms);Duration;Note\n500;750;A3\n1500;500;A4\n",
        "onset_beat,duration_beat,onset_sec,duration_sec,pitch\n1,2,.5,.75,57\n3,1,1.5,.5,69",
        "start,end,note\n0:00.5,0:01.25,A3\n0:00:01.5,0:02,A4\n",
        "note,start,end,pitch\n1,0.5,1.25,57\n2,1.5,2,69\n",
        "| onset | offset | pitch |\n|---|---|---|\n| 0.5 | 1.25 | 57 |\n| 1.5 | 2 | 69 |\n",
        "# onset,offset,note,velocity\n0.5\t1.25\t57.0\t80.0\n1.5\t2.0\t69.0\t80.0\n",
        "0.5,220,0.75\n1.5,440,0.5\n",
        "0.5\t\t220.0\t\t0.75\n1.5\t\t440.0\t\t0.5\n",
        "0.5,220,0.75,0.8\n1.5,440,0.5,0.8\n",
        "0.5,220,0.75,0.8,\n1.5,440,0.5,0.8,a label\n",
        "0.4\t\n57.000000\t0.5\t1.25\n69.000000\t1.5\t2.0\n2.1\t\n",
        "A3,0.5,1.25\nA4,1.5,2\n",
        "0.5\t1.25\tA3\n\\\t200\t240\n1.5\t2\tA4\n",
    ],
)
@pytest.mark.filterwarnings("error")
def test_spellings_of_one_table(table, text):
    assert_is_the_tune(table(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(table, encoding):
    assert_is_the_tune(table("Étude\nonset,offset,pitch\n0.5,1.25,57\n1.5,2,69\n", encoding))


@pytest.mark.parametrize(
    "ending", [".csv", ".mid", ".json", ".labels.txt", ".notes.txt", ".sv.csv"]
)
def test_gpseg_reads_what_it_writes_whatever_the_name(tmp_path, ending):
    save(bare([note(0.5, 1.25, 57), note(1.5, 2, 69)]), tmp_path / f"x{ending}")
    read = read_notes((tmp_path / f"x{ending}").rename(tmp_path / "renamed"))
    assert_is_the_tune(getattr(read, "notes", read))


def test_a_bare_column_that_could_be_either_is_read_with_a_warning(table):
    with pytest.warns(GpsegWarning, match="read as MIDI numbers"):
        assert_is_the_tune(table("0.5,1.25,57\n1.5,2,69\n"))
    with pytest.warns(GpsegWarning, match="read as Hz"):
        assert table("0.5\t1\t82.407\n")[0].name == "E2"


def test_a_pitch_edited_without_its_frequency_is_pointed_out(table):
    text = "onset_s,offset_s,pitch_midi,frequency_hz\n0,1,57,220\n1,2,57,220\n2,3,58,{}\n"
    with pytest.warns(GpsegWarning, match="line 4: the pitch and the frequency disagree"):
        table(text.format(220))
    assert table(text.format(""))[2].frequency_hz == pytest.approx(233.08, abs=0.01)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("0.5,0.75,220\n1.5,0.5,440\n", "read as onset, duration, pitch"),
        ("0.5,220,1.25\n1.5,440,2\n", "read as onset, pitch, offset"),
        ("0.5,1.25,220,80\n1.5,2,440,80\n", "read as onset, offset, pitch, velocity"),
        (
            "start_time,end_time,instrument,note,start_beat,end_beat,note_value\n"
            "22050,55125,1,57,0,1,Quarter\n66150,88200,1,69,1,1,Quarter\n",
            "samples at 44.1 kHz",
        ),
    ],
)
def test_what_had_to_be_assumed_is_said(table, text, doubt):
    with pytest.warns(GpsegWarning, match=doubt):
        assert_is_the_tune(table(text))


def test_long_notes_are_doubted_unless_the_header_says_seconds(table, recwarn):
    assert table("onset_s,offset_s,pitch\n0,900,60\n")[0].offset_s == 900
    assert not recwarn
    with pytest.warns(GpsegWarning, match="may be milliseconds, samples, frames"):
        table("onset,offset,pitch\n0,12,60\n12,30,62\n")


@pytest.mark.filterwarnings("ignore:.*the pitches were read")
@pytest.mark.parametrize("start_s", [0, 30, 58, 200, 3000])
@pytest.mark.parametrize("row", ["{0},{1},{3}", "{0},{4},{2}", "{3} {0} {1}", "{0}\t{1}\t{4}"])
def test_the_order_of_columns_is_found_when_times_look_like_pitches(table, row, start_s):
    rng = np.random.default_rng(start_s)
    lengths_s, pitches = rng.uniform(0.1, 1, 12), rng.integers(40, 80, 12)
    offsets_s = start_s + np.cumsum(lengths_s + 0.01)
    hz = 440 * 2 ** ((pitches - 69) / 12)
    columns = offsets_s - lengths_s, offsets_s, lengths_s, pitches, hz
    notes = table("\n".join(row.format(*values) for values in zip(*columns, strict=True)))
    assert [n.pitch_midi for n in notes] == list(pitches)
    assert [n.offset_s for n in notes] == pytest.approx(offsets_s)


@pytest.mark.filterwarnings("ignore:.*the frequency was used")
@pytest.mark.parametrize("tuning_hz", [440, 415, 452, 392])
@pytest.mark.parametrize("column", range(3))
@pytest.mark.parametrize(("pitch", "name"), [(68, "Ab4"), (70, "A#4"), (57, "A3")])
def test_the_odd_one_out_is_the_edit(table, tuning_hz, column, pitch, name):
    hz = tuning_hz * 2 ** ((pitch - 69) / 12)
    rows = [[69, "A4", tuning_hz] for _ in range(4)]
    rows[1][column] = (pitch, name, hz)[column]
    lines = [f"{at},{at + 1},{m},{n},{f}" for at, (m, n, f) in enumerate(rows)]
    notes = table("\n".join(["onset_s,offset_s,pitch_midi,note,frequency_hz", *lines]))
    assert [n.pitch_midi for n in notes] == [69, pitch, 69, 69]
    assert [n.frequency_hz for n in notes] == pytest.approx([tuning_hz, hz, tuning_hz, tuning_hz])


@pytest.mark.filterwarnings("error")
def test_a_whole_column_may_be_transposed(table):
    text = "onset,offset,pitch_midi,note,frequency_hz\n0,1,59,A3,220\n1,2,71,A4,440\n"
    assert [n.frequency_hz for n in table(text)] == pytest.approx([246.94, 493.88], abs=0.01)


def test_parts_follow_their_notes_into_order(tmp_path):
    path = tmp_path / "x.csv"
    path.write_text("onset;offset;pitch;instrument;part\n1,250;2;60;41;Vln. 1\n0;1;48;43;\n")
    notes = read_notes(path)
    assert [n.onset_s for n in notes] == [0, 1.25]
    assert [n.part for n in notes] == ["", "Vln. 1"]


def test_thousands_are_told_from_decimals(table):
    notes = table("onset;offset;pitch\n1,5;2,125;60\n1.200,5;1.201;60\n")
    assert [n.offset_s for n in notes] == [2.125, 1201]


def test_a_parts_name_in_a_code_page_is_a_guess(table):
    with pytest.warns(GpsegWarning, match="not UTF-8, so a part's name was guessed: 'Flûte'"):
        table("onset,offset,pitch,part\n0,1,60,Flûte\n", "cp1252")


def test_velocities_may_be_shares(table):
    notes = table("onset,offset,pitch,velocity\n0,1,60,0.5\n1,2,60,1\n2,3,60,\n")
    assert [n.velocity for n in notes] == [64, 127, 80]
    notes = table("onset,offset,pitch,velocity\n0,1,60,1.0\n1,2,60,90.0\n")
    assert [n.velocity for n in notes] == [1, 90]


def test_an_empty_table_has_no_notes(table):
    assert table("") == table("onset,offset,pitch\n") == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("onset,offset,pitch\n0,1,60\n2,x,60\n", "line 3: 'x' is not a number"),
        ("onset,offset,pitch\n2,1,60\n", "line 2: the note ends at 1 s, before"),
        ("onset,offset,pitch\n-1,1,60\n", "line 2: the onset, -1, is not from 0"),
        ("onset,offset,pitch\n0,1\n", "line 2: the pitch is missing"),
        ("onset,offset,pitch\n0,1,440\n", "head Hz as frequency_hz"),
        ("onset,offset,pitch\n0,5,1,5,60\n", "line 2: more cells than there are"),
        ("onset,offset,pitch\n0,1,nan\n", "'nan' is not a pitch"),
        (",220,0.4\n1,330,0.4\n", "line 1: '' is not a number"),
        ("a,b,c\n0,1,60\n", "cannot tell the columns apart"),
        ("0,1,60\n1,2,60\n3,2,60\n", "line 3: the note ends at 2 s, before"),
        ("onset,offset,pitch\n0,500,60\n", "typical note would last 500 s"),
        ("0,22050,60\n2205000,2227050,62\n", "typical note would last 22050 s"),
        ("start_tick,end_tick,pitch\n0,4,60\n", "'start_tick' counts ticks"),
        ("onset_beats,duration_beats,pitch\n0,1,60\n", "'onset_beats' counts beats"),
        ("FRAME,VALUE,DURATION\n0,220,9\n", "'FRAME' counts frames"),
        ("onset,offset,midi,note,hz\n0,1,60,E4,220\n", "line 2: .* all differ"),
        ("0.5,220,0.75\n", "cannot tell the columns apart"),
        ("onset,offset,pitch\n#DIV/0!,1,60\n", "line 2: '#DIV/0!' is not a number"),
        ("Dear diary,\nnothing today.\n", "no notes found"),
    ],
)
def test_errors_name_the_line_and_the_cause(table, text, cause):
    with pytest.raises(InputError, match=cause):
        table(text)


def test_damaged_tables_give_notes_or_a_clear_error(table):
    rng, read = random.Random(0), 0
    pieces = [*',;\t |"\n#-.0\\\0', "", "1e999", "9" * 400, "A4", "velocity", "duration", "٣"]
    seeds = "onset,offset,pitch,velocity\n0.5,1,60,80\n1,2,62.5,3\n", "0.5\t1\t220\n1\t2\t99\n"
    for _ in range(1500):
        text = list(rng.choice(seeds))
        for _ in range(rng.randint(1, 3)):
            text[rng.randrange(len(text))] = rng.choice(pieces)
        with suppress(InputError), warnings.catch_warnings(action="ignore", category=GpsegWarning):
            for n in table("".join(text)):
                assert 0 <= n.onset_s <= n.offset_s and 0 <= n.pitch_midi <= 127
                assert 1 <= n.velocity <= 127 and 7 < n.frequency_hz < 14000
                read += 1
    assert read > 100
