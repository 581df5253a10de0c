"""Where each of General MIDI's drums stands on a staff, and with what head.

The kit follows the Percussive Arts Society's guide (Weinberg, 1994). Other percussion has no agreed
places, and gets heads that no drum of the kit has.
"""

from typing import NamedTuple


class Stroke(NamedTuple):
    """A drum as it is written. ``place`` is the pitch that it would be in the treble clef."""

    name: str
    place: str
    head: str = "normal"


_STROKES = {
    35: Stroke("Bass drum 2", "E4"), 36: Stroke("Bass drum", "F4"),
    37: Stroke("Side stick", "C5", "x"), 38: Stroke("Snare drum", "C5"),
    39: Stroke("Hand clap", "B4", "x"), 40: Stroke("Electric snare", "C5"),
    41: Stroke("Low floor tom", "G4"), 42: Stroke("Closed hi-hat", "G5", "x"),
    43: Stroke("High floor tom", "A4"), 44: Stroke("Pedal hi-hat", "D4", "x"),
    45: Stroke("Low tom", "B4"), 46: Stroke("Open hi-hat", "G5", "circle-x"),
    47: Stroke("Low-mid tom", "D5"), 48: Stroke("High-mid tom", "E5"),
    49: Stroke("Crash cymbal", "A5", "x"), 50: Stroke("High tom", "F5"),
    51: Stroke("Ride cymbal", "F5", "x"), 52: Stroke("China cymbal", "B5", "circle-x"),
    53: Stroke("Ride bell", "F5", "diamond"), 54: Stroke("Tambourine", "D5", "diamond"),
    55: Stroke("Splash cymbal", "C6", "x"), 56: Stroke("Cowbell", "E5", "triangle"),
    57: Stroke("Crash cymbal 2", "B5", "x"), 59: Stroke("Ride cymbal 2", "F5", "x"),
}  # fmt: skip
_STROKES |= {
    key: Stroke(name, place, head)
    for first, name, places, head in (
        (58, "Vibraslap", "A4", "diamond"),
        (60, "Bongo", "F5 D5", "triangle"),
        (62, "Conga", "C5 B4 A4", "triangle"),
        (65, "Timbale", "G4 F4", "triangle"),
        (67, "Agogo", "B5 A5", "triangle"),
        (69, "Cabasa", "E5", "diamond"),
        (70, "Maracas", "A5", "diamond"),
        (71, "Whistle", "C6 C6", "diamond"),
        (73, "Guiro", "G4 G4", "diamond"),
        (75, "Claves", "E5", "x"),
        (76, "Wood block", "D5 A4", "x"),
        (78, "Cuica", "F4 E4", "diamond"),
        (80, "Triangle", "G5 G5", "triangle"),
        (82, "Shaker", "B5", "diamond"),
    )
    for key, place in enumerate(places.split(), first)
}


def stroke_of(key: int) -> Stroke:
    """How the drum on a General MIDI key is written."""
    return _STROKES.get(key) or Stroke(f"Percussion {key}", "B4", "diamond")
