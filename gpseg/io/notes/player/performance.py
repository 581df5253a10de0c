"""A whole file, played through a synthesiser on each of its ports."""

from dataclasses import dataclass

from gpseg.io.notes.limits import LATEST_S
from gpseg.io.notes.midi_codes import DEVICE_NAME, META, PORT, SYSEX
from gpseg.io.notes.player.channel import Press, Stroke
from gpseg.io.notes.player.events import Song
from gpseg.io.notes.player.exclusive import apply_exclusive
from gpseg.io.notes.player.synthesiser import Synthesiser

_YAMAHA_PORT = b"\x7f\x43\x00\x01"  # the start of Yamaha's own meta event for a track's port


@dataclass(frozen=True)
class Performance:
    """What a file sounds, and what it says besides.

    Attributes:
        presses: Those that sound. A key that is never lifted sounds until ``end_s``.
        metas: The time, track, type and data of each meta event, in order of time.
    """

    presses: list[Press]
    strokes: list[Stroke]
    metas: list[tuple[float, int, int, bytes]]
    end_s: float

    def events_of(self, kind: int) -> list[tuple[float, int, bytes]]:
        """The time, track and data of each meta event of one type."""
        return [(time_s, track, data) for time_s, track, its, data in self.metas if its == kind]


def play(song: Song) -> Performance:
    """Play a file to its end. Raises ValueError if it sounds for too long."""
    synths: dict[bytes, Synthesiser] = {}
    ports: dict[int, bytes] = {}
    metas, now_s = [], 0.0
    for now_s, track, status, data in song.timed():
        if status != META:
            port = ports.get(track, b"\0")
            synth = synths.get(port) or synths.setdefault(port, Synthesiser())
            if status == SYSEX:
                apply_exclusive(synth, now_s, data)
            else:
                synth.play(now_s, track, status, data)
        elif data[0] in (PORT, DEVICE_NAME) and data[1:]:
            ports[track] = data[1:]
        elif data.startswith(_YAMAHA_PORT):
            ports[track] = data[-1:]
        elif now_s <= LATEST_S:
            metas.append((now_s, track, data[0], data[1:]))
    presses = [press for synth in synths.values() for press in synth.presses]
    strokes = [stroke for synth in synths.values() for stroke in synth.strokes]
    for press in presses:
        press.offset_s = now_s if press.offset_s is None else press.offset_s
    times_s = [*(press.offset_s or 0 for press in presses), *(each.time_s for each in strokes)]
    if max(times_s, default=0) > LATEST_S:
        raise ValueError(f"runs past the limit of {LATEST_S:.0f} s")
    sounding = [press for press in presses if (press.offset_s or 0) > press.onset_s]
    return Performance(sounding, strokes, metas, min(now_s, LATEST_S))
