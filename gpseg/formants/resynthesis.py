"""The fitted voice as sound: its harmonics at the model's levels, and silence where unvoiced."""

from collections.abc import Callable, Iterator

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.formants.model import HOP, RATE, harmonics_hz

_DISPERSION = np.pi / 40  # phases rise with the square of the harmonic, or each period is a click


def resynthesise(
    f0_hz: Floats, band_hz: float, envelope: Callable[[int, Floats], Floats]
) -> Iterator[Floats]:
    """Yield the `HOP` samples after each frame, gliding to the next frame's pitch and levels.

    ``envelope(frame, frequencies)`` gives the mean square of that frame's harmonics.
    """

    def amplitudes(frame: int) -> Floats:
        if frame == len(f0_hz) or np.isnan(f0_hz[frame]):
            return np.zeros(0)
        return np.sqrt(2 * envelope(frame, harmonics_hz(f0_hz[frame], band_hz)))

    ramp, phase, following = np.arange(HOP) / HOP, 0.0, amplitudes(0)
    for frame in range(len(f0_hz)):
        present, following = following, amplitudes(frame + 1)
        numbers = np.arange(1, max(len(present), len(following)) + 1)
        if not len(numbers):
            yield np.zeros(HOP)
            continue
        pitches = f0_hz[frame : frame + 2][np.isfinite(f0_hz[frame : frame + 2])]
        glide_hz = pitches[0] + ramp * (pitches[-1] - pitches[0])
        phases = phase + 2 * np.pi / RATE * np.cumsum(glide_hz)
        waves = np.cos(np.outer(phases, numbers) + _DISPERSION * numbers**2)
        fading, rising = (waves[:, : len(levels)] @ levels for levels in (present, following))
        yield fading + ramp * (rising - fading)
        phase = phases[-1] % (2 * np.pi)
