"""Link the candidates of successive frames into contours, and sum values along those."""

import numpy as np

from gpseg.dsp.arrays import Floats, Integers

_LINK = 1.2  # semitones: the most that a contour moves from frame to frame
_FAINTEST = 1e-4  # a sum stops at about the distance at which a value has this weight


def link(pitch: Floats) -> Integers:
    """For each of (frames, candidates), the candidate of the frame before that it continues, or -1.

    Two candidates are linked if each is the other's nearest in pitch, and they are near.
    """
    count = pitch.shape[1]
    moves = np.abs(pitch[1:, :, None] - pitch[:-1, None, :])
    back, on = moves.argmin(axis=2), moves.argmin(axis=1)
    mutual = np.take_along_axis(on, back, 1) == np.arange(count)
    near = np.abs(pitch[1:] - np.take_along_axis(pitch[:-1], back, 1)) < _LINK
    return np.vstack([np.full(count, -1), np.where(mutual & near, back, -1)])


def sums_along(values: Floats, earlier: Integers, frames: float) -> Floats:
    """Sums of (values, frames, candidates) along each contour, both ways from each frame.

    ``earlier`` is from `link`. A value's weight falls by a factor of e for each ``frames`` that it
    lies away. Each pass doubles the reach of the sums, so a few serve for contours of any length.
    """
    order, contour = _end_to_end(earlier)
    own = values.reshape(len(values), -1).take(order, axis=1)
    past, future, reach = own.copy(), own.copy(), 1
    while (weight := np.float32(np.exp(-reach / frames))) > _FAINTEST:
        weights = weight * (contour[reach:] == contour[:-reach])
        past[:, reach:] += weights * past[:, :-reach]
        future[:, :-reach] += weights * future[:, reach:]
        reach *= 2
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return (past + future - own).take(places, axis=1).reshape(values.shape)


def _end_to_end(earlier: Integers) -> tuple[Integers, Integers]:
    """Flat indices that lay the contours end to end, and the first index of each one's contour."""
    cells = np.arange(earlier.size).reshape(earlier.shape)
    first = np.where(earlier < 0, cells, cells[:, :1] - earlier.shape[1] + earlier).ravel()
    while not np.array_equal(further := first[first], first):
        first = further
    contour, order = np.divmod(np.sort(first * earlier.size + cells.ravel()), earlier.size)
    return order, contour
