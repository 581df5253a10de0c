"""What a MIDI file states of bars, tempos and rhythms is what its score has."""

from fractions import Fraction
from itertools import groupby, pairwise

import mido
import numpy as np
import pytest
from click.testing import CliRunner
from music21 import converter

import gpseg
from gpseg.cli.main import group
from gpseg.commands.export.music import Music
from gpseg.commands.writing.arrangement import Arrangement
from gpseg.dsp.roll import Roll
from gpseg.music.written_time import CROTCHET
from gpseg.notation.quantise import quantise


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sequence(edges, metres=((0, "4/4"),), tempos=((0, 100),), gate=1.0, ticks=480):
    """Write a.mid: a tune whose notes run from each edge to the next. Times are in crotchets."""
    events = [(at, mido.MetaMessage("set_tempo", tempo=round(60e6 / bpm))) for at, bpm in tempos]
    for at, metre in metres:
        upper, lower = map(int, metre.split("/"))
        events.append((at, mido.MetaMessage("time_signature", numerator=upper, denominator=lower)))
    for number, (start, end) in enumerate(pairwise(edges)):
        pitch = 67 + 2 * (number % 4)
        events.append((start, mido.Message("note_on", note=pitch)))
        events.append((start + gate * (end - start), mido.Message("note_off", note=pitch)))
    track, now = mido.MidiTrack(), 0
    for at, message in sorted(events, key=lambda event: event[0]):
        track.append(message.copy(time=int(at * ticks + 1e-6) - now))
        now += track[-1].time
    mido.MidiFile(tracks=[track], ticks_per_beat=ticks).save("a.mid")


def read(path="a.mid"):
    """A file's grid, the timing of its notes, and its written bars."""
    music = Arrangement.of(Music.of(path).transcription)
    timing = quantise(Roll.of(music.notes), music.grid)
    return music.grid, timing, music.grid.written_bars(timing.starts[0], timing.ends[-1])


def signatures(bars):
    return [(next(own).number, str(metre)) for metre, own in groupby(bars, lambda bar: bar.metre)]


def steps(*lengths, times=1):
    return np.cumsum([0, *map(Fraction, lengths * times)]).astype(float)


def summary(*words):
    result = CliRunner().invoke(group, ["export", "a.mid", "-f", "beats", "--force", *words])
    assert result.exit_code == 0, result.output
    return result.output


@pytest.mark.parametrize(("gate", "ticks"), [(1, 480), (0.95, 480), (0.8, 960), (1, 96)])
@pytest.mark.parametrize(
    ("bpm", "lengths"),
    [
        (220, ["1/3"] * 6),
        (100, ["2/3", "2/3", "2/3", 1, 1]),
        (144, ["1/8"] * 8 + [1]),
        (50, ["1/16"] * 8 + ["1/2", "3/4", "1/4"]),
        (132, ["2/3", "1/3", "1/3", "1/3", "1/3"]),
        (90, ["1/5"] * 5 + ["1/7"] * 7 + ["1/4"] * 12),
        (120, ["3/4"] * 4 + [1]),
    ],
)
def test_entered_notes_keep_their_places_and_lengths(bpm, lengths, gate, ticks):
    edges = steps(*lengths, times=4)
    sequence(edges, tempos=[(0, bpm)], gate=gate, ticks=ticks)
    _, timing, _ = read()
    assert timing.is_exact.all()
    assert timing.starts / CROTCHET == pytest.approx(edges[:-1])
    assert timing.ends / CROTCHET == pytest.approx(edges[1:])


def test_an_entered_rest_is_kept():
    sequence(steps(1, times=8), gate=0.75)
    _, timing, _ = read()
    assert set(timing.ends - timing.starts) == {0.75 * CROTCHET}


def test_notes_that_sound_for_a_third_of_their_length_make_no_triplets():
    sequence(steps("1/2", times=16), gate=1 / 3)
    assert not (read()[1].ends % (CROTCHET // 8)).any()


def test_a_note_of_a_nonuplet_ends_on_one_of_its_places():
    sequence(steps(*["1/9"] * 7, "2/9", 1, times=4), gate=0.44)
    _, timing, _ = read()
    assert not (timing.ends[timing.starts % CROTCHET > 0] % (CROTCHET // 9)).any()


CHANGES = [(0, "1/8"), (0.5, "6/8"), (6.5, "7/8"), (10, "29/32"), (13.625, "2/2")]
SIGNATURES = [(0, "6/8"), (3, "7/8"), (4, "29/32"), (5, "2/2")]


@pytest.mark.parametrize(
    "way", [[], [("b.json", {}), ("c.mid", {})], [("b.mid", {"quantize": True})]], ids=str
)
def test_every_metre_and_an_upbeat_are_kept_from_file_to_file(way):
    edges = [*np.arange(0, 13.6, 0.5), *(13.625 + np.arange(9))]
    sequence(edges, CHANGES, [(0, 100), (10, 61)])
    path = "a.mid"
    for following, options in way:
        gpseg.export(path, path := following, **options)
    grid, timing, bars = read(path)
    assert signatures(bars) == SIGNATURES
    assert (bars[0].end - bars[0].start, bars[0].is_upbeat) == (CROTCHET / 2, True)
    assert timing.starts / CROTCHET == pytest.approx(edges[:-1])
    assert [mark.crotchets_a_minute for mark in grid.tempo_marks(bars)] == [100, 61]


def test_the_score_has_the_files_bars_tuplets_and_tempos():
    edges = steps("1/2", *["1/2"] * 6, "2/3", "2/3", "2/3", "2/3", "1/3", 1, 2, 2, 2, 2)
    sequence(edges, [(0, "1/8"), (0.5, "6/8"), (3.5, "4/4")], [(0, 60), (7.5, 144)])
    gpseg.export("a.mid", "b.musicxml")
    staff = converter.parse("b.musicxml", forceSource=True).parts[0]
    assert [bar.quarterLength for bar in staff["Measure"]] == [0.5, 3, 4, 4, 4]
    flat = staff.flatten()
    assert [float(note.offset) for note in flat.notes] == pytest.approx(edges[:-1])
    counted = [each.durationNormal.type for note in flat.notes for each in note.duration.tuplets]
    assert counted == ["quarter"] * 3 + ["eighth"] * 2
    marks = [(mark.offset, mark.getQuarterBPM()) for mark in flat["MetronomeMark"]]
    assert marks == [(0, 60), (7.5, 144)]


def test_an_excerpt_keeps_its_bars_and_their_numbers():
    sequence([*np.arange(0, 13.6, 0.5), *(13.625 + np.arange(9))], CHANGES)
    gpseg.export("a.mid", "b.json", start=0.6 * 6.4)
    assert signatures(read("b.json")[2]) == SIGNATURES[1:]


def test_silence_before_the_music_is_no_bar():
    sequence(11 + steps(1, times=9))
    _, _, (upbeat, first, _) = read()
    assert (upbeat.number, upbeat.end - upbeat.start, first.number) == (0, CROTCHET, 1)


def test_a_downbeat_moves_the_bar_lines_and_leaves_the_notes_exact():
    sequence(steps("1/2", "1/3", "1/3", "1/3", "1/2", times=6))
    gpseg.export("a.mid", "b.json", downbeat=0.6 * 4.5)
    _, timing, bars = read("b.json")
    assert timing.is_exact.all()
    assert [bar.start / CROTCHET for bar in bars[:3]] == [0, 0.5, 4.5]


def test_a_new_tempo_is_marked_and_a_ritardando_is_not():
    slowing = [(56 + beat, 140 - 6 * beat) for beat in range(8)]
    sequence(steps(1, times=64), tempos=[(0, 70), (32, 140), *slowing])
    grid, _, bars = read()
    marks = [(mark.tick / CROTCHET, mark.crotchets_a_minute) for mark in grid.tempo_marks(bars)]
    assert (marks, grid.fermatas) == ([(0, 70), (32, 140)], ())


def test_a_slowed_last_beat_is_a_fermata():
    sequence([*steps(1, "1/2", times=7), 12], [(0, "6/8")], [(0, 60), (10.5, 28)])
    grid, _, bars = read()
    assert (signatures(bars), grid.fermatas) == ([(1, "6/8")], (12 * CROTCHET,))
    assert len(grid.tempo_marks(bars)) == 1


@pytest.mark.parametrize("bpm", [160, 120, 66])
def test_playing_to_a_click_keeps_the_click(bpm):
    edges = steps(1, "1/2", "1/2", 1, 2, 1, times=8)
    loose = edges + np.random.default_rng(0).normal(0.01, 0.015, len(edges)) * bpm / 60
    sequence(abs(loose), [(0, "3/4")], [(0, bpm)])
    _, timing, bars = read()
    assert signatures(bars) == [(1, "3/4")]
    assert timing.starts / CROTCHET == pytest.approx(edges[:-1])
    assert "the bars are the file's own" in summary()


def test_swung_playing_to_a_click_is_written_in_quavers():
    edges = steps("0.65", "0.35", times=32)
    sequence(abs(edges + np.random.default_rng(0).normal(0, 0.02, len(edges))))
    grid, timing, _ = read()
    assert grid.swing == pytest.approx(0.65, abs=0.03)
    assert set(np.diff(timing.starts)) == {CROTCHET / 2}


def test_free_playing_is_tracked_unless_the_user_says_otherwise():
    sequence(np.cumsum(np.random.default_rng(0).normal(1.17, 0.03, 60)), tempos=[(0, 120)])
    assert Music.of("a.mid").transcription.beats is None
    assert "--bars stated keeps the file's" in summary()
    assert "120 bpm in 4/4" in summary("--bars", "stated")


def test_a_chosen_tempo_that_is_set_aside_is_named():
    sequence(np.cumsum(np.random.default_rng(0).normal(1.17, 0.03, 60)))
    with pytest.warns(gpseg.GpsegWarning, match="set aside"):
        gpseg.export("a.mid", "b.beats.csv")


def test_a_file_in_bars_of_one_beat_states_no_bars():
    sequence(steps(1, times=24), [(0, "1/4")])
    assert Music.of("a.mid").transcription.beats is None


def test_an_upbeat_is_no_change_of_metre():
    sequence(steps(1, times=13), [(0, "1/4"), (1, "3/4")])
    assert {str(bar.metre) for bar in Music.of("a.mid").transcription.bars} == {"3/4"}
    assert "changes" not in summary()


def test_bars_may_be_found_in_spite_of_the_file():
    sequence(steps(1, times=24))
    assert "found from the notes;" in summary("--bars", "found")
    unmarked = Music.of("a.mid").transcription.notes
    with pytest.raises(gpseg.ConfigError, match="states no bars"):
        gpseg.export(unmarked, "b.beats.csv", bars="stated")
