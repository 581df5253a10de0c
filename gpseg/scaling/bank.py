"""The driven oscillator bank, and the Kalman filter that finds what drives it (section 2.3).

An oscillator's in-phase and quadrature states are one complex number, held as a slow envelope
times a carrier. The filter's input residuals (eq. 2.39) are its gains times one scalar innovation,
so the innovations are all that has to be kept.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Complexes, Floats, Integers

_DOUBLINGS = 20  # the Riccati recursion is run for 2^20 samples


@dataclass(frozen=True)
class Bank:
    """Damped oscillators that follow one fundamental.

    Attributes:
        fundamental: Radians per sample, at each sample. The filter is quicker the less often
            this changes.
        ratios: Each oscillator's frequency over the fundamental.
        decays: Each one's γ, in nepers per sample; not positive.
    """

    fundamental: Floats
    ratios: Floats
    decays: Floats

    def gains(self, rho: float) -> Complexes:
        """Each oscillator's steady-state Kalman gain (eq. 2.36), at the mean pitch.

        ``rho`` is the variance of the output noise over that of the driving noise, r / q.
        """
        poles = np.exp(self.decays + 1j * self.ratios * self.fundamental.mean())
        quarter_turn = np.array([[0, -1], [1, 0]])
        transition = np.kron(np.diag(poles.real), np.eye(2)) + np.kron(
            np.diag(poles.imag), quarter_turn
        )
        observe = np.tile([1.0, 0.0], len(poles))
        # The doubling algorithm: each round takes the recursion twice as far.
        a, g, covariance = transition.T, np.outer(observe, observe) / rho, np.eye(len(observe))
        for _ in range(_DOUBLINGS):
            inverse = np.linalg.inv(np.eye(len(a)) + g @ covariance)
            covariance = covariance + a.T @ covariance @ inverse @ a
            a, g = a @ inverse @ a, g + a @ inverse @ g @ a.T
            if np.abs(a).max() < 1e-8:
                break
        gains = covariance @ observe / (observe @ covariance @ observe + rho)
        return gains[::2] + 1j * gains[1::2]

    def analyse(self, gains: Complexes, samples: Floats) -> tuple[Floats, Floats]:
        """One channel's innovations, and its output residual: what the oscillators leave."""
        innovations = _filter(samples, self.fundamental, self.ratios, np.exp(self.decays), gains)
        return innovations, innovations * (1 - gains.real.sum())

    def drive(self, gains: Complexes, innovations: Floats, clock: Integers, ratio: float) -> Floats:
        """The oscillators' sum (eq. 2.24), with every frequency multiplied by ``ratio``.

        Output sample ``u`` has had the residuals and the decay up to input sample ``clock[u]``,
        which never goes back. With ``clock[u] = u`` this is the input less the output residual.
        """
        damping = np.exp(self.decays)
        return _drive(innovations, self.fundamental, self.ratios, damping, gains, clock, ratio)


@njit(cache=True, fastmath=True)
def _rotations(ratios: Floats, radians: float, out: Complexes) -> None:
    for k in range(len(ratios)):
        out[k] = complex(np.cos(ratios[k] * radians), np.sin(ratios[k] * radians))


@njit(cache=True, fastmath=True)
def _filter(
    samples: Floats, fundamental: Floats, ratios: Floats, damping: Floats, gains: Complexes
) -> Floats:
    """Run the Kalman filter with fixed gains, and return each sample's innovation."""
    innovations = np.empty_like(samples)
    states, rotations = np.zeros_like(gains), np.zeros_like(gains)
    innovation = 0.0
    for t in range(len(samples)):
        if t == 0 or fundamental[t] != fundamental[t - 1]:
            _rotations(ratios, fundamental[t], rotations)
        predicted = 0.0
        for k in range(len(states)):
            states[k] = (states[k] + gains[k] * innovation) * rotations[k] * damping[k]
            predicted += states[k].real
        innovations[t] = innovation = samples[t] - predicted
    return innovations


@njit(cache=True, fastmath=True)
def _drive(
    innovations: Floats,
    fundamental: Floats,
    ratios: Floats,
    damping: Floats,
    gains: Complexes,
    clock: Integers,
    ratio: float,
) -> Floats:
    sound = np.zeros(len(clock))
    envelopes, rotations_in, rotations_out = np.zeros_like(gains), gains.copy(), gains.copy()
    drives = gains.copy()  # each gain, divided by its oscillator's carrier in the input
    carriers = np.ones_like(gains)  # those of the output
    t = -1
    for u in range(len(clock)):
        while t < clock[u]:
            t += 1
            if t == 0 or fundamental[t] != fundamental[t - 1]:
                _rotations(ratios, -fundamental[t], rotations_in)
                _rotations(ratios, ratio * fundamental[t], rotations_out)
            for k in range(len(gains)):
                drives[k] *= rotations_in[k]
                envelopes[k] = envelopes[k] * damping[k] + drives[k] * innovations[t]
        total = 0.0
        for k in range(len(gains)):
            carriers[k] *= rotations_out[k]
            total += (envelopes[k] * carriers[k]).real
        sound[u] = total
    return sound
