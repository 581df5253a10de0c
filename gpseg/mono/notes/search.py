"""The best division of a contour into notes and rests: the thesis's eq. 31, in linear time.

A note's score is a sum over its frames once its pitch is fixed, so one running total for each
pitch stands for every possible onset.
"""

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats, Integers

LEAST_FRAMES = 4


@njit(cache=True, nogil=True)
def best_notes(
    pitch: Floats,
    voicing: Floats,
    trust: Floats,
    room: Floats,
    onset_gain: Floats,
    centres: Floats,
) -> Integers:
    """Rows of first frame, frame after the last, and index into ``centres``, in order.

    A rest scores nothing. A note scores ``onset_gain`` at its first frame, and at every frame
    ``voicing - trust * min((pitch - centre)², room)``. It lasts `LEAST_FRAMES` or more.
    """
    frames, count = len(pitch), len(centres)
    best = np.zeros(frames + 1)  # the score of the first t frames
    endings = np.full((frames + 1, 2), -1)  # the onset and centre of a note that ends there
    totals, onsets = np.full(count, -np.inf), np.zeros(count, np.int64)
    recent, opening = np.zeros((LEAST_FRAMES, count)), np.zeros(count)
    for t in range(frames):
        onset, oldest = t + 1 - LEAST_FRAMES, recent[t % LEAST_FRAMES]
        entry = best[onset] + onset_gain[onset] if onset >= 0 else -np.inf
        for k in range(count):
            score = voicing[t] - trust[t] * min((pitch[t] - centres[k]) ** 2, room[t])
            opening[k] += score - oldest[k]
            oldest[k] = score
            old, new = totals[k] + score, entry + opening[k]
            totals[k], onsets[k] = max(old, new), onset if new > old else onsets[k]
        best[t + 1] = best[t]
        for k in range(count):
            if totals[k] > best[t + 1]:
                best[t + 1], endings[t + 1, 0], endings[t + 1, 1] = totals[k], onsets[k], k

    notes = np.empty((frames // LEAST_FRAMES, 3), np.int64)
    first, t = len(notes), frames
    while t > 0:
        if endings[t, 0] < 0:
            t -= 1
        else:
            first -= 1
            notes[first, 0], notes[first, 1], notes[first, 2] = endings[t, 0], t, endings[t, 1]
            t = endings[t, 0]
    return notes[first:]
