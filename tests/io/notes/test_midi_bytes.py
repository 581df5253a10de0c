import io

import mido
import numpy as np
import pytest

from gpseg.io.notes import midi_bytes
from gpseg.io.notes.midi_codes import NOTE_ON, TRACK_NAME


def test_the_bytes_are_those_that_mido_writes():
    rng = np.random.default_rng(0)
    track, timed, tick = mido.MidiTrack(), [], 0
    for delay in (2 ** rng.uniform(-1, 23, 300)).astype(int).tolist():
        tick += delay
        channel, key, kind = rng.integers((2, 128, 5)).tolist()
        if kind:
            track.append(mido.Message("note_on", channel=channel, note=key, time=delay))
            timed.append((tick, midi_bytes.message(NOTE_ON, channel, key, 64)))
        else:
            track.append(mido.MetaMessage("track_name", name="é" * key, time=delay))
            timed.append((tick, midi_bytes.meta(TRACK_NAME, "é".encode() * key)))
    file = io.BytesIO()
    mido.MidiFile(ticks_per_beat=960, charset="utf-8", tracks=[track, []]).save(file=file)
    assert midi_bytes.file_bytes([timed, []], 960) == file.getvalue()


@pytest.mark.parametrize("key", [-1, 128])
def test_a_value_that_would_corrupt_the_file_is_refused(key):
    with pytest.raises(ValueError, match=r"range|0 to 127"):
        midi_bytes.message(NOTE_ON, 0, key, 64)
