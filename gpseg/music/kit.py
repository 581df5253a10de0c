"""How drums sound: each is noise with a level and a time of decay in each of a few bands."""

from dataclasses import dataclass

from gpseg.music.drums import Drum, Hit

BAND_EDGES_HZ = (
    30, 55, 75, 100, 140, 200, 280, 400, 560, 800, 1100, 1600, 2200, 3200, 4500, 6400, 8000, 10_500,
)  # fmt: skip
USUAL_VELOCITY = 100  # of a firm hit on any drum


@dataclass(frozen=True, slots=True)
class DrumSound:
    """One drum, struck at `USUAL_VELOCITY`. It has a value for each band of `BAND_EDGES_HZ`.

    Attributes:
        levels_db: The band's mean-square power at the hit, in decibels from full scale.
        decays_ms: The time in which that power falls by a factor of e.
    """

    drum: Drum
    levels_db: tuple[int, ...]
    decays_ms: tuple[int, ...]


Kit = tuple[DrumSound, ...]


@dataclass(frozen=True)
class Drums:
    """The hits that were found in a recording, and the kit that made them. It is false if empty."""

    hits: tuple[Hit, ...] = ()
    kit: Kit = ()

    def __bool__(self) -> bool:
        return bool(self.hits)


def _plain(drum: Drum, levels_db: str, decay_ms: int) -> DrumSound:
    levels = tuple(-int(level) for level in levels_db.split())
    return DrumSound(drum, levels, (decay_ms,) * len(levels))


# Set by hand. It plays hits whose own sound is unknown, and is where the learning of a kit starts.
PLAIN_KIT: dict[Drum, DrumSound] = {
    sound.drum: sound
    for sound in (
        _plain("kick", "18 14 15 19 24 29 33 36 38 39 40 40 40 42 46 50 54", 35),
        _plain("snare", "56 52 46 34 21 19 24 26 27 27 27 26 26 27 29 32 35", 45),
        _plain("hihat", "76 74 72 68 64 58 54 51 49 47 45 43 40 36 33 32 31", 30),
        _plain("tom", "36 26 19 16 17 22 27 31 34 36 38 39 40 42 46 50 54", 90),
        _plain("cymbal", "72 70 68 64 60 54 47 44 43 42 40 38 34 32 32 34 36", 250),
    )
}
