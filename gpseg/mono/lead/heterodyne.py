"""From a sound to the complex amplitudes of the harmonics of a moving pitch, and back.

Each harmonic is brought to rest by multiplying the sound with a sinusoid that follows the pitch
(heterodyning). So a glide or a vibrato smears none of them, as it would in a spectrum.

The products are summed over short blocks. The phase at the middle of each block is exact, but the
pitch within it is rounded, so that all the blocks of one pitch are one product of matrices.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats, Mask
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import Samples
from gpseg.mono.lead.line import RATE
from gpseg.mono.notes import contour

Amplitudes = NDArray[np.complex64]

FINE_HOP = contour.HOP  # samples between the frames of a contour
BLOCKS = 4  # in a frame
BLOCK = FINE_HOP // BLOCKS  # samples
MOST_HARMONICS = 32

_TOP_HZ = 7000  # harmonics above this are left out
_STEP = 0.1  # semitones, to which a block's pitch is rounded


def in_blocks(values: Floats) -> Floats:
    """The values of a contour's frames, interpolated at the middle of each block."""
    middles = (np.arange(len(values) * BLOCKS) + 0.5) / BLOCKS
    return np.interp(middles, np.arange(len(values)), values)


class Oscillators:
    """Sinusoids on the first ``count`` harmonics of a frequency that is given for each block.

    Blocks that are not ``wanted`` cost nothing, and come out as zeros.
    """

    def __init__(self, hz: Floats, wanted: Mask, count: int) -> None:
        self._length, self._count = len(hz), count
        blocks = np.flatnonzero(wanted)
        steps = np.rint(hz_to_midi(hz[blocks]) / _STEP).astype(np.int16)
        self._blocks = blocks[np.argsort(steps, kind="stable")]
        steps, sizes = np.unique(steps, return_counts=True)
        self._groups = [
            (slice(stop - size, stop), _sinusoids(step)[:, : 2 * count])
            for step, size, stop in np.column_stack([steps, sizes, sizes.cumsum()]).tolist()
        ]
        cycles = ((np.cumsum(hz) - hz / 2) * (BLOCK / RATE))[self._blocks]
        self._phasors = _powers(np.exp(-2j * np.pi * cycles), count)

    def analyse(self, samples: Samples) -> Amplitudes:
        """Each harmonic's amplitude in each block, (blocks, harmonics).

        A block is too short to keep the harmonics apart: smooth the result over several.
        """
        blocks = samples.reshape(-1, BLOCK).take(self._blocks, axis=0) * np.float32(2 / BLOCK)
        sums = np.empty((len(blocks), 2 * self._count), np.float32)
        for group, sinusoids in self._groups:
            np.matmul(blocks[group], sinusoids, out=sums[group])
        turned = sums.view(np.complex64)
        turned *= self._phasors
        amplitudes = np.zeros((self._length, self._count), np.complex64)
        amplitudes[self._blocks] = turned
        return amplitudes

    def synthesise(self, amplitudes: Amplitudes) -> Samples:
        """The sound of harmonics with those amplitudes, (blocks, harmonics)."""
        turned = (amplitudes.take(self._blocks, axis=0) * self._phasors.conj()).view(np.float32)
        blocks = np.empty((len(turned), BLOCK), np.float32)
        for group, sinusoids in self._groups:
            np.matmul(turned[group], sinusoids.T, out=blocks[group])
        samples = np.zeros((self._length, BLOCK), np.float32)
        samples[self._blocks] = blocks
        return samples.ravel()


@cache
def _sinusoids(step: int) -> Samples:
    """(`BLOCK`, 2 × `MOST_HARMONICS`): the cosine and minus the sine of each harmonic in turn."""
    hz = midi_to_hz(step * _STEP) * np.arange(1, MOST_HARMONICS + 1)
    times_s = (np.arange(BLOCK) - BLOCK / 2) / RATE
    waves = np.exp(-2j * np.pi * np.outer(times_s, hz)) * (hz < _TOP_HZ)
    return waves.astype(np.complex64).view(np.float32)


def _powers(bases: NDArray[np.complex128], count: int) -> Amplitudes:
    """Powers 1 to ``count`` of each base, (bases, count)."""
    powers = np.empty((count, len(bases)), np.complex64)
    powers[0] = bases
    for row in range(1, count):
        np.multiply(powers[row - 1], powers[0], out=powers[row])
    return np.ascontiguousarray(powers.T)
