"""A band's MIDI file goes through the JSON result and back with all that it holds."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import mido
import numpy as np
import pretty_midi
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import gpseg
from gpseg.music.chords import Chord
from gpseg.music.drums import Hit
from gpseg.music.parts import Part
from tests.transcriptions import bare, note

Meta = mido.MetaMessage
CONDUCTOR = [
    (0, Meta("set_tempo", tempo=600_000)),
    (0, Meta("time_signature", numerator=4, denominator=4)),
    (0, Meta("key_signature", key="Eb")),
    (4, Meta("time_signature", numerator=3, denominator=4)),
    (5.5, Meta("set_tempo", tempo=412_345)),
    (7, Meta("time_signature", numerator=6, denominator=8)),
    (7, Meta("key_signature", key="F#m")),
]


@pytest.fixture(autouse=True)
def _in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def track(name, channel, program, notes, *others):
    """Events at quarter notes. ``notes`` are rows of start, length and key."""
    events = [(0, Meta("track_name", name=name)), *others]
    events.append((0, mido.Message("program_change", channel=channel, program=program)))
    for start, length, key in notes:
        events.append((start + length, mido.Message("note_off", channel=channel, note=key)))
        events.append((start, mido.Message("note_on", channel=channel, note=key, velocity=key)))
    return events


def pedal(channel, *quarters):
    values = [127, 0] * len(quarters)
    return [
        (at, mido.Message("control_change", channel=channel, control=64, value=value))
        for at, value in zip(quarters, values, strict=False)
    ]


def write(path, *tracks, charset="utf-8"):
    file = mido.MidiFile(ticks_per_beat=480, charset=charset)
    for events in tracks:
        events = sorted(events, key=lambda event: (event[0], event[1].type == "note_on"))
        delays = np.diff([round(480 * at) for at, _ in events], prepend=0).tolist()
        file.add_track().extend(m.copy(time=d) for (_, m), d in zip(events, delays, strict=True))
    file.save(path)


def band(path="a.mid", conductor=CONDUCTOR):
    words = [(at, Meta("lyrics", text=text)) for at, text in enumerate(["Sing", "ing ", "loud"])]
    write(
        path,
        conductor,
        track("Voice", 0, 53, [(at, 0.9, 70 + at) for at in range(10)], *words),
        track("Keys", 1, 4, [(at, 0.5, 55 + at) for at in range(10)], *pedal(1, 0.25, 3, 3, 6.75)),
        track("Bass", 2, 33, [(at, 1.75, 31) for at in range(0, 10, 2)]),
        track("Kit", 9, 25, [(at / 2, 0.1, (36, 51, 38, 56)[at % 4]) for at in range(20)]),
    )


def heard(path):
    """What pretty_midi finds in a file, with times to a millisecond."""
    file = pretty_midi.PrettyMIDI(str(path))

    def ms(time_s):
        return round(time_s + 1e-5, 3)

    return {
        "parts": {
            (each.name, each.program, each.is_drum): (
                sorted(
                    (ms(n.start), each.is_drum or ms(n.end), n.pitch, n.velocity)
                    for n in each.notes
                ),
                [(ms(c.time), c.value) for c in each.control_changes if c.number == 64],
            )
            for each in file.instruments
        },
        "lyrics": [(ms(each.time), each.text) for each in file.lyrics],
        "metres": [(ms(t.time), t.numerator, t.denominator) for t in file.time_signature_changes],
        "keys": [(ms(each.time), each.key_number) for each in file.key_signature_changes],
        "tempos": np.round(file.get_tempo_changes(), 3).tolist(),
    }


@pytest.mark.parametrize("options", [(), ("--tempo", "auto")])
def test_a_band_comes_back_whole(gpseg_command, options):
    band()
    assert "20 drum hits in 4 parts" in gpseg_command("export", "a.mid", "-f", "json").stderr
    gpseg_command("export", "gpseg-out/a.json", "-o", "back", *options)
    before = heard("a.mid")
    assert [len(before[name]) for name in ("parts", "lyrics", "metres", "keys")] == [4, 3, 3, 2]
    assert heard("back/a.mid") == before


def test_bars_that_cannot_be_counted_are_still_kept():
    odd = [(4, Meta("time_signature", numerator=29, denominator=32))]
    band(conductor=[*CONDUCTOR[:3], *odd, (7.625, CONDUCTOR[1][1])])
    gpseg.export("a.mid", "a.json")
    gpseg.export("a.json", "b.mid")
    assert heard("b.mid") == heard("a.mid")


def test_the_record_has_each_bars_own_metre_key_and_tempo():
    band()
    gpseg.export("a.mid", "a.json")
    music = gpseg.load_result("a.json")
    assert [(bar.number, str(bar.metre), str(bar.key)) for bar in music.bars[:3]] == [
        (1, "4/4", "Eb major"), (2, "3/4", "Eb major"), (3, "6/8", "F# minor"),
    ]  # fmt: skip
    assert [bar.bpm for bar in music.bars[:2]] == pytest.approx([100, 180 / (0.9 + 0.6185175)])
    assert [(hit.drum, hit.key) for hit in music.hits[:4]] == [
        ("kick", 36), ("cymbal", 51), ("snare", 38), ("cymbal", 56),
    ]  # fmt: skip
    assert [each.syllable for each in music if each.syllable] == ["Sing", "ing ", "loud"]
    assert len(music) == len(gpseg.load_notes("a.mid")) == 25
    assert next(each.offset_s for each in music if each.part == "Keys") == pytest.approx(1.8)


def test_what_the_user_gives_replaces_what_the_file_states():
    band()
    gpseg.export("a.mid", "b.mid", tempo=120, key="G", overrides={"instrument": "organ"})
    before, after = heard("a.mid"), heard("b.mid")
    assert (after["tempos"], after["keys"]) == ([[0], [120]], [(0, 7)])
    assert {program for _, program, _ in after["parts"]} == {19, 25}
    old, new = (np.array(each["parts"]["Kit", 25, True][0], float) for each in (before, after))
    assert new == pytest.approx(old, abs=0.0011)


def test_an_excerpt_keeps_each_note_in_its_own_part():
    band()
    gpseg.export("a.mid", "b.csv", start=1.1, end=2.5)
    gpseg.export("a.mid", "b.json", start=1.1, end=2.5)
    rows = csv.DictReader(Path("b.csv").read_text().splitlines())
    assert {(row["pitch_midi"], row["part"]) for row in rows} == {
        *((str(70 + at), "Voice") for at in (2, 3, 4)),
        *((str(55 + at), "Keys") for at in (2, 3, 4)),
        ("31", "Bass"),
    }
    assert [round(h.time_s, 1) for h in gpseg.load_result("b.json").hits] == [
        1.2, 1.5, 1.8, 2.1, 2.4,
    ]  # fmt: skip


def test_quantised_drums_lie_on_the_grid_of_the_file():
    kit = track("Kit", 9, 0, [(at + 0.04, 0.1, 36) for at in np.arange(0, 8, 0.5)])
    write("a.mid", CONDUCTOR[:3], kit, track("Bass", 1, 33, [(at, 1, 40) for at in range(40)]))
    gpseg.export("a.mid", "b.mid", quantize=True)
    strokes, _ = heard("b.mid")["parts"]["Kit", 0, True]
    assert [time_s for time_s, *_ in strokes] == pytest.approx(0.3 * np.arange(16))


def test_more_parts_and_kits_than_a_port_has_keep_their_programs():
    notes = [replace(note(n, n + 1, 90 - n), part=f"p{n}") for n in range(20)]
    parts = [Part(f"p{n}", 1 + n % 17) for n in range(20)]
    parts += [Part("rock", 1, is_drums=True), Part("brushes", 41, is_drums=True)]
    hits = Hit(0, "kick", part="rock"), Hit(1, "snare", part="brushes")
    gpseg.save(replace(bare(notes), parts=tuple(parts), hits=hits), "a.mid")
    gpseg.export("a.mid", "a.json")
    assert set(gpseg.load_result("a.json").parts) == set(parts)
    assert set(heard("a.mid")["parts"]) == {(p.name, p.program - 1, p.is_drums) for p in parts}


def test_a_change_of_program_begins_another_part():
    change = 2, mido.Message("program_change", program=29)
    write("a.mid", track("Guitar", 0, 27, [(at, 1, 60) for at in range(4)], change))
    gpseg.export("a.mid", "b.mid")
    assert set(heard("b.mid")["parts"]) == {("Guitar", 27, False), ("Guitar 2", 29, False)}


def test_tracks_on_one_channel_keep_their_own_programs():
    write("a.mid", track("Horn", 0, 60, [(1, 1, 60)]), track("Tuba", 0, 58, [(1, 1, 40)]))
    gpseg.export("a.mid", "b.mid")
    assert set(heard("b.mid")["parts"]) == {("Horn", 60, False), ("Tuba", 58, False)}


def test_drums_alone_are_kept_and_other_formats_warn():
    write("a.mid", CONDUCTOR, track("Kit", 9, 0, [(at, 0.1, 36) for at in range(4)]))
    gpseg.export("a.mid", "b.mid")
    assert heard("b.mid") == heard("a.mid")
    with pytest.warns(gpseg.GpsegWarning, match="all its notes are drums"):
        gpseg.export("a.mid", "b.csv")


@pytest.mark.parametrize(
    ("charset", "words"), [("cp932", "さく歌"), ("cp1252", "éèà"), ("utf-8", "さéд")]
)
@pytest.mark.parametrize("kind", ["lyrics", "text"])
def test_words_in_a_track_of_their_own_go_to_the_part_that_sings_them(charset, words, kind):
    lyrics = [(at + 0.48, Meta(kind, text=text)) for at, text in enumerate(words)]
    tags = [(0, Meta("text", text="@KMIDI KARAOKE FILE")), (3.4, Meta(kind, text="\r"))]
    chords = track("Keys", 1, 0, [(at, 1, 80) for at in range(4)])
    tune = track("Tune", 0, 53, [(at + 0.5, 1, 60) for at in range(4)])
    write("a.mid", [*tags, *lyrics], chords, tune, charset=charset)
    sung = [(each.part, each.syllable) for each in gpseg.load_notes("a.mid") if each.syllable]
    assert sung == [("Tune", words[0]), ("Tune", words[1]), ("Tune", f"{words[2]}\r")]


def test_chords_and_strings_are_stored_and_chords_go_through_midi():
    chords = Chord(0, 1, 3, "min7", "b3"), Chord(1, 2, -2), Chord(2.5, 3, 6, "hdim7")
    part = Part("banjo", 106, (62, 59, 55, 50, 67), capo=2)
    music = replace(bare([note(0, 3, 60)]), chords=chords, parts=(part,))
    gpseg.save(music, "a.json")
    assert gpseg.load_result("a.json") == music
    gpseg.export("a.json", "a.mid")
    gpseg.export("a.mid", "b.json")
    assert gpseg.load_result("b.json").chords == chords


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.integers(0, 16), st.integers(1, 6), st.integers(60, 62)), min_size=1),
    st.lists(st.integers(0, 24), max_size=6),
)
def test_any_pedalling_sounds_the_same_when_written_again(rows, moves):
    by_place = {(start // 8, key): (start / 2, length / 2, key) for start, length, key in rows}
    ends = {}
    notes = []
    for start, length, key in sorted(by_place.values()):
        if start >= ends.get(key, 0):  # a key must be up before it is struck
            notes.append((start, length, key))
            ends[key] = start + length
    write("a.mid", track("Piano", 0, 0, notes, *pedal(0, *sorted(at / 2 for at in moves))))
    gpseg.export("a.mid", "b.mid")
    assert gpseg.load_notes("b.mid") == gpseg.load_notes("a.mid")


@pytest.mark.parametrize(
    ("name", "item", "cause"),
    [
        ("hits", {"time_s": 1, "drum": "gong"}, "hit 1: drum must be one of kick"),
        ("chords", {"start_s": 0, "end_s": 1, "chord": "H"}, "chord 1: 'H' is not a chord"),
        ("pedal", {"start_s": 2, "end_s": 1}, "pedal 1: end_s is 1"),
        ("parts", {"name": "x", "program": 0}, "part 1: program is 0"),
        ("parts", {"name": "x", "strings": [40]}, "part 1: strings must be from 3 to 8"),
        ("meters", {"time_s": 0, "meter": "4/3"}, "meter 1: '4/3' is not a time signature"),
        ("tempos", {"time_s": 0, "bpm": 0}, "tempo 1: bpm is 0"),
        ("keys", "G", "key 1: not an object"),
    ],
)
def test_a_damaged_record_names_the_cause(name, item, cause):
    gpseg.save([note(0, 1, 60)], "a.json")
    Path("a.json").write_text(json.dumps(json.loads(Path("a.json").read_text()) | {name: [item]}))
    with pytest.raises(gpseg.InputError, match=cause):
        gpseg.load_result("a.json")
