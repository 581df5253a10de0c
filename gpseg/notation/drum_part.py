"""A drum kit's hits as a staff: one voice for the hands, and one for the feet."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from gpseg.dsp.roll import Roll
from gpseg.music.drums import KIT_KEYS, Hit
from gpseg.music.score import Head
from gpseg.notation.clefs import Register
from gpseg.notation.grid import Grid
from gpseg.notation.lengths import Chord
from gpseg.notation.quantise import quantise
from gpseg.notation.staves import Staff

_FEET = (*KIT_KEYS["kick"], 44)  # with the hi-hat's pedal


def drum_staff(hits: Sequence[Hit], grid: Grid) -> Staff:
    """A stroke is written to last until its voice's next, or to the end of its beat."""
    starts = quantise(Roll.of_hits(hits), grid).starts.tolist()
    limbs: list[dict[int, list[int]]] = [defaultdict(list), defaultdict(list)]
    for number, (hit, start) in enumerate(zip(hits, starts, strict=True)):
        limbs[hit.midi_key in _FEET][start].append(number)
    voices = [
        [
            Chord(start, min(following, grid.beat_at(start)[1]), strokes[start])
            for start, following in pairwise([*sorted(strokes), grid.bars[-1].end])
        ]
        for strokes in limbs
    ]
    return Staff(voices, [Head(hit.midi_key, 0) for hit in hits], [Register("percussion")])
