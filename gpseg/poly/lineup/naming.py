"""The line-up of a recording without drums, by a softmax over weighted sums of its cues."""

from collections.abc import Mapping
from typing import Literal, get_args

import numpy as np

from gpseg.base.weights import load_weights
from gpseg.dsp.odds import log_shares
from gpseg.music.notes import FoundNotes
from gpseg.poly.lineup.cues import Cues, cues_of

# "lines" are a few wind, string or vocal parts. "other" is any other keyboard, or mallets.
Lineup = Literal["piano", "guitar", "lines", "melody", "voice", "band", "other"]
LINEUPS: tuple[Lineup, ...] = get_args(Lineup)

_LEAST_NOTES = 4
_SURE = 0.5  # a line-up that is less probable than this is not named


def name_lineup(found: FoundNotes) -> Lineup:
    """What plays some notes that have timbres, or ``other`` if that cannot be told."""
    if len(found.notes) < _LEAST_NOTES:
        return "other"
    return likeliest(cues_of(found), load_weights("lineup"))


def likeliest(cues: Cues, weights: Mapping[str, Mapping[str, float]]) -> Lineup:
    """The line-up that those cues make more probable than not, or else ``other``."""
    scores = [sum(weights[lineup][name] * cue for name, cue in cues.items()) for lineup in LINEUPS]
    chances = np.exp(log_shares(np.array(scores)))
    return LINEUPS[chances.argmax()] if chances.max() > _SURE else "other"
