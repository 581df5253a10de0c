"""What a part's other notes say about a note's partials.

Where partials of two notes coincide, the spectrum cannot say how much is whose. But an instrument
sounds much the same on neighbouring pitches, and there the partial may have been in the clear.
"""

import numpy as np

from gpseg.dsp.arrays import TINY, Floats, Integers
from gpseg.dsp.pitch import hz_to_midi

_NEAR_SEMITONES = 2.0  # the deviation of the Gaussian by which other pitches are weighted
_FAR_WEIGHT = 0.01  # of every note of the part, however far away
_BAND_SEMITONES = 2  # the width of the bands in which the instrument's resonances are measured
_RESONANCE_WEIGHT = 0.7  # the share of a measured resonance that is believed


class Timbres:
    """Each part's timbre, from each note's part and its partials' Hz, as (notes, partials)."""

    def __init__(self, owners: Integers, partials_hz: Floats) -> None:
        pitches = hz_to_midi(partials_hz)
        keys = np.column_stack([owners, np.rint(pitches[:, 0])])
        keys, self._key = np.unique(keys, axis=0, return_inverse=True)
        part, pitch = keys.T
        closeness = np.exp(-0.5 * ((pitch[:, None] - pitch) / _NEAR_SEMITONES) ** 2) + _FAR_WEIGHT
        self._closeness = closeness * (part[:, None] == part)
        bands = ((pitches - pitches.min()) // _BAND_SEMITONES).astype(np.int64)
        self._band = bands + owners[:, None] * (bands.max() + 1)

    def expected(self, levels: Floats, weights: Floats) -> Floats:
        """The log height that its part's timbre predicts for each partial of each note.

        ``levels`` are the measured log heights, (notes, partials), with their ``weights``. The
        prediction is the weighted mean of that partial in notes of about the same pitch, plus what
        all the part's partials near that frequency have above such means.
        """
        usual = self._pooled(weights * levels) / (self._pooled(weights) + TINY)
        bands = self._band.ravel()
        excess = np.bincount(bands, (weights * (levels - usual)).ravel())
        resonances = excess / (np.bincount(bands, weights.ravel()) + TINY)
        return usual + _RESONANCE_WEIGHT * resonances[self._band]

    def _pooled(self, values: Floats) -> Floats:
        """For each note, the sum over its part's notes, weighted by their nearness in pitch."""
        sums = np.zeros((len(self._closeness), values.shape[1]))
        np.add.at(sums, self._key, values)
        return (self._closeness @ sums)[self._key]
