"""What is known of a recording's parts before they are fitted, and how far it is to be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpseg.dsp.arrays import Floats, Integers, true_runs
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_max
from gpseg.music.notes import CONTOUR_HOP_S, Note

# A lead is taken to sound wherever its voicing passes this, and for so many frames each way.
_LEAST_VOICING, _EDGE_FRAMES = 0.1, 4
_CHUNK_FRAMES = 10  # a vowel keeps its spectrum for about this many frames of the contour


@dataclass(frozen=True)
class Prior:
    """The constants that differ between notes that are held and a lead that glides.

    Attributes:
        window_s: The length of a frame. A longer one parts closer partials, if they are steady.
        passage_s: The length of the stretches that are fitted one by one.
        early_s: How long before its onset a note may show in a frame.
        late_s: How long after its offset it may ring.
        first_blur: The deviation of a note's frequency, as a share of it, when the fit begins.
        last_blur: What is left of that once the frequency has been fitted.
        pull: From 0 to 1, how far each round draws a note's filter to its part's timbre.
        rest_spectra: How many free spectra stand for the sound that has no notes.
        rest_cost: Divides their strengths in each round. Above 1, it favours the notes.
        rounds: How many rounds of the fit. It stops early, since the free spectra would in the
            end learn the notes too.
    """

    window_s: float
    passage_s: float
    early_s: float
    late_s: float
    first_blur: float
    last_blur: float
    pull: float
    rest_spectra: int
    rest_cost: float
    rounds: int


NOTES = Prior(
    window_s=0.128,
    passage_s=20,
    early_s=0.07,
    late_s=0.3,
    first_blur=0.015,
    last_blur=0.003,
    pull=0.25,
    rest_spectra=12,
    rest_cost=1.5,
    rounds=14,
)
LEAD = Prior(
    window_s=0.1,
    passage_s=10,
    early_s=0,
    late_s=0.08,
    first_blur=0.007,
    last_blur=0.007,
    pull=0.5,
    rest_spectra=30,
    rest_cost=1,
    rounds=20,
)


@dataclass(frozen=True, eq=False)
class Parts:
    """Notes, timed from the sound's first sample, in ``count`` parts.

    Attributes:
        owners: Each note's part, from 0. A note whose owner is ``count`` belongs to the rest.
        stiffness: The strings' inharmonicity coefficient B at middle C.
    """

    notes: Sequence[Note]
    owners: Integers
    count: int
    stiffness: float = 0.0
    prior: Prior = NOTES


def lead_part(pitch: Floats, voicing: Floats) -> Parts:
    """A lead as one part, from its MIDI number and its probability of sounding, every 10 ms.

    It is cut into short notes, so that its spectrum can change from one vowel to the next.
    """
    notes = []
    near = running_max(voicing, _EDGE_FRAMES, _EDGE_FRAMES) if len(voicing) else voicing
    for start, stop in true_runs(near > _LEAST_VOICING):
        chunks = max(round((stop - start) / _CHUNK_FRAMES), 1)
        for first, last in pairwise(np.linspace(start, stop, chunks + 1).astype(int).tolist()):
            middle = float(np.median(pitch[first:last]))
            cents = tuple((100 * (pitch[first : last + 1] - middle)).tolist())
            times_s = first * CONTOUR_HOP_S, last * CONTOUR_HOP_S
            notes.append(
                Note(*times_s, float(midi_to_hz(middle)), round(middle), contour_cents=cents)
            )
    return Parts(notes, np.zeros(len(notes), np.int64), 1, prior=LEAD)
