"""``--transpose`` and ``--title``, by what other programs read back."""

from dataclasses import replace

import mido
import music21
import numpy as np
import pretty_midi
import pypdf
import pytest
import soundfile

import gpseg
from gpseg.commands.separate.listed import Listed
from gpseg.commands.writing.transposition import Transposition, transposed
from gpseg.music.bars import Beats, Markings
from gpseg.music.chords import Chord
from gpseg.music.drums import Hit
from gpseg.music.parts import Part
from gpseg.music.tonality import Tonality
from tests.transcriptions import bare, fitted, note

TUNE = [63, 67, 70, 68, 64, 68, 71, 69]


def song():
    """A bar in E flat and a bar in E, with a bass and a kick."""
    notes = [note(n / 2, n / 2 + 0.5, pitch, part="lead") for n, pitch in enumerate(TUNE)]
    notes += [note(0, 2, 39, part="bass"), note(2, 4, 40, part="bass")]
    return replace(
        bare(sorted(notes, key=lambda each: each.onset_s), 4.0, None),
        key="Eb major",
        beats=Beats(tuple(n / 2 for n in range(8)), (1, 2, 3, 4) * 2, is_clear=True),
        parts=(Part("lead", 54), Part("bass", 34), Part("drums", is_drums=True)),
        hits=(Hit(0.0, "kick", 90, 1.0),),
        chords=(Chord.parse(0, 2, "Eb:maj/3"), Chord.parse(2, 4, "C#:min7")),
        markings=Markings(keys=((0.0, Tonality(-3)), (2.0, Tonality(4)))),
    )


def pitches(path):
    tracks = pretty_midi.PrettyMIDI(str(path)).instruments
    return {track.name: [each.pitch for each in track.notes] for track in tracks}


def test_semitones_move_the_notes_chords_and_keys_but_not_the_drums(tmp_path):
    for ending in ("mid", "json", "chart.txt", "tab.txt"):
        only = "bass" if ending == "tab.txt" else None
        gpseg.save(song(), tmp_path / f"x.{ending}", transpose=-1, only=only)
    assert pitches(tmp_path / "x.mid") == {
        "lead": [pitch - 1 for pitch in TUNE], "bass": [38, 39], "drums": [36]
    }  # fmt: skip
    keys = pretty_midi.PrettyMIDI(str(tmp_path / "x.mid")).key_signature_changes
    assert [key.key_number for key in keys] == [2, 3]
    moved = gpseg.load_result(tmp_path / "x.json")
    assert (moved.key, moved.transposed) == ("D major", -1)
    assert [chord.name for chord in moved.chords] == ["D/F#", "Cm7"]
    assert [n.frequency_hz for n in moved] == pytest.approx(
        [pretty_midi.note_number_to_hz(n.pitch_midi) for n in moved], rel=1e-4
    )
    assert "Key of Eb major" in (tmp_path / "x.chart.txt").read_text()
    assert "D/F#" in (tmp_path / "x.tab.txt").read_text()


@pytest.mark.parametrize(
    ("instrument", "above", "sharps", "root", "key"),
    [("Bb", 2, -1, "F", "Bb"), ("alto sax", 9, 0, "C", "Eb"), ("tenor-sax", 14, -1, "F", "Bb")],
)
def test_an_instrument_reads_higher_and_sounds_the_same(
    tmp_path, instrument, above, sharps, root, key
):
    for ending in ("mid", "musicxml", "chart.txt"):
        gpseg.save(song(), tmp_path / f"x.{ending}", transpose=instrument, only="lead")
    assert pitches(tmp_path / "x.mid") == {"lead": TUNE}
    (part,) = music21.converter.parse(tmp_path / "x.musicxml", forceSource=True).parts
    assert part.partName.endswith(f" in {key}")
    assert [each.pitch.midi - above for each in part[music21.note.Note]] == TUNE
    assert [each.pitch.midi for each in part.toSoundingPitch()[music21.note.Note]] == TUNE
    assert part[music21.key.KeySignature].first().sharps == sharps
    assert part[music21.harmony.ChordSymbol].first().root().name == root
    heading, facts, *_ = (tmp_path / "x.chart.txt").read_text().splitlines()
    assert heading.endswith(f"(for instruments in {key})")
    assert facts.startswith(f"Key of {root} major")


def test_what_holds_the_recording_stays_at_its_pitch(tmp_path):
    music, _ = fitted(tmp_path / "song.wav")
    gpseg.save(music, tmp_path / "plain.compare.wav")
    gpseg.save(music, tmp_path / "moved.json", transpose=12)
    with pytest.warns(gpseg.GpsegWarning, match="comparison is not transposed"):
        gpseg.export(tmp_path / "moved.json", tmp_path / "moved.compare.wav")
    plain, moved = (soundfile.read(tmp_path / f"{n}.compare.wav")[0] for n in ("plain", "moved"))
    assert np.corrcoef(plain[:, 1], moved[:, 1])[0, 1] > 0.99
    (separated,) = Listed.of(tmp_path / "moved.json").parts
    assert [each.pitch_midi for each in separated] == [each.pitch_midi for each in music]


def test_a_segment_function_returns_the_moved_notes(tmp_path):
    fitted(path := tmp_path / "song.wav")
    plain, moved = (gpseg.segment_poly(path, transpose=n, cache=False) for n in (0, 3))
    assert [each.pitch_midi + 3 for each in plain] == [each.pitch_midi for each in moved] != []
    with pytest.raises(gpseg.ConfigError, match="give it to save"):
        gpseg.segment_poly(path, transpose="Bb")


@pytest.mark.parametrize(
    ("spellings", "meaning"),
    [
        (["Bb", "bb", "B♭", "B flat", "b-flat", " in Bb", "Trumpet"], Transposition(written=2)),
        (["Eb", "E♭", "Alto Saxophone", "alto_sax"], Transposition(written=9)),
        ([-3, "-3", "−3", -3.0, np.int64(-3)], Transposition(-3)),
        ([None, 0, "+0", "C"], Transposition()),
    ],
)
def test_usual_spellings_mean_the_same(spellings, meaning):
    assert {Transposition.of(each) for each in spellings} == {meaning}


@pytest.mark.parametrize("given", ["", "H", 1.5, 49, True, "nan", "2-"])
def test_anything_else_is_refused(given):
    with pytest.raises(gpseg.ConfigError, match="whole semitones"):
        Transposition.of(given)


def test_a_note_that_would_leave_midi_is_named():
    with pytest.raises(gpseg.InputError, match="C9 cannot move by 12"):
        transposed(bare([note(0, 1, 120)]), 12)


@pytest.mark.filterwarnings("ignore:the tablature leaves out what has no frets")
def test_the_title_heads_every_file_that_has_one(tmp_path):
    title = "Café <&> au lait"
    for ending in ("mid", "musicxml", "chart.txt", "tab.txt", "pdf", "html"):
        gpseg.save(song(), tmp_path / f"x.{ending}", title="Cafe\u0301 <&>\nau lait")
    assert mido.MidiFile(tmp_path / "x.mid", charset="utf-8").tracks[0].name == title
    assert list(pitches(tmp_path / "x.mid")) == ["lead", "bass", "drums"]
    assert music21.converter.parse(tmp_path / "x.musicxml").metadata.bestTitle == title
    assert pypdf.PdfReader(tmp_path / "x.pdf").metadata.title == title
    assert "<title>Café &lt;&amp;&gt; au lait" in (tmp_path / "x.html").read_text("utf-8")
    for ending in ("chart.txt", "tab.txt"):
        assert (tmp_path / f"x.{ending}").read_text("utf-8").startswith(f"{title}\n")


def test_the_command_takes_both(gpseg_command, tmp_path):
    gpseg.save(song(), tmp_path / "x.json")
    options = "-f", "chart", "-o", "-", "--title", "Mine", "--transpose", "-3"
    done = gpseg_command("export", tmp_path / "x.json", *options)
    assert done.stdout.startswith("Mine\nKey of C major")
