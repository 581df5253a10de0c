"""A drum kit's hits as a staff: one voice for the hands, and one for the feet."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from gpseg.dsp.roll import Roll
from gpseg.music.drums import KIT_KEYS, Hit
from gpseg.music.score import Head
from gpseg.notation.clefs import Register
from gpseg.notation.grid import Grid
from gpseg.notation.quantise import quantise
from gpseg.notation.staves import Staff
from gpseg.notation.voices import Chord

_FEET = (*KIT_KEYS["kick"], 44)  # with the hi-hat's pedal


def drum_staff(hits: Sequence[Hit], grid: Grid) -> Staff:
    """A stroke is written to last until its voice's next, or to the end of its beat."""
    starts = quantise(Roll.of_hits(hits), grid).starts.tolist()
    limbs: list[dict[int, list[int]]] = [defaultdict(list), defaultdict(list)]
    for number, (hit, start) in enumerate(zip(hits, starts, strict=True)):
        limbs[hit.midi_key in _FEET][start].append(number)
    voices = [
        [
            _chord(start, min(following, grid.beat_at(start)[1]), strokes[start], hits)
            for start, following in pairwise([*sorted(strokes), grid.bars[-1].end])
        ]
        for strokes in limbs
    ]
    return Staff(voices, [Head(hit.midi_key, 0) for hit in hits], [Register("percussion")])


def _chord(start: int, end: int, strokes: Sequence[int], hits: Sequence[Hit]) -> Chord:
    """Where a drum is struck more than once, as in a flam, all but the last are grace notes."""
    last = {hits[stroke].midi_key: stroke for stroke in strokes}
    graces = [n for n in strokes if hits[n].time_s < hits[last[hits[n].midi_key]].time_s]
    return Chord(start, end, list(last.values()), graces)
