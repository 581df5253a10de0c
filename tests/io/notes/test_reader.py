import random
import warnings
from contextlib import suppress

import numpy as np
import pytest

from gpseg.commands.segment.formats import save
from gpseg.errors import GpsegWarning, InputError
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
        ("onset_ms,offset_ms,pitch\n0,100,60\n", "cannot tell the columns apart"),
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
