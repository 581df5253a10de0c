import random
from contextlib import suppress

import mido
import numpy as np
import pytest

from gpseg.errors import InputError
from gpseg.io.notes.midi_reader import read_midi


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
    return [(round(n.onset_s, 6), round(n.offset_s, 6), n.pitch_midi) for n in read_midi(path)]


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
    assert read_midi(path)[0].frequency_hz == pytest.approx(440)


def test_a_riff_wrapper_foreign_chunks_and_a_nonsense_key_signature(midi):
    path = midi([mido.MetaMessage("key_signature", key="C"), on(60), off(60, 200)])
    data = path.read_bytes().replace(b"\xff\x59\x02\0\0", b"\xff\x59\x02\x10\x07")
    path.write_bytes(b"RIFF....RMIDdata...." + data[:14] + b"XFIH\0\0\0\2ab" + data[14:])
    assert rows(path) == [(0, 1, 60)]


def test_refusals_name_the_cause(midi):
    with pytest.raises(InputError, match="type 2"):
        read_midi(midi([on(60)], [on(61)], kind=2))
    path = midi([on(60), off(60, 200)])
    path.write_bytes(path.read_bytes()[:-6])
    with pytest.raises(InputError, match="cut short"):
        read_midi(path)
    path.write_text("onset,offset,pitch")
    with pytest.raises(InputError, match="not a MIDI file"):
        read_midi(path)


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
            for n in read_midi(path):
                assert 0 <= n.onset_s < n.offset_s and np.isfinite(n.frequency_hz)
                read += 1
    assert read > 100
