"""Formants on a scale that speakers share."""

from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Floats

FEWEST_ROWS = 3


def lobanov(formants_hz: Floats, speakers: Sequence[str]) -> Floats:
    """Each formant in standard deviations from its speaker's mean (Lobanov, 1971).

    It is NaN for a speaker with fewer than `FEWEST_ROWS` estimates, or with all of them equal.
    """
    speaker = np.unique(np.array(speakers, str), return_inverse=True)[1]
    scores = np.full(formants_hz.shape, np.nan)
    for column, hz in enumerate(formants_hz.T):
        rows = np.flatnonzero(np.isfinite(hz))
        who = speaker[rows]
        count = np.bincount(who)[who]
        offset = hz[rows] - np.bincount(who, hz[rows])[who] / count
        deviation = np.sqrt(np.bincount(who, offset**2)[who] / np.maximum(count - 1, 1))
        is_known = (count >= FEWEST_ROWS) & (deviation > 1e-6)
        scores[rows[is_known], column] = offset[is_known] / deviation[is_known]
    return scores
