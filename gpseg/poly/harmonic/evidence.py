"""The evidence for a chord: the joint posterior, integrated around its maximum (eq. 23).

Both estimates are log likelihood ratios against a frame with no notes.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Complexes, Floats
from gpseg.poly.harmonic.fit import Fit, detuning_slopes
from gpseg.poly.harmonic.integrals import LARGEST_GROUP, integrate_each, integrate_group
from gpseg.poly.harmonic.model import BIN_HZ, Frame, Partials, Prior
from gpseg.poly.harmonic.window import WIDTH, Lobes, overlap, project

LEAST_DEPENDENCE_BITS = 1.0  # the paper's best c_min
GREATEST_DISTANCE_BINS = 1.0  # the paper's f_max
_INDEPENDENT_BINS = 1.5  # further apart, a Gaussian posterior's dependence is under 0.3 bits
_NUDGE = 1e-3  # the step in a pair's coupling λ, for a finite difference


@njit(cache=True)
def _inner_products(lobes: Lobes, weights: Floats, residual: Complexes) -> tuple[Floats, Complexes]:
    """The Gram matrix of the partials, and their projections of the residual."""
    count = len(lobes.first)
    gram, projections = np.zeros((count, count)), np.empty(count, np.complex128)
    for k in range(count):
        projections[k] = project(lobes, weights, k, residual)
        for other in range(k + 1):
            if abs(lobes.first[k] - lobes.first[other]) < WIDTH:
                gram[k, other] = gram[other, k] = overlap(lobes, weights, k, other)
    return gram, projections


@dataclass(frozen=True)
class Peak:
    """A chord's posterior around its maximum."""

    frame: Frame
    partials: Partials
    prior: Prior
    fit: Fit

    def laplace(self) -> float:
        """The log evidence by diagonal Laplace, with a von Mises distribution for each phase."""
        from scipy.special import i0e

        gram, residuals = self._gram_and_residuals
        amplitudes = np.abs(self.fit.amplitudes)
        concentration = 2 * amplitudes * np.abs(residuals + gram.diagonal() * self.fit.amplitudes)
        curvature = np.maximum(4 * gram.diagonal() * amplitudes**2 - concentration, 0)
        widths = np.log(i0e(concentration)) - np.log1p(curvature * self.prior.spread**2) / 2
        return self._log_peak() + float(widths.sum())

    def factored(self, grouping: str) -> float:
        """The log evidence, integrated over groups formed by ``distance`` or ``dependence``."""
        widths = self._single_log_widths.copy()
        for group in self.groups(grouping):
            widths[group] = self._log_width(group) / len(group)
        return self._log_peak() + float(widths.sum())

    def groups(self, grouping: str) -> list[list[int]]:
        """The groups of two partials or more (eqs. 19 and 22). The strongest links go first."""
        distances = np.abs(self.fit.frequencies - self.fit.frequencies[:, None])
        reach = GREATEST_DISTANCE_BINS if grouping == "distance" else _INDEPENDENT_BINS
        pairs = np.argwhere(np.triu(distances <= reach, 1)).tolist()
        if grouping == "distance":
            links = [(-distances[a, b], a, b) for a, b in pairs]
        else:
            links = [(self.dependence(a, b), a, b) for a, b in pairs]
            links = [link for link in links if link[0] >= LEAST_DEPENDENCE_BITS]
        group_of = {k: [k] for _, *pair in links for k in pair}
        for _, a, b in sorted(links, reverse=True):
            joined = sorted({*group_of[a], *group_of[b]})
            if len(joined) <= LARGEST_GROUP:
                group_of |= dict.fromkeys(joined, joined)
        return [group for k, group in group_of.items() if k == group[0] and len(group) > 1]

    def dependence(self, a: int, b: int) -> float:
        """The posterior dependence of two partials, in bits (eq. 21).

        Scale the pair's coupling by λ, and let Z(λ) be their integral. The factored posterior is
        that at λ = 0, so the divergence from it is log Z(0) - log Z(1) + (log Z)'(1).
        """
        joint = self._log_width([a, b])
        slope = (joint - self._log_width([a, b], 1 - _NUDGE)) / _NUDGE
        return (self._single_log_widths[a] + self._single_log_widths[b] - joint + slope) / math.log(
            2
        )

    def notes(self) -> tuple[Floats, Floats]:
        """Each note's fundamental in Hz, and its amplitude on the recording's scale."""
        note, first = self.partials.note, self.partials.number == 1
        power = np.bincount(note, np.abs(self.fit.amplitudes) ** 2)
        return self.fit.frequencies[first] * BIN_HZ, np.sqrt(power) * self.frame.scale

    def _log_width(self, group: list[int], coupling: float = 1.0) -> float:
        """The log integral of the posterior over a group, relative to its peak (eq. 23).

        ``coupling`` scales the inner products between different partials.
        """
        gram, residuals = self._gram_and_residuals
        gram = gram[group][:, group] * (coupling + (1 - coupling) * np.eye(len(group)))
        amplitudes = self.fit.amplitudes[group]
        projections = residuals[group] + gram @ amplitudes
        at_peak = np.vdot(amplitudes, projections + residuals[group]).real
        at_peak -= self._prior_energy[group].sum()
        means = self.fit.means[group]
        return float(integrate_group(gram, projections, means, self.prior.spread) - at_peak)

    @cached_property
    def _single_log_widths(self) -> Floats:
        """`_log_width` of every partial as a group of its own."""
        gram, residuals = self._gram_and_residuals
        norms, amplitudes = gram.diagonal().copy(), self.fit.amplitudes
        projections = residuals + norms * amplitudes
        at_peak = (amplitudes.conj() * (projections + residuals)).real - self._prior_energy
        return integrate_each(norms, projections, self.fit.means, self.prior.spread) - at_peak

    @cached_property
    def _prior_energy(self) -> Floats:
        """The prior's energy for each partial's amplitude."""
        return ((np.log(np.abs(self.fit.amplitudes)) - self.fit.means) / self.prior.spread) ** 2 / 2

    @cached_property
    def _gram_and_residuals(self) -> tuple[Floats, Complexes]:
        """The partials' Gram matrix, and the residual's projection on each."""
        return _inner_products(self.fit.lobes, self.frame.weights, self.fit.residual)

    def _log_peak(self) -> float:
        """The log height of the maximum, plus the log integrals over each note's own parameters."""
        frame, partials, prior = self.frame, self.partials, self.prior
        pitch = 2 * np.abs(detuning_slopes(self.fit, partials)) ** 2 @ frame.weights
        count, first, second = (
            np.bincount(partials.note, partials.envelope**power) / prior.spread**2
            for power in range(3)
        )
        level, tilt = prior.level_spread**2, prior.tilt_spread**2
        envelope = (1 + level * count) * (1 + tilt * second) - level * tilt * first**2
        narrowing = np.log(envelope * (1 + prior.pitch_spread**2 * pitch)).sum() / 2
        silence = frame.weights @ np.abs(frame.spectrum) ** 2
        return silence - self.fit.energy - narrowing
