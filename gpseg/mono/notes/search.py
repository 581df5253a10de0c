"""The best division of a contour into notes and rests: the thesis's eq. 31, in linear time.

A note's score is a sum over its frames once its pitch is fixed, so one running total for each
pitch stands for every possible onset.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats, split

LEAST_FRAMES = 4

_BLOCK_FRAMES = 256  # whose scores are held at a time


def best_notes(
    pitch: Floats,
    voicing: Floats,
    trust: Floats,
    most_error: Floats,
    onset_gain: Floats,
    centres: Floats,
) -> list[tuple[int, int, int]]:
    """Each note's first frame, the frame after its last, and its index into ``centres``, in order.

    A rest scores nothing. A note scores ``onset_gain`` at its first frame, and at every frame
    ``voicing - trust * min((pitch - centre)², most_error)``. It lasts `LEAST_FRAMES` or more.
    """
    if len(pitch) < LEAST_FRAMES or not len(centres):
        return []

    def scores(frames: slice) -> Floats:
        errors = np.minimum((pitch[frames, None] - centres) ** 2, most_error[frames, None])
        return voicing[frames, None] - trust[frames, None] * errors

    # The step for each onset takes in the last frame of the shortest note that begins there.
    best = [0.0] * LEAST_FRAMES  # the best score of the first 0, 1, 2... frames
    endings = []  # in each step, the centre of the note that the best division ends with, or -1
    began = []  # by blocks of steps, a bit for each centre: whether its best note begins there
    totals = np.full(len(centres), -math.inf)
    for onsets in split(range(len(pitch) - LEAST_FRAMES + 1), _BLOCK_FRAMES):
        block = scores(slice(onsets.start, onsets.stop + LEAST_FRAMES - 1))
        new = onset_gain[onsets.start : onsets.stop, None] + block[: len(onsets)]
        for frame in range(1, LEAST_FRAMES):
            new += block[frame : frame + len(onsets)]
        held = block[LEAST_FRAMES - 1 :]
        for onset, if_new, if_held in zip(onsets, new, held, strict=True):
            if_new += best[onset]
            if_held += totals
            totals = np.maximum(if_new, if_held)
            centre = int(totals.argmax())
            total = totals.item(centre)
            if total <= best[-1]:
                centre, total = -1, best[-1]
            endings.append(centre)
            best.append(total)
        began.append(np.packbits(new > held, axis=1, bitorder="little"))
    return _trace_back(endings, np.vstack(began))


def _trace_back(endings: list[int], began: NDArray[np.uint8]) -> list[tuple[int, int, int]]:
    notes, step = [], len(endings) - 1
    while step >= 0:
        if (centre := endings[step]) < 0:
            step -= 1
            continue
        stop, (byte, bit) = step + LEAST_FRAMES, divmod(centre, 8)
        while not began.item(step, byte) >> bit & 1:
            step -= 1
        notes.append((step, stop, centre))
        step -= LEAST_FRAMES
    return notes[::-1]
