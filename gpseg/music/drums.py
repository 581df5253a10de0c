"""Drum hits, and the keys on which General MIDI plays them."""

from dataclasses import dataclass
from typing import Literal, get_args

from gpseg.music.notes import DEFAULT_VELOCITY
from gpseg.music.parts import DRUMS

Drum = Literal["kick", "snare", "hihat", "tom", "cymbal"]
KINDS: tuple[Drum, ...] = get_args(Drum)

# General MIDI's keys for each drum of a kit. The first is the one that gpseg writes.
KIT_KEYS: dict[Drum, tuple[int, ...]] = {
    "kick": (36, 35),
    "snare": (38, 37, 39, 40),
    "hihat": (42, 44, 46),
    "tom": (47, 41, 43, 45, 48, 50),
    "cymbal": (49, 51, 52, 53, 55, 57, 59),
}
_HAND_DRUM_KEYS = (*range(60, 67), 78, 79, 86, 87)  # bongos, congas, timbales, cuícas and surdos
_RINGING_KEYS = (56, 67, 68, 80, 81, 83, 84)  # bells and triangles
_DRUM_OF_KEY: dict[int, Drum] = {
    **dict.fromkeys(_HAND_DRUM_KEYS, "tom"),
    **dict.fromkeys(_RINGING_KEYS, "cymbal"),
    **{key: drum for drum, keys in KIT_KEYS.items() for key in keys},
}


@dataclass(frozen=True, slots=True)
class Hit:
    """One stroke of a drum.

    Attributes:
        time_s: In seconds from the start of the whole file.
        drum: ``kick``, ``snare``, ``hihat``, ``tom`` or ``cymbal``.
        velocity: Loudness on MIDI's scale, 1 to 127.
        confidence: From 0 to 1: how likely it is that the stroke was played.
        key: Its own key, if it came from a MIDI file. That tells a ride from a crash or a cowbell.
        part: The name of its `Part`.
    """

    time_s: float
    drum: Drum
    velocity: int = DEFAULT_VELOCITY
    confidence: float = 1.0
    key: int | None = None
    part: str = DRUMS

    @property
    def midi_key(self) -> int:
        """The key that a MIDI file plays it on."""
        return KIT_KEYS[self.drum][0] if self.key is None else self.key


def drum_of(key: int) -> Drum:
    """The drum of a kit that is most like a General MIDI key. Shakers and clicks are hi-hats."""
    return _DRUM_OF_KEY.get(key, "hihat")
