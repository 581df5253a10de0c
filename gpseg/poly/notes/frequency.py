"""A note's frequency, from where its partials peak."""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers, vertex
from gpseg.poly.notes import bands
from gpseg.poly.notes.chunk import Chunk
from gpseg.poly.notes.dictionary import TUNINGS

_SETTLED_FRAMES = 3  # after the onset, when the window has left the attack behind
_REACH_BANDS = 3  # nearly half a semitone, where bands are spaced in pitch
_MOST_SEMITONES = 0.5


def measure_frequency(
    chunk: Chunk, frame: Integers, pitch: Integers, life: Integers, shares: Floats
) -> Floats:
    """The fundamental in Hz of each note, within a quarter tone of its pitch.

    Args:
        life: For how many frames each note sounds.
        shares: (notes, partials): how much of the sound at each partial is the note's own.
    """
    totals = chunk.magnitudes.astype(np.float64, order="F")  # in which the sums are quickest
    np.cumsum(totals, axis=0, out=totals)
    first = np.clip(frame + np.minimum(_SETTLED_FRAMES, life // 2) - 1, 0, len(totals) - 2)
    last = np.clip(frame + life - _SETTLED_FRAMES, first + 1, len(totals) - 1)
    expected_hz = chunk.dictionary.partials_hz[pitch, TUNINGS // 2, : shares.shape[1]]
    reach = np.arange(-_REACH_BANDS - 1, _REACH_BANDS + 2)
    near = np.rint(bands.place(expected_hz)).astype(int)[..., None] + reach
    near = np.clip(near, 0, totals.shape[1] - 1)
    heights = totals[last[:, None, None], near] - totals[first[:, None, None], near]
    top = 1 + heights[..., 1:-1].argmax(axis=2, keepdims=True)
    left, middle, right = (np.take_along_axis(heights, top + s, 2)[..., 0] for s in (-1, 0, 1))
    shift = vertex(*(np.log(height + TINY) for height in (left, middle, right)))
    band = np.take_along_axis(near, top, 2)[..., 0] + shift
    semitones = 12 * np.log2(bands.frequency_at(band) / expected_hz)
    is_own_peak = (middle > np.maximum(left, right)) & (abs(semitones) < _MOST_SEMITONES)
    weights = is_own_peak * middle * shares**2 * np.arange(1, shares.shape[1] + 1)
    # A weighted median, since a partial that another note overlaps may be far out.
    spread = (abs(semitones[:, :, None] - semitones[:, None]) * weights[:, None]).sum(axis=2)
    median = semitones[np.arange(len(pitch)), spread.argmin(axis=1)]
    detuning = np.where(weights.any(axis=1), median, 0)
    if chunk.vibrato.present.any():  # the peaks are then at its extremes, so its centre is taken
        present, centre = chunk.vibrato.present, chunk.vibrato.centre
        sums = np.cumsum([present, present * centre], axis=1)
        swinging, centres = sums[:, last, pitch] - sums[:, first, pitch]
        middle = np.clip(centres / np.maximum(swinging, 1), -_MOST_SEMITONES, _MOST_SEMITONES)
        detuning = np.where(3 * swinging > last - first, middle, detuning)
    return expected_hz[:, 0] * 2 ** (detuning / 12)
