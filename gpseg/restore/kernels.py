"""The kernels and change-windows of Alvarado and Stowell, section 2.2. Kernels are 1 at lag 0."""

import numpy as np

from gpseg.dsp.arrays import Floats


def eq(lag_s: Floats, length_s: float) -> Floats:
    """Exponentiated quadratic (eq. 14): smooth, with no period. An infinite length gives 1."""
    return np.exp(-0.5 * np.minimum((lag_s / length_s) ** 2, 200))  # denormals are slow


def ec(lag_s: Floats, frequency_hz: float, z: float) -> Floats:
    """Exponentiated cosine (eq. 15): exactly periodic, with about ``2 sqrt(z)`` harmonics."""
    return np.exp(z * (np.cos(2 * np.pi * frequency_hz * lag_s) - 1))


def ecq(lag_s: Floats, frequency_hz: float, z: float, length_s: float) -> Floats:
    """Their product (eq. 16): periodic, with a waveform that changes over ``length_s``."""
    return ec(lag_s, frequency_hz, z) * eq(lag_s, length_s)


def matern(lag_s: Floats, length_s: float) -> Floats:
    """Matérn 3/2: like `eq`, but its spectrum has the skirts that a real partial's has."""
    scaled = np.sqrt(3) * np.abs(lag_s) / length_s
    return (1 + scaled) * np.exp(-scaled)


def change_window(
    time_s: Floats, onset_s: float, offset_s: float, rise_s: float, fall_s: float
) -> Floats:
    """Two sigmoids (eq. 9), each with its own slope. An infinite time leaves that end open."""
    rise = 1 + np.tanh((time_s - onset_s) / (2 * rise_s))
    fall = 1 + np.tanh((offset_s - time_s) / (2 * fall_s))
    return rise * fall / 4
