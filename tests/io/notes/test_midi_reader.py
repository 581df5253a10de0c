import random
from contextlib import suppress

import mido
import numpy as np
import pytest

from gpseg.base.errors import GpsegWarning, InputError
from gpseg.io.notes.reader import read_music, read_notes


def parts(path):
    return [note.part for note in read_notes(path)]


def on(pitch, time=0, velocity=64, channel=0):
    return mido.Message("note_on", note=pitch, velocity=velocity, time=time, channel=channel)


def off(pitch, time=0, channel=0):
    return mido.Message("note_off", note=pitch, time=time, channel=channel)


def control(number, value, time=0):
    return mido.Message("control_change", control=number, value=value, time=time)


def tempo(microseconds, time=0):
    return mido.MetaMessage("set_tempo", tempo=microseconds, time=time)


@pytest.fixture
def midi(tmp_path):
    """A file of these tracks. At first, 200 ticks are a second."""

    def write(*tracks, division=100, kind=1):
        tracks = [mido.MidiTrack(track) for track in tracks]
        mido.MidiFile(type=kind, ticks_per_beat=division, tracks=tracks).save(tmp_path / "x.mid")
        return tmp_path / "x.mid"

    return write


def rows(path):
    return [(round(n.onset_s, 6), round(n.offset_s, 6), n.pitch_midi) for n in read_notes(path)]


def test_tempo_changes_act_on_every_track(midi):
    conductor = [tempo(1_000_000, 200), tempo(250_000, 100)]
    path = midi(conductor, [on(60), off(60, 400)], [on(64, 300), on(64, 200, velocity=0)])
    assert rows(path) == [(0, 2.25, 60), (2, 2.5, 64)]


def test_drums_are_left_out(midi):
    assert rows(midi([on(36, channel=9), on(60), off(36, 100, 9), off(60, 100)])) == [(0, 1, 60)]


def test_the_pedal_holds_notes_until_it_lifts_or_they_are_struck_again(midi):
    keys = [on(60), on(64), off(60, 100), off(64), on(60, 100), off(60, 100), on(67), off(67, 300)]
    path = midi(keys, [control(64, 127, 50), control(64, 0, 350)])
    assert rows(path) == [(0, 1, 60), (0, 2, 64), (1, 2, 60), (1.5, 3, 67)]


def test_a_strike_may_be_written_before_the_release_at_the_same_tick(midi):
    assert rows(midi([on(60), on(60, 200), off(60), off(60, 200)])) == [(0, 1, 60), (1, 2, 60)]


def test_keys_that_are_never_lifted(midi):
    path = midi([off(50), on(60), control(123, 0, 200), on(62), tempo(500_000, 200)])
    assert rows(path) == [(0, 1, 60), (1, 2, 62)]


def test_smpte_time(midi):
    path = midi([tempo(1), on(60, 1000), off(60, 500)], division=-25 * 256 + 40)
    assert rows(path) == [(1, 1.5, 60)]


def test_a_declared_bend_range(midi):
    wheel = mido.Message("pitchwheel", pitch=4096)
    path = midi([control(101, 0), control(100, 0), control(6, 24), wheel, on(57), off(57, 99)])
    assert read_notes(path)[0].frequency_hz == pytest.approx(440)


def test_a_riff_wrapper_foreign_chunks_and_a_nonsense_key_signature(midi):
    path = midi([mido.MetaMessage("key_signature", key="C"), on(60), off(60, 200)])
    data = path.read_bytes().replace(b"\xff\x59\x02\0\0", b"\xff\x59\x02\x10\x07")
    path.write_bytes(b"RIFF....RMIDdata...." + data[:14] + b"XFIH\0\0\0\2ab" + data[14:])
    assert rows(path) == [(0, 1, 60)]


def test_refusals_name_the_cause(midi):
    with pytest.raises(InputError, match="type 2"):
        read_notes(midi([on(60)], [on(61)], kind=2))
    path = midi([on(60), off(60, 200)])
    path.write_bytes(path.read_bytes()[:-6])
    with pytest.raises(InputError, match="cut short"):
        read_notes(path)
    path.write_text("onset,offset,pitch")
    with pytest.raises(InputError, match="not a MIDI file"):
        read_notes(path)


@pytest.mark.filterwarnings("ignore::gpseg.base.errors.GpsegWarning")
def test_damaged_files_give_notes_or_a_clear_error(midi):
    wheel = mido.Message("pitchwheel", pitch=900, time=5)
    path = midi([tempo(400_000), control(64, 99), on(60), wheel, off(60, 90)], [on(70), off(70, 9)])
    clean, rng, read = path.read_bytes(), random.Random(0), 0
    for _ in range(1500):
        data = bytearray(clean)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.choice((1, 1, 1, 0, 2))] = [rng.choice((0, 255, rng.randrange(256)))]
        path.write_bytes(data)
        with suppress(InputError):
            for n in read_notes(path):
                assert 0 <= n.onset_s < n.offset_s and np.isfinite(n.frequency_hz)
                read += 1
    assert read > 100


def raw(tmp_path, *tracks, lengths=(), count=None, tail=b""):
    """A file from tracks in hexadecimal. 100 ticks, or 0x64, are half a second."""
    bodies = [bytes.fromhex(track) for track in tracks]
    data = b"MThd\0\0\0\6\0\1" + (count or len(tracks)).to_bytes(2) + b"\0\x64"
    for body, error in zip(bodies, [*lengths, 0, 0], strict=False):
        data += b"MTrk" + (len(body) + error).to_bytes(4) + body
    (tmp_path / "raw.mid").write_bytes(data + tail)
    return tmp_path / "raw.mid"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "between",
    [
        pytest.param("ff4b020102", id="unknown meta"),
        pytest.param("ff54056000000064", id="SMPTE offset out of range"),
        pytest.param("ff5800", id="empty time signature"),
        pytest.param("ff5103000000", id="tempo of zero"),
        pytest.param("f0037d01f7", id="sysex"),
        pytest.param("f0027d01 00f70202f7", id="sysex in packets"),
        pytest.param("f701f8", id="escape"),
        pytest.param("f8", id="clock"),
        pytest.param("f20000", id="song position"),
    ],
)
def test_other_events_keep_their_delay_and_the_running_status(tmp_path, between):
    assert rows(raw(tmp_path, f"00903c40 32{between} 323c00 00ff2f00")) == [(0, 0.5, 60)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["00ff2f00", "00ff2f", "", "00ff2f00 0000"])
@pytest.mark.parametrize("lengths", [(0, 0), (-3, -3), (5, 1)])
def test_wrong_lengths_and_endings_do_no_harm(tmp_path, ending, lengths):
    tracks = f"00903c40 643c00 {ending}", f"00903e40 643e00 {ending}"
    assert rows(raw(tmp_path, *tracks, lengths=lengths)) == [(0, 0.5, 60), (0, 0.5, 62)]


def test_what_may_have_cost_notes_is_warned_of(tmp_path):
    track = "00903c40 643c00 00ff2f00"
    assert rows(raw(tmp_path, track, tail=b"\x1a" * 50)) == [(0, 0.5, 60)]
    for path, cause in (
        (lambda: raw(tmp_path, track, count=2), "counts 2 tracks, but it holds 1"),
        (lambda: raw(tmp_path, track + track), "past its end mark"),
        (lambda: raw(tmp_path, track.replace("90", "99")), "all its notes are drums"),
    ):
        with pytest.warns(GpsegWarning, match=cause):
            read_notes(path())


def sysex(text):
    return mido.Message("sysex", data=bytes.fromhex(text))


def rpn(number, *values, channel=0):
    pairs = [(101, 0), (100, number), *zip((6, 38), values, strict=False)]
    return [control(*pair).copy(channel=channel) for pair in pairs]


def bank(number, channel):
    program = mido.Message("program_change", channel=channel)
    return [control(0, number).copy(channel=channel), program]


def wheel(share, channel=0, time=0):
    return mido.Message("pitchwheel", pitch=round(8192 * share), channel=channel, time=time)


def pitches(path):
    return [69 + 12 * np.log2(n.frequency_hz / 440) for n in read_notes(path)]


GM_ON, GS_ON, XG_ON = map(sysex, ("7e7f0901", "4110421240007f0041", "43104c00007e00"))


@pytest.mark.parametrize(
    ("setup", "pitch"),
    [
        pytest.param(rpn(2, 76), 72, id="coarse"),
        pytest.param(rpn(1, 48, 64), 60 - 0.25 + 64 / 8192, id="fine"),
        pytest.param([wheel(0.5), *rpn(0, 12, 50)], 66.25, id="range after the bend"),
        pytest.param([*rpn(2, 76), control(121, 0)], 72, id="kept by a reset of controllers"),
        pytest.param([*rpn(2, 76), wheel(0.5), GM_ON], 60, id="lost in a reset"),
        pytest.param([*rpn(2), control(99, 1), control(6, 76)], 60, id="NRPN"),
        pytest.param([sysex("7f7f04040042"), sysex("7f7f04030050")], 62.25, id="master"),
        pytest.param([sysex("411042124000053e7d")], 58, id="GS master shift"),
        pytest.param([sysex("411042124011164c4d")], 72, id="GS part shift"),
        pytest.param([sysex("4110421240000000040c0828")], 60.2, id="GS master tune"),
        pytest.param([sysex("411042124011400e61")], 59.5, id="GS scale"),
        pytest.param([sysex("43104c00000643"), sysex("43104c0800083f")], 62, id="XG shifts"),
        pytest.param([sysex("7f7f080200013c3d4000")], 61.5, id="one key's tuning"),
        pytest.param([sysex("7f7f080205013c3d4000")], 60, id="a tuning not chosen"),
        pytest.param([sysex("7f7f080205013c3d4000"), *rpn(3, 5)], 61.5, id="a tuning chosen"),
        pytest.param([sysex("7e7f080100" + "20" * 16 + "450000" * 128 + "00")], 69, id="bulk"),
        pytest.param([sysex("7e7f0808000001" + "54" * 12)], 60.2, id="octave tuning"),
    ],
)
def test_tuning(midi, setup, pitch):
    path = midi([*setup, on(60), off(60, 100)])
    assert pitches(path) == pytest.approx([pitch], abs=1e-3)
    assert abs(read_notes(path)[0].pitch_midi - pitch) <= 0.5


@pytest.mark.parametrize(
    ("setup", "channel", "is_pitched"),
    [
        ([XG_ON, *bank(127, 10)], 10, False),
        (bank(120, 2), 2, False),
        ([GS_ON, *bank(127, 10)], 10, True),
        ([GS_ON, sysex("41104212401a15020f")], 10, False),
        ([GS_ON, sysex("41104212401015001b")], 9, True),
        ([sysex("43104c08030701")], 3, False),
        ([*bank(127, 3), *bank(0, 3)], 3, True),
        (bank(0, 9), 9, False),
        (bank(121, 9), 9, True),
        ([XG_ON, *bank(0, 9)], 9, True),
        (rpn(6, 9), 9, True),
        (rpn(6, 8), 9, False),
        (rpn(6, 6, channel=15), 9, True),
        ([*rpn(6, 15), *rpn(6, 0)], 9, False),
    ],
)
def test_which_channels_are_drums(midi, setup, channel, is_pitched):
    path = midi([*setup, on(40, channel=channel), on(60), off(40, 100, channel), off(60)])
    assert len(rows(path)) == 1 + is_pitched


def test_mpe_adds_the_managers_bend_and_pedal_to_each_members(midi):
    first = [wheel(1 / 16, 1), on(60, channel=1), off(60, 20, 1)]
    second = [wheel(-1 / 4, 1), on(72, channel=1), off(72, 180, 1), control(64, 0)]
    path = midi([*rpn(6, 15), control(64, 127), wheel(0.5), *first, *second])
    assert pitches(path) == pytest.approx([64, 61])
    assert rows(path) == [(0, 1, 64), (0.1, 1, 61)]
    path = midi(
        [*rpn(6, 15), *rpn(0, 12, channel=5), wheel(0.5, 2), on(60, 0, 9, 2), off(60, 9, 2)]
    )
    assert pitches(path) == pytest.approx([66])


@pytest.mark.parametrize(
    "port", [mido.MetaMessage("midi_port", port=1), mido.MetaMessage("device_name", name="B")]
)
def test_each_port_has_its_own_channels(midi, port):
    other = [port, control(64, 127), wheel(0.9), off(60, 50), control(64, 0, 400)]
    path = midi([on(60), off(60, 200)], other)
    assert (rows(path), pitches(path)) == ([(0, 1, 60)], [pytest.approx(60)])


def test_the_sostenuto_holds_only_the_keys_that_were_down(midi):
    keys = [on(48), control(66, 127, 10), off(48, 10), on(60), off(60, 80), control(66, 0, 100)]
    assert rows(midi(keys)) == [(0, 1, 48), (0.1, 0.5, 60)]


def test_a_key_may_be_lifted_from_another_track(midi):
    assert rows(midi([on(60), tempo(500_000, 900)], [off(60, 200)])) == [(0, 1, 60)]


def test_parts_are_tracks_or_else_channels(midi):
    def track(name, pitch):
        return [mido.MetaMessage("track_name", name=name), on(pitch), off(pitch, 9)]

    tracks = track("Flûte ", 72), track("", 60), track("Horn", 50), track("Horn", 40)
    assert parts(midi([tempo(9)], *tracks)) == ["Horn 4", "Horn 3", "2", "Flûte"]
    band = [on(60), on(40, channel=2), off(60, 9), off(40, 0, 2)]
    assert parts(midi(band, kind=0)) == ["3", "1"]
    assert [part.name for part in read_music(midi(band)).parts] == ["1"]
