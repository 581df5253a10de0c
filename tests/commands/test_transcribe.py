"""``transcribe``, end to end: a made-up band, single instruments, and what has no music."""

import csv
import json
from functools import cache, partial
from pathlib import Path

import mir_eval
import music21
import numpy as np
import pretty_midi
import pytest
import soundfile
from matplotlib.image import imread

import gpseg
from tests.drums.drummer import beat, drums
from tests.mono import songs
from tests.mono.bass import bands
from tests.sounds import play

DATA = Path(__file__).parents[2] / "data"
RATE, SECONDS = bands.RATE, songs.LENGTH_S
BARS = [(36, 55, 60, 64), (29, 57, 60, 65), (31, 55, 59, 62), (33, 57, 60, 64)]  # C, F, G and Am
BASS = bands.line([bar[0] for bar in BARS for _ in range(4)], step_s=0.5, start_s=0)
HITS = beat(0, SECONDS)


@cache
def song():
    """The singer is about as loud as the three players together."""
    chords = [(n / 2, (n + 1) / 2, pitch) for n in range(16) for pitch in BARS[n // 4][1:]]
    stems = songs.voice(), bands.play(BASS, SECONDS), play(chords, SECONDS, RATE)
    stems += (drums(HITS, SECONDS, RATE),)
    return 0.05 * np.array([2, 1, 1, 1]) @ [stem / stem.std() for stem in stems]


@cache
def band():
    return gpseg.transcribe(song(), RATE, cache=False)


@pytest.fixture
def out(tmp_path):
    soundfile.write(tmp_path / "song.wav", song(), RATE)
    return tmp_path / "gpseg-out"


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def tracks(path):
    return {t.name: t.is_drum for t in pretty_midi.PrettyMIDI(str(path)).instruments}


def part(music, name):
    return [note for note in music if note.part == name]


def test_a_band_has_its_tune_bass_drums_and_chords():
    music = band()
    assert [each.name for each in music.parts] == ["lead", "bass", "other", "drums"]
    sung = [gpseg.Note(a, b, 440 * 2 ** ((p - 69) / 12), p) for a, b, p in songs.SUNG]
    assert gpseg.evaluate(sung, part(music, "lead")).note_f > 0.8
    assert gpseg.evaluate(BASS, part(music, "bass")).note_f > 0.9
    kicks = [np.array([t for t, drum in hits if drum == "kick"]) for hits in (HITS, struck(music))]
    assert mir_eval.onset.f_measure(*kicks)[0] > 0.85
    at_middles = [c.name for t in (1, 3, 5, 7) for c in music.chords if c.start_s <= t < c.end_s]
    assert at_middles == ["C", "F", "G", "Am"]
    assert music.beats.bpm == pytest.approx(120, abs=2)


def struck(music):
    return [(hit.time_s, hit.drum) for hit in music.hits]


def test_separate_writes_the_stems_of_a_band(gpseg_command, out):
    assert "lead, bass, drums" in gpseg_command("separate", "song.wav", "--band").stderr
    stems = [soundfile.read(out / f"song.{n}.wav")[0] for n in ("lead", "bass", "drums", "rest")]
    assert np.abs(sum(stems) - soundfile.read(out.parent / "song.wav")[0]).max() < 1e-6
    assert np.corrcoef(stems[0], songs.voice())[0, 1] > 0.9
    without = gpseg.separate(out.parent / "song.wav", band=True).without("lead", "drums")
    assert np.allclose(without, stems[1] + stems[3], atol=1e-5)


def test_separate_names_the_parts_that_it_does_not_hear(gpseg_command, tmp_path):
    soundfile.write(tmp_path / "hush.wav", np.zeros(RATE), RATE)
    done = gpseg_command("separate", "hush.wav", "--band", "--mute", "bass")
    assert "not heard, and so left silent: lead, bass, drums" in done.stderr
    assert not soundfile.read(tmp_path / "gpseg-out" / "hush.without-bass.wav")[0].any()


def test_the_command_needs_no_flag(gpseg_command, out):
    done = gpseg_command("transcribe", "song.wav")
    assert "heard a band: lead (" in done.stderr
    assert {path.name for path in out.iterdir()} == {
        "song.mid", "song.musicxml", "song.chart.txt", "song.html", "song.json",
    }  # fmt: skip
    assert tracks(out / "song.mid") == {"lead": False, "other": False, "bass": False, "drums": True}
    music, played = (
        gpseg.load_result(out / "song.json"),
        pretty_midi.PrettyMIDI(str(out / "song.mid")),
    )
    beats_s = np.array(music.beats.times_s[1:])
    assert abs(played.get_beats()[:, None] - beats_s).min(axis=0).max() < 0.01
    assert "Am" in (out / "song.chart.txt").read_text()
    score = music21.converter.parse(out / "song.musicxml")
    assert [each.partName for each in score.parts] == ["lead", "bass", "bass", "drums"]

    gpseg_command("export", out / "song.json", "-f", "csv,drums,harmony", "--only", "Bass,drums")
    assert {row["part"] for row in rows(out / "song.csv")} == {"bass"}
    assert len(rows(out / "song.drums.csv")) == len(music.hits)
    assert {c.name for c in music.chords} <= {row["name"] for row in rows(out / "song.harmony.csv")}


def test_an_excerpt_keeps_the_times_of_the_whole_file():
    late = gpseg.transcribe(np.r_[np.zeros(2 * RATE), song()], RATE, start=2)
    assert [hit.time_s - 2 for hit in late.hits] == pytest.approx([h.time_s for h in band().hits])
    assert [n.onset_s - 2 for n in part(late, "bass")] == pytest.approx(
        [note.onset_s for note in part(band(), "bass")]
    )
    assert late.chords[0].start_s >= 2 and late.chords[-1].end_s > SECONDS


def test_segment_poly_keeps_its_files_unless_it_is_asked_for_parts(gpseg_command, out):
    gpseg_command("segment-poly", "song.wav", "-f", "mid,csv,drums,harmony")
    assert tracks(out / "song.mid") == {"song": False}
    assert "part" not in rows(out / "song.csv")[0]
    assert len(rows(out / "song.drums.csv")) == len(band().hits)
    assert "G" in {row["name"] for row in rows(out / "song.harmony.csv")}
    gpseg_command("segment-poly", "song.wav", "-f", "mid", "--only", "bass,drums", "--force")
    assert tracks(out / "song.mid") == {"bass": False, "drums": True}


def test_the_score_has_the_other_notes_only_if_they_are_named(tmp_path):
    band().save(tmp_path / "a.musicxml", only="lead,other")
    score = music21.converter.parse(tmp_path / "a.musicxml")
    assert {each.partName for each in score.parts} == {"lead", "other"}


def test_the_picture_colours_each_part(tmp_path):
    def has(name, colour):
        return (abs(imread(tmp_path / name)[..., :3] * 255 - colour).sum(axis=2) < 9).sum() > 300

    band().save(tmp_path / "all.png")
    band().save(tmp_path / "upper.png", only="lead,other")
    blue, green = (0, 0x72, 0xB2), (0, 0x9E, 0x73)
    assert has("all.png", blue) and has("all.png", green)
    assert has("upper.png", green) and not has("upper.png", blue)


def test_a_part_that_cannot_be_is_refused_and_one_that_is_absent_is_named(gpseg_command, tmp_path):
    assert (
        "did you mean 'bass'"
        in gpseg_command("transcribe", "x.wav", "--only", "bas", status=2).stderr
    )
    with pytest.warns(gpseg.GpsegWarning, match="it has no piano; its parts are lead, bass"):
        band().save(tmp_path / "a.csv", only="piano,lead")


@pytest.mark.parametrize(
    ("clip", "config", "parts", "command"),
    [
        ("segovia", None, ["guitar"], partial(gpseg.segment_poly, method="trained")),
        (
            "segovia",
            {"instrument": "harp"},
            ["harp"],
            partial(gpseg.segment_poly, method="trained"),
        ),
        ("indian", None, ["lead"], gpseg.segment_mono),
    ],
)
def test_one_instrument_is_one_part(clip, config, parts, command):
    music = gpseg.transcribe(DATA / f"{clip}.flac", config=config)
    assert [each.name for each in music.parts] == parts == list({note.part for note in music})
    assert (bool(music.chords), music.hits) == (parts != ["lead"], ())
    assert gpseg.evaluate(command(DATA / f"{clip}.flac"), music).offset_f == 1


def test_drums_alone_make_no_notes():
    music = gpseg.transcribe(drums(HITS, SECONDS, RATE), RATE)
    assert ([each.name for each in music.parts], music.notes, music.chords) == (["drums"], (), ())
    assert [m.channel for m in music.to_midi() if m.type == "note_on"] == [9] * len(music.hits)


def test_silence_noise_and_an_instant_give_valid_empty_files(gpseg_command, tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.1, 3 * RATE)
    sounds = {"silence": np.zeros(RATE), "noise": noise, "short": noise[:160], "one": noise[:1]}
    for name, sound in sounds.items():
        soundfile.write(tmp_path / f"{name}.wav", sound, RATE)
    formats = "mid,musicxml,chart,csv,drums,harmony"
    done = gpseg_command("transcribe", ".", "-f", formats, "-j", "1", "--json")
    assert [json.loads(line)["notes"] for line in done.stdout.splitlines()] == [0] * len(sounds)
    for name in sounds:
        out = tmp_path / "gpseg-out" / name
        assert out.with_suffix(".csv").read_text().endswith(",confidence,part\n")
        assert out.with_suffix(".drums.csv").read_text() == "time_s,drum,velocity,confidence\n"
    assert [row["chord"] for row in rows(tmp_path / "gpseg-out/noise.harmony.csv")] == ["N"]
