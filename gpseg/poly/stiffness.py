"""The stiffness of a recording's strings, which stretches their partials apart."""

import numpy as np

from gpseg.base.threads import thread_map
from gpseg.dsp.sound import Signal
from gpseg.models.templates import Template
from gpseg.poly.notes import amplitudes, bands, dictionary

_STIFFNESSES = (0.0, 3e-5, 7e-5, 1.5e-4, 3e-4, 6e-4)  # winds and bows; guitars; pianos
_FRAMES = 256  # spread over the recording; the louder half are used
_ROUNDS = 5
_PITCHES = range(33, 97)  # those with enough partials in the bands to show a stretch
_CLEAR_GAIN = 0.97  # of the energy of strings with no stiffness, which are otherwise assumed


def measure_stiffness(signal: Signal, tuning_hz: float) -> float:
    """The inharmonicity at middle C whose templates best explain a sample of frames."""
    frames = np.unique(np.linspace(0, len(signal) // bands.HOP, _FRAMES).astype(int))
    magnitudes = bands.measure(signal, frames.tolist())
    spectrum = bands.whiten(magnitudes[np.argsort(magnitudes.max(axis=1))[-_FRAMES // 2 :]])

    def energy(stiffness: float) -> float:
        matrix = dictionary.build(Template(), _PITCHES, tuning_hz, stiffness).matrix
        return amplitudes.divergence(spectrum, amplitudes.fit(spectrum, matrix, _ROUNDS) @ matrix)

    energies = list(thread_map(energy, _STIFFNESSES))
    energies[0] *= _CLEAR_GAIN
    return _STIFFNESSES[int(np.argmin(energies))]
