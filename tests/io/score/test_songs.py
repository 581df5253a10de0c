"""What a song's score has beside its notes: chords, drums, words, keys and long rests."""

from dataclasses import replace

import pytest
from music21 import converter

import gpseg
from gpseg.commands.writing.arrangement import Arrangement
from gpseg.io.score.drum_staff import stroke_of
from gpseg.io.score.marks import accidentals
from gpseg.io.score.musicxml import to_musicxml
from gpseg.music.bars import Markings
from gpseg.music.chords import QUALITIES, Chord, fifths_of_degree
from gpseg.music.drums import Hit, drum_of
from gpseg.music.score import Head, Measure, Symbol
from gpseg.music.tonality import Tonality
from tests.scores import in_parts, notes_of, on_beats, read_back, tree_of

TUNE = [(beat, 1, 67 + (0, 2, 4, 5)[beat % 4]) for beat in range(8)]


def at(beat):
    return 0.5 + beat / 2


def chord(start, end, label):
    return Chord.parse(at(start), at(end), label)


def symbols_of(staff):
    return [(each.offset, each.figure) for each in staff.flatten()["ChordSymbol"]]


def test_a_lead_sheet_has_the_chords_of_its_introduction_and_within_long_notes():
    chords = (
        chord(0, 4, "C:maj"),
        chord(4, 6, "A:min7/b3"),
        chord(6, 8, "Bb:7"),
        chord(12, 16, "F:maj"),
    )
    music = in_parts(("lead", 54, [(4, 4, 72), (12, 4, 69)]), ("bass", 34, TUNE), chords=chords)
    (staff,) = read_back(music, only="lead").parts
    assert symbols_of(staff) == [(0, "C"), (4, "Am7/C"), (6, "B-7"), (8, "N.C."), (12, "F")]
    assert notes_of(staff) == [(4, 4, 72), (12, 4, 69)]


def test_every_quality_of_chord_is_read_back_with_its_notes():
    chords = tuple(chord(n, n + 1, f"D:{quality}") for n, quality in enumerate(QUALITIES))
    music = replace(on_beats([(n, 1, 62) for n in range(len(chords))]), chords=chords)
    for read, (_, degrees) in zip(read_back(music)["ChordSymbol"], QUALITIES.values(), strict=True):
        meant = {(2 + 7 * fifths_of_degree(degree)) % 12 for degree in degrees.split()}
        assert set(read.pitchClasses) == meant, degrees


def test_a_strummed_guitar_gets_chord_symbols_and_a_tune_on_it_does_not():
    shapes = [(43, 47, 50, 55, 59, 67)] * 4 + [(48, 52, 55, 60, 64)] * 4
    strums = [(beat, 1, pitch) for beat, shape in enumerate(shapes) for pitch in shape]
    for rows, expected in ((strums, [(0, "G"), (4, "C")]), (TUNE, [])):
        staff, _ = read_back(on_beats(rows), config={"instrument": "guitar"}).parts
        assert symbols_of(staff) == expected


def test_drums_have_their_places_heads_stems_and_instruments():
    strokes = [(0, 36), (0, 42), (0.5, 42), (0.95, 38), (1, 38), (2, 36), (2, 49), (3, 45)]
    hits = tuple(Hit(at(beat), drum_of(key), key=key) for beat, key in strokes)
    root = tree_of(replace(on_beats(TUNE[:4]), hits=hits))
    sounds = {
        each.get("id"): each.findtext("midi-unpitched") for each in root.iter("midi-instrument")
    }
    written = [
        (
            int(sounds[note.find("instrument").get("id")]) - 1,
            "".join(each.text for each in note.find("unpitched")),
            note.findtext("notehead", "o"),
            note.findtext("stem"),
        )
        for note in root.iterfind(".//note[unpitched]")
    ]
    hihat, snare, kick = (42, "G5", "x", "up"), (38, "C5", "o", "up"), (36, "F4", "o", "down")
    crash, tom = (49, "A5", "x", "up"), (45, "B4", "o", "up")
    assert written == [hihat, hihat, snare, snare, crash, tom, kick, kick]
    assert root.findall("part")[1].findtext(".//sign") == "percussion"


def test_no_other_percussion_looks_like_a_drum_of_the_kit():
    kit = {stroke_of(key)[1:] for key in (*range(35, 58), 59)}
    assert not kit & {stroke_of(key)[1:] for key in (27, 58, *range(60, 88))}


def test_drums_alone_are_a_score_of_one_staff():
    hits = tuple(Hit(at(beat), "snare") for beat in range(4))
    (staff,) = read_back(replace(on_beats(TUNE[:4]), notes=(), hits=hits)).parts
    assert [note.offset for note in staff.flatten().notes] == [0, 1, 2, 3]


@pytest.mark.parametrize(
    "syllables",
    [
        ["Al", "le", "", "lu ", "<you> ", "", "sing\r", "on"],
        ["Al-", "le-", "", "lu", "<you>", "_", "sing", "on"],
        ["\\Al", "le", "", "lu", " <you>", "", " sing", "/on"],
    ],
    ids=["spaces", "hyphens", "karaoke"],
)
def test_lyrics_have_their_hyphens_and_melismas(syllables):
    music = on_beats(TUNE)
    notes = (replace(note, syllable=text) for note, text in zip(music, syllables, strict=True))
    music = replace(music, notes=tuple(notes))
    sung = [
        (n.offset, w.text, w.syllabic) for n in read_back(music).flatten().notes for w in n.lyrics
    ]
    assert sung == [
        (0, "Al", "begin"), (1, "le", "middle"), (3, "lu", "end"), (4, "<you>", "single"),
        (6, "sing", "single"), (7, "on", "single"),
    ]  # fmt: skip
    assert [each.findtext("text") for each in tree_of(music).iterfind(".//lyric[extend]")] == [
        "<you>"
    ]


def test_a_change_of_key_is_printed_and_spelt():
    rows = [(beat, 1, pitch) for beat, pitch in enumerate([63, 68, 70, 63, 64, 63, 68, 61])]
    keys = (0, Tonality(-3)), (at(4), Tonality(4))
    music = replace(on_beats(rows), key="Eb major", markings=Markings(keys=keys))
    staff = read_back(music, key=None).parts[0].flatten()
    assert [(key.offset, key.sharps) for key in staff["KeySignature"]] == [(0, -3), (4, 4)]
    assert " ".join(note.name for note in staff.notes) == "E- A- B- E- E D# G# C#"
    assert tree_of(music, key=None).find(".//accidental") is None


def test_silent_bars_are_one_rest_only_where_a_part_stands_alone():
    music = in_parts(("Horn", 61, [(0, 4, 60), (20, 4, 60)]), ("Flute", 74, [(0, 24, 72)]))
    assert tree_of(music).find(".//multiple-rest") is None
    alone = tree_of(music, only="Horn")
    assert [bar.findtext(".//multiple-rest") for bar in alone.iter("measure")] == [
        None,
        "4",
        *[None] * 4,
    ]


@pytest.mark.parametrize(("semitones", "sharps", "name"), [(2, 3, "A"), (9, 4, "E"), (14, 3, "A")])
def test_a_transposing_part_sounds_as_it_was_played(semitones, sharps, name):
    parts = ("lead", 72, TUNE), ("Piano", 1, [(0, 8, 43)])
    music = Arrangement.of(in_parts(*parts, key="G major", chords=(chord(0, 8, "G:maj"),)))
    text = to_musicxml(replace(music, transposition=semitones).score, "")
    lead, piano, _ = converter.parseData(text, format="musicxml").parts
    assert [each["KeySignature"].first().sharps for each in (lead, piano)] == [sharps, 1]
    assert symbols_of(lead) == [(0, name)]
    assert lead.partName == ("lead in Eb" if semitones == 9 else "lead in Bb")
    assert notes_of(lead) == [(start, length, pitch + semitones) for start, length, pitch in TUNE]
    assert notes_of(lead.toSoundingPitch()) == TUNE


@pytest.mark.parametrize("is_grace", [False, True])
def test_two_notes_on_one_line_each_have_their_accidental(is_grace):
    natural, sharp = Head(65, -1), Head(66, 6)
    first = (
        Symbol(0, 1, 2, (natural,), graces=(sharp,))
        if is_grace
        else Symbol(0, 1, 2, (natural, sharp))
    )
    measure = Measure("treble", Tonality(), ((first, Symbol(1, 1, 2, (natural,))),))
    marked = {(start, head.name) for _, start, _, head in accidentals(measure)}
    assert marked == {(0, "F#"), (0, "F")} | (set() if is_grace else {(1, "F")})


def test_a_crotchet_in_a_triplet_of_quavers_says_so():
    rows = [
        (0, 1 / 3, 67),
        (1 / 3, 1 / 3, 69),
        (2 / 3, 1 / 3, 71),
        (1, 2 / 3, 72),
        (5 / 3, 1 / 3, 74),
    ]
    root = tree_of(on_beats(rows, time_of=lambda beat: 1 + beat))
    assert [note.findtext(".//normal-type") for note in root.iterfind(".//note[pitch]")] == [
        None, None, None, "eighth", None,
    ]  # fmt: skip


def test_a_note_below_the_formats_range_is_moved_up_with_a_warning():
    with pytest.warns(gpseg.GpsegWarning, match="moves 1 note"):
        root = tree_of(on_beats([(0, 1, 11), (1, 1, 24)]))
    assert [octave.text for octave in root.iter("octave")] == ["0", "1"]


def test_each_bar_knows_its_time():
    score = Arrangement.of(on_beats([(3, 1, 60), (4, 8, 62)])).score
    assert score.bar_times_s == pytest.approx([at(3), at(4), at(8), at(12)])


def test_a_part_that_is_silent_in_the_upbeat_rests_for_its_length():
    music = in_parts(("Flute", 74, [(3, 1, 72), (4, 4, 74)]), ("Cello", 43, [(4, 4, 50)]))
    upbeat = tree_of(music).findall("part")[1][0]
    assert (upbeat.get("implicit"), upbeat.findtext("note/type")) == ("yes", "quarter")
