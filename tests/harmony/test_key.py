from dataclasses import replace

import mido
import pytest

import gpseg
from gpseg.commands.harmony import in_given_key, with_chords_of_notes, with_key
from gpseg.commands.writing.formats import describe_rhythm
from gpseg.music.bars import Markings
from gpseg.music.tonality import Tonality
from tests.harmony.progressions import BAR_S, beats_of, notes_of
from tests.transcriptions import bare, note

MAJOR, MINOR = "C:maj A:min F:maj G:7 ", "A:min D:min E:7 A:min "


def song(*sections):
    """Each section is some chords, a bar each, and the semitones by which they are moved."""
    notes, bars = [], 0
    for labels, up in sections:
        start_s = BAR_S * bars
        notes += [
            replace(each, onset_s=each.onset_s + start_s, offset_s=each.offset_s + start_s)
            for each in notes_of(labels, up)
        ]
        bars += len(labels.split())
    music = bare(sorted(notes, key=lambda each: each.onset_s))
    return replace(music, beats=beats_of(bars), source=replace(music.source, end_s=BAR_S * bars))


def changes(music):
    return [(time_s / BAR_S, str(key)) for time_s, key in music.markings.keys]


@pytest.mark.parametrize("up", range(-5, 7, 2))
@pytest.mark.parametrize(("labels", "tonic", "is_minor"), [(MAJOR, 0, False), (MINOR, 9, True)])
def test_the_key_follows_a_transposition(labels, tonic, is_minor, up):
    music = with_key(song((2 * labels, up)))
    assert (music.tonality, changes(music)) == (Tonality.on((tonic + up) % 12, is_minor), [])


@pytest.mark.parametrize(
    ("pitches", "key"),
    [
        ([67, 71, 74, 72, 71, 69, 66, 69, 67], "G major"),
        ([62, 65, 69, 70, 69, 67, 65, 61, 62], "D minor"),
    ],
)
def test_a_lone_tune_has_its_key(pitches, key):
    assert with_key(bare([note(n, n + 0.9, pitch) for n, pitch in enumerate(pitches)])).key == key


def test_doubtful_notes_count_for_little():
    cadence = "C:maj F:maj G:7 C:maj"
    sure, stray = song((cadence, 0)), song((cadence, 6)).notes
    for confidence, sharps in ((0.3, 0), (1, -6)):
        notes = [*sure, *(replace(each, confidence=confidence) for each in 2 * stray)]
        mix = replace(sure, notes=tuple(sorted(notes, key=lambda each: each.onset_s)))
        assert with_key(mix, chords=()).tonality.sharps == sharps


@pytest.mark.parametrize(
    ("first", "up", "keys"),
    [
        (0, 2, ("C major", "D major")),
        (4, 1, ("E major", "F major")),
        (4, 2, ("E major", "F# major")),
    ],
)
def test_a_last_chorus_a_step_up_gets_its_own_key(first, up, keys):
    music = with_key(song((4 * MAJOR, first), (3 * MAJOR, first + up)))
    assert (music.key, changes(music)) == (keys[0], [(0, keys[0]), (16, keys[1])])


@pytest.mark.parametrize("away", [(3 * MAJOR, 7), (MINOR, 0), (MAJOR, 3)])
def test_a_passing_modulation_gets_no_change(away):
    music = with_key(song((3 * MAJOR, 0), away, (3 * MAJOR, 0)))
    assert (music.key, changes(music)) == ("C major", [])


def test_a_change_is_shown_and_spells_its_chords(tmp_path):
    music = with_chords_of_notes(song((4 * MAJOR, 4), (4 * MAJOR, 1)))
    assert " ".join(chord.name for chord in music.chords[12:20]) == "E C#m A B7 Db Bbm Gb Ab7"
    assert describe_rhythm(music.beats, music)[0].endswith("E major, then Db major from bar 17")
    music.save(tmp_path / "a.chart.txt")
    assert "Key of Db major\n 0:32   17 | Db " in (tmp_path / "a.chart.txt").read_text()
    gpseg.save(music.notes, tmp_path / "a.mid", tempo="auto", bpm=120, meter="4/4", downbeat=0)
    now_s, marked = 0, []
    for message in mido.MidiFile(tmp_path / "a.mid"):
        now_s += message.time
        if message.type == "key_signature":
            marked.append((round(now_s), message.key))
    assert marked == [(0, "E"), (32, "Db")]


def test_a_key_that_is_given_or_stated_is_not_guessed_again():
    music = song((4 * MAJOR, 4), (4 * MAJOR, 1))
    given = in_given_key(with_chords_of_notes(music), Tonality.parse("C#"))
    assert (with_key(given).key, changes(given)) == ("C# major", [(0, "C# major")])
    assert given.chords[16].name == "C#"
    stated = replace(music, markings=Markings(keys=((0, Tonality()), (8, Tonality(1)))))
    assert with_key(stated) == replace(stated, key="C major")


@pytest.mark.parametrize("notes", [[note(0, 1, 62)], [note(1, 1, 62)], [note(0, 1, 62)] * 2])
def test_one_note_has_a_key_and_none_has_none(notes):
    assert with_key(bare(notes)).key
    assert with_key(bare([])).key is None
