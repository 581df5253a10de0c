"""Three ways to sum over linkmaps (Thornburg, sections 4.4 to 4.6).

A link says that an observed peak is a certain harmonic. A linkmap is a set of links that share no
end and do not cross. Each way takes the links that are possible, ordered by peak and then by
harmonic, as rows of ``ends``, with a row of ``gains`` each: how many times likelier the link makes
the frame, at each reference amplitude. A linkmap weighs the product of its gains, times
``by_count`` at its number of links. The sums are left in ``totals``.
"""

import numpy as np
from numba import njit

from gpseg.dsp.arrays import Floats, Integers

WAYS = ("exact", "mcmc", "product")
_EXACT, _MCMC = WAYS.index("exact"), WAYS.index("mcmc")

_REACH = 7  # standard deviations: a link from further off adds under 1e-10 of a close one

# The chain's length, and the exponent that it anneals from and to (eqs. 4.51 and 4.52).
_MOST_STEPS, _STEPS_PER_LINK = 200, 20
_HOT, _COLD = 0.05, 5.0
_LEHMER, _MODULUS = 48271, 2**31 - 1  # a generator of its own gives one result on every thread


@njit(cache=True, nogil=True)
def sum_linkmaps(
    way: int,
    peaks_hz: Floats,
    peak_gains: Floats,
    means_hz: Floats,
    spreads_hz: Floats,
    harmonics: Integers,
    by_count: Floats,
) -> Floats:
    """The sum for one frame, at every fundamental and amplitude.

    Args:
        way: An index into `WAYS`.
        peaks_hz: The observed peaks, from low to high.
        peak_gains: (peaks, harmonics, amplitudes): a link's gain, but for the harmonic's density
            of frequency. That is normal, with ``means_hz`` and ``spreads_hz``.
        harmonics: How many each fundamental has.
        by_count: A row for each number of harmonics.
    """
    peaks, most, levels = peak_gains.shape
    totals = np.empty((len(means_hz), levels))
    ends, gains = np.empty((peaks * most, 2), np.int64), np.empty((peaks * most, levels))
    for f in range(len(means_hz)):
        links = 0
        for j in range(peaks):
            for k in range(harmonics[f]):
                z = (peaks_hz[j] - means_hz[f, k]) / spreads_hz[f, k]
                if abs(z) < _REACH:
                    density = np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * spreads_hz[f, k])
                    ends[links, 0], ends[links, 1] = j, k
                    for a in range(levels):
                        gains[links, a] = density * peak_gains[j, k, a]
                    links += 1
        prior = by_count[harmonics[f]]
        if not links:
            totals[f, :] = prior[0]
        elif way == _EXACT:
            _exact_sum(ends[:links], gains[:links], prior, totals[f])
        elif way == _MCMC:
            _mcmc_sum(ends[:links], gains[:links], prior, totals[f])
        else:
            _product_sum(ends[:links], gains[:links], prior, totals[f])
    return totals


@njit(cache=True, nogil=True, fastmath=True)
def _exact_sum(ends: Integers, gains: Floats, by_count: Floats, totals: Floats) -> None:
    """Eq. 4.7 in polynomial time: a linkmap is its last link, and a linkmap that lies before it."""
    links, levels = gains.shape
    most = min(links, len(by_count) - 1)
    ending = np.zeros((links, most + 1, levels))  # by last link and number of links
    totals[:] = by_count[0]
    for link in range(links):
        ending[link, 1, :] = 1.0
        for before in range(link):
            if _precedes(ends, before, link):
                for count in range(1, min(before + 2, most)):
                    for a in range(levels):
                        ending[link, count + 1, a] += ending[before, count, a]
        for count in range(1, min(link + 1, most) + 1):
            for a in range(levels):
                ending[link, count, a] *= gains[link, a]
                totals[a] += by_count[count] * ending[link, count, a]


@njit(cache=True, nogil=True)
def _product_sum(ends: Integers, gains: Floats, by_count: Floats, totals: Floats) -> None:
    """Eq. 4.59: each peak chooses for itself, so crossing and shared links are counted too.

    The prior must be uniform, so only ``by_count[0]`` is read.
    """
    for a in range(len(totals)):
        totals[a], choices = by_count[0], 1.0
        for link in range(len(ends)):
            choices += gains[link, a]
            if link + 1 == len(ends) or ends[link + 1, 0] != ends[link, 0]:
                totals[a] *= choices
                choices = 1.0


@njit(cache=True, nogil=True)
def _mcmc_sum(ends: Integers, gains: Floats, by_count: Floats, totals: Floats) -> None:
    """Section 4.5: the sum over the distinct linkmaps that an annealed Metropolis chain meets.

    A linkmap is held as one bit a link, so there may be 62 links at most. The chain starts from a
    greedy matching and runs at the best amplitude; the linkmaps then serve all amplitudes.
    """
    links, levels = gains.shape
    totals[:] = by_count[0]
    level = gains.argmax() % levels
    steps = min(_STEPS_PER_LINK * links, _MOST_STEPS)
    met, distinct = np.zeros(links + steps + 1, np.int64), 1
    state, weight, seed = 0, by_count[0], 1
    for step in range(-links, steps):
        seed = seed * _LEHMER % _MODULUS
        proposal = _move(ends, state, step + links if step < 0 else seed % links)
        proposed = _weigh(gains, by_count, proposal, level)
        if _is_new(met, distinct, proposal):
            met[distinct] = proposal
            distinct += 1
            for a in range(levels):
                totals[a] += _weigh(gains, by_count, proposal, a)
        seed = seed * _LEHMER % _MODULUS
        exponent = np.inf if step < 0 else _HOT * (_COLD / _HOT) ** (step / steps)
        if proposed >= weight or seed / _MODULUS < (proposed / weight) ** exponent:
            state, weight = proposal, proposed


@njit(cache=True, nogil=True)
def _move(ends: Integers, linkmap: int, link: int) -> int:
    """Remove the link if it is there; else add it, in place of any that it clashes with."""
    for other in range(len(ends)):
        if other != link and not (_precedes(ends, other, link) or _precedes(ends, link, other)):
            linkmap &= ~(1 << other)
    return linkmap ^ (1 << link)


@njit(cache=True, nogil=True)
def _weigh(gains: Floats, by_count: Floats, linkmap: int, level: int) -> float:
    product, count = 1.0, 0
    for link in range(len(gains)):
        if linkmap >> link & 1:
            product *= gains[link, level]
            count += 1
    return product * by_count[count]


@njit(cache=True, nogil=True)
def _is_new(met: Integers, count: int, linkmap: int) -> bool:
    for i in range(count):  # noqa: SIM110 (numba has no generator expressions)
        if met[i] == linkmap:
            return False
    return True


@njit(cache=True, nogil=True, inline="always")
def _precedes(ends: Integers, first: int, second: int) -> bool:
    return ends[first, 0] < ends[second, 0] and ends[first, 1] < ends[second, 1]
