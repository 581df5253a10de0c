"""The port and the channels on which each part of a MIDI file is played."""

from collections import Counter
from collections.abc import Sequence

from gpseg.io.notes.midi_codes import DRUM_CHANNEL, MELODIC_CHANNELS
from gpseg.music.parts import Part

Address = tuple[int, Sequence[int]]  # a port, and channels on it, both from 0


def addresses_of(parts: Sequence[Part], are_bent: bool) -> list[Address]:
    """A channel for each part or, if its notes are bent, an equal share of the channels.

    A port has 15 channels and one drum kit, and more parts or kits go to further ports. Many
    players have only one port, so parts then get the same channel if they have the same program.
    """
    pitched = [part.program for part in parts if not part.is_drums]
    kits = list(dict.fromkeys(part.program for part in parts if part.is_drums))
    programs, room = list(dict.fromkeys(pitched)), len(MELODIC_CHANNELS)
    places = iter(range(len(pitched)) if len(pitched) <= room else map(programs.index, pitched))
    share = max(room // max(len(pitched), 1), 1) if are_bent else 1
    ports: Counter[int] = Counter()
    addresses: list[Address] = []
    for part in parts:
        if part.is_drums:
            addresses.append((kits.index(part.program), [DRUM_CHANNEL]))
        else:
            first = next(places) * share % room
            addresses.append((ports[first], MELODIC_CHANNELS[first : first + share]))
            ports[first] += 1
    return addresses
