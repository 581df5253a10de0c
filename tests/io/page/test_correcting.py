"""Parts, drums, chords and bars are corrected on the page, and read back from what it downloads."""

from dataclasses import replace

import numpy as np
import pretty_midi
import pytest

import gpseg
from gpseg.io.notes.result import to_record
from gpseg.music.bars import Beats, Markings
from gpseg.music.chords import QUALITIES, Chord
from gpseg.music.drums import Hit
from gpseg.music.kit import PLAIN_KIT
from gpseg.music.metre import Metre
from gpseg.music.parts import Part, Pedal
from gpseg.music.timbre import Timbre, to_steps
from gpseg.music.tonality import Tonality
from tests.browser import PHONE
from tests.io.page.driver import opened, write
from tests.io.page.studio import in_studio, run
from tests.transcriptions import bare, note

LEAD = '-lead, "</script>"'
TIMBRE = Timbre(-20.0, to_steps(np.array([1, 0.5])), to_steps(np.array([[0.7, 0.3]])))
# Four bars of 4/4 at 120 from 0.5 s, and then a fifth at 100.
TIMES_S = (*(0.5 + i / 2 for i in range(16)), 8.5, 9.1, 9.7, 10.3)
SONG = replace(
    bare(
        [
            note(0.5, 1.0, 64.123, part=LEAD, syllable="la", timbre=TIMBRE, confidence=0.7),
            note(1.0, 1.5, 67, part=LEAD, contour_cents=(1.25, 2.5)),
            note(1.5, 2.5, 57, part="keys", pedalled_s=0.4),
            note(2.51234567, 3.0, 61.4, part="keys"),
        ],
        11.0,
        instrument=5,
    ),
    key="C major",
    beats=Beats(TIMES_S, (1, 2, 3, 4) * 5, Metre(4, 4), is_clear=True),
    parts=(
        Part(LEAD, 54),
        Part("keys", strings=(64, 59, 55, 50), capo=2),
        Part("drums", is_drums=True),
    ),
    hits=(Hit(0.5, "kick", 100, 0.9), Hit(1.0, "hihat", key=46)),
    kit=(PLAIN_KIT["kick"],),
    chords=tuple(
        Chord.parse(0.5 + 2 * i, 2.5 + 2 * i, f"{root}:maj") for i, root in enumerate("CFC")
    ),
    pedal=(Pedal(1.6, 2.5, "keys"),),
    markings=Markings(keys=((0.0, Tonality(0)), (8.5, Tonality(-3)))),
)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return write(tmp_path_factory.mktemp("song"), SONG)


def chords(editor):
    return [(round(c.start_s, 2), round(c.end_s, 2), c.name) for c in editor.music().chords]


def places(music):
    return "".join(map(str, music.beats.positions))


def in_lane(editor, name, at, time_s, share=0.5):
    """The point at a time, and a share of the way down a lane."""
    box = editor.box(name)
    return at(time_s, 0)[0], box["y"] + share * box["height"]


def test_what_is_not_edited_comes_back_as_it_was_and_all_else_can_be_undone(browser, page):
    with opened(browser, page) as editor:
        editor.press("ArrowRight ArrowUp Delete")  # a newcomer's keys change nothing
        assert to_record(editor.music()) == to_record(SONG)
        gpseg.save(SONG, page.with_name("own.csv"))
        assert editor.download("CSV").read_bytes() == page.with_name("own.csv").read_bytes()

        editor.press("e ArrowRight p Alt+ArrowDown ArrowRight Delete")
        editor.press("Alt+ArrowDown Home ArrowRight Delete Alt+ArrowDown ArrowRight ArrowRight b")
        editor.page.get_by_label("Key", exact=True).select_option("A minor")
        editor.load()
        music = editor.music()
        assert music.corrected == ("notes", "drums", "chords", "bars", "key")
        moved = replace(SONG[0], part="keys", confidence=1.0)
        assert (
            to_record(music)["notes"] == to_record(replace(SONG, notes=(moved, *SONG[1:])))["notes"]
        )
        assert (music.pedal, music.kit, music.parts) == (SONG.pedal, SONG.kit, SONG.parts)
        assert (music.key, [str(key) for _, key in music.markings.keys]) == (
            "A minor",
            ["A minor", "Eb major"],
        )
        editor.press("Control+z " * 5)
        assert to_record(editor.music()) == to_record(SONG)


def test_the_midi_file_has_the_tracks_and_follows_the_bars(browser, page):
    with opened(browser, page) as editor:
        editor.correct("Bars")
        editor.press("ArrowRight " * 7 + "b")
        midi = pretty_midi.PrettyMIDI(str(editor.download("MIDI")))
    tracks = [(t.name, t.program, t.is_drum, [n.pitch for n in t.notes]) for t in midi.instruments]
    assert tracks == [
        (LEAD, 53, False, [64, 67]),
        ("keys", 4, False, [57, 61]),
        ("drums", 0, True, [36, 46]),
    ]
    keys = midi.instruments[1]
    times_s = [time_s for n in keys.notes for time_s in (n.start, n.end)]
    times_s += [change.time for change in keys.control_changes]
    assert times_s == pytest.approx([1.5, 2.1, 2.512, 3, 1.6, 2.5], abs=0.001)
    assert midi.get_tempo_changes()[1] == pytest.approx([120, 100])
    metres = [(round(each.time, 3), each.numerator) for each in midi.time_signature_changes]
    assert metres == [(0, 1), (0.5, 4), (2.5, 2), (3.5, 4)]
    assert [(round(k.time, 3), k.key_number) for k in midi.key_signature_changes] == [
        (0, 0),
        (8.5, 3),
    ]
    assert [each.text for each in midi.lyrics] == ["la"]


def test_new_notes_and_copies_follow_the_beat_and_a_hidden_part_is_left_alone(browser, page):
    with opened(browser, page) as editor:
        at = editor.places(SONG[0])
        editor.page.mouse.dblclick(*at(3.8, 62))
        editor.page.get_by_label("Part", exact=True).select_option(LEAD)
        editor.page.get_by_label("Show keys").click()
        editor.page.mouse.click(*at(2.0, 57))
        assert editor.text("name") == ""
        editor.press("Control+a Control+c")
        editor.page.get_by_label("Position").fill("6.9")
        editor.button("Copy").click()
        editor.press("Control+v")
        music = editor.music()
    assert [(n.onset_s, n.offset_s, n.pitch_midi, n.syllable) for n in music if n.part == LEAD] == [
        (0.5, 1, 64, "la"), (1, 1.5, 67, ""), (3.75, 4.25, 62, ""),
        (7, 7.5, 64, ""), (7.5, 8, 67, ""), (10.6, 11, 62, ""),
    ]  # fmt: skip
    assert [n for n in music if n.part == "keys"] == list(SONG[2:])


TYPED = {
    "am": "Am", "bb": "Bb", "B♭Δ/D": "Bbmaj7/D", "f#-7": "F#m7", "CM7": "Cmaj7", "Cm7": "Cm7",
    "C MAJ7": "Cmaj7", "Cmin": "Cm", "Dø": "Dm7b5", "Dm7-5": "Dm7b5", "E°7": "Edim7", "G+": "Gaug",
    "asus": "Asus4", "G7(b9)": "G7b9", "CmM7": "Cm(maj7)", "C/Bb": "C/Bb", "EbDIM": "Ebdim",
    "A:min7": "Am7", **{f"Ab{name}/C": f"Ab{name}/C" for name, _ in QUALITIES.values()},
}  # fmt: skip


def test_a_chord_is_typed_as_musicians_write_it(browser, tmp_path):
    plain = tuple(Chord(i, i + 1, 5, "5") for i in range(len(TYPED) + 2))
    with opened(browser, write(tmp_path, replace(bare([], 60), chords=plain))) as editor:
        editor.correct("Chords")
        editor.page.evaluate(
            """(names) => names.forEach((value) => {
              next.click();
              Object.assign(document.getElementById("chord-name"), { value }).onchange();
            })""",
            [*TYPED, "n.c.", "H7"],
        )
        assert "Not a chord" in editor.text("standing")
        assert [chord.name for chord in editor.music().chords] == [*TYPED.values(), "B5"]


def test_a_chord_is_moved_split_deleted_and_pasted(browser, page):
    with opened(browser, page) as editor:
        at = editor.places(SONG[0])
        editor.drag(*(in_lane(editor, "chord-lane", at, time_s) for time_s in (2.55, 3.1)))
        editor.page.mouse.click(*in_lane(editor, "chord-lane", at, 5.45))
        editor.button("Split").click()
        editor.page.keyboard.type("G7\n")
        editor.press("Shift+ArrowRight Control+c")
        assert chords(editor) == [(0.5, 3, "C"), (3, 4.5, "F"), (4.5, 5.75, "C"), (5.75, 6.5, "G7")]
        editor.press("ArrowLeft ArrowLeft Delete")
        editor.page.get_by_label("Position").fill("1")
        editor.press("Control+v")
        assert chords(editor) == [
            (0.5, 1, "C"),
            (1, 1.75, "G7"),
            (1.75, 5.75, "C"),
            (5.75, 6.5, "G7"),
        ]


def test_the_bars_are_halved_doubled_and_given_other_metres(browser, page):
    with opened(browser, page) as editor:
        editor.correct("Bars")
        editor.press("ArrowRight ArrowRight b")
        assert places(editor.music()) == "4" + "1234" * 4 + "123"
        editor.press("ArrowRight " * 4 + "b b")  # the second takes its bar line out
        assert places(editor.music()) == "4" + "12345678" + "1234" * 2 + "123"
        editor.press("Control+z Control+z Control+z Escape")
        editor.button("Halve the tempo").click()
        music = editor.music()
        assert (music.beats.times_s, places(music)) == (TIMES_S[::2], "1234123412")
        assert "60 bpm in 4/4" in editor.text("facts")
        editor.button("Double the tempo").click()
        music = editor.music()
        assert (music.beats.times_s, places(music)) == (TIMES_S[:-1], "1234" * 4 + "123")

        editor.page.get_by_label("Metre").select_option("3/4")
        editor.page.get_by_label("Position").fill("3.6")
        editor.page.get_by_label("From here").check()
        editor.page.get_by_label("Metre").select_option("6/8")
        editor.page.get_by_label("Key", exact=True).select_option("G major")
        bars = [(b.start_s, len(b.beats_s), str(b.metre), str(b.key)) for b in editor.music().bars]
    assert bars[1:4] == [
        (2, 3, "3/4", "C major"),
        (3.5, 2, "6/8", "G major"),
        (5, 2, "6/8", "G major"),
    ]


def test_tapped_beats_replace_those_among_them_as_one_step(browser, page):
    with in_studio(browser, page) as editor:
        editor.press("e t")
        for wait_s in 1.04, 0.8, 0.8, 0.04, 0.76:  # the fourth is a slip
            run(editor, wait_s)
            editor.press("t")
        beats = editor.music().beats
        assert np.diff(beats.times_s[1:5]) == pytest.approx([0.8] * 3, abs=0.01)
        assert (beats.times_s[0], beats.times_s[5], beats.positions[:5]) == (
            0.5,
            4.0,
            (1, 2, 3, 4, 1),
        )
        editor.press("Control+z")
        assert editor.music().beats == SONG.beats


def test_fingers_correct_the_drums_a_chord_and_a_beat(browser, page):
    with opened(browser, page, PHONE) as editor:
        at, tap = editor.places(SONG[0]), editor.page.touchscreen.tap
        editor.button("Drums").tap()
        cymbal, hihat, snare, kick = 0.1, 0.3, 0.7, 0.9
        tap(*in_lane(editor, "drum-lanes", at, 0.5, kick))
        editor.button("Delete").tap()
        tap(*in_lane(editor, "drum-lanes", at, 1.0, hihat))
        editor.swipe(
            [in_lane(editor, "drum-lanes", at, *end) for end in ((1, hihat), (1.55, snare))]
        )
        editor.press("Escape")
        editor.button("Draw").tap()
        tap(*in_lane(editor, "drum-lanes", at, 2.2, cymbal))

        tap(*in_lane(editor, "chord-lane", at, 1.5))
        editor.page.get_by_label("Chord", exact=True).fill("Em")
        editor.button("Bars").tap()
        tap(*in_lane(editor, "beat-lane", at, 1.5))
        editor.swipe([in_lane(editor, "beat-lane", at, time_s) for time_s in (1.5, 1.7)])
        editor.button("First of bar").tap()
        music = editor.music()
    assert music.hits == (Hit(1.5, "snare"), Hit(2.25, "cymbal"))
    assert [chord.name for chord in music.chords] == ["Em", "F", "C"]
    assert music.bars[1].start_s == pytest.approx(1.7, abs=0.02)
