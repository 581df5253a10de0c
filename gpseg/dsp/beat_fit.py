"""How well onsets keep to some beats: the evidence that they do, their delay and their error.

Onsets that keep to a beat lie near its halves, quarters or thirds, most of all near the beat
itself, and any others lie anywhere. The two accounts are compared by their likelihoods, under the
timing error and the delay that suit the onsets best. The constants were set by trial.
"""

from dataclasses import dataclass

import numpy as np

from gpseg.dsp.arrays import Floats, Mask
from gpseg.music.bars import STRAIGHT

_BINS = 96  # in a beat
_TOGETHER_S = 0.03
_ERRORS_S = (0.005, 0.009, 0.014, 0.02, 0.03)
_LONGEST_DELAY_S, _LONGEST_DELAY_BEATS = 0.07, 0.16
_STRAY = 0.15  # the share of onsets that are ornaments or slips
_SECTIONS, _SECTION_ONSETS = 8, 40  # the most sections, and the fewest onsets in one
_LEAST_KEPT = 0.75  # of the sections

# The share of onsets at each place in a beat, under where its off-beat quaver falls.
_PATTERNS: tuple[tuple[float, dict[float, float]], ...] = (
    (STRAIGHT, {0: 0.65, 1 / 2: 0.35}),
    (STRAIGHT, {0: 0.4, 1 / 4: 0.13, 1 / 2: 0.3, 3 / 4: 0.17}),
    (STRAIGHT, {0: 0.4, 1 / 3: 0.27, 2 / 3: 0.33}),
    (STRAIGHT, {0: 0.35, 1 / 6: 0.05, 1 / 3: 0.16, 1 / 2: 0.2, 2 / 3: 0.12, 5 / 6: 0.12}),
    *((late, {0: 0.6, 1 / 3: 0.04, late: 0.36}) for late in (0.6, 0.67, 0.72)),
)


@dataclass(frozen=True)
class BeatFit:
    """The best account of how onsets keep to some beats.

    Attributes:
        nats: The evidence that they do. It is minus infinity if they drift off in some sections,
            or suit a beat that falls elsewhere.
        delay_s: How late they are on the whole.
        error_s: Their deviation about that.
        swing: Where in the beat their off-beat quavers fall.
    """

    nats: float
    delay_s: float
    error_s: float
    swing: float


def fit_to_beats(onsets_s: Floats, beats_s: Floats) -> BeatFit:
    """Fit one or more onsets to two or more beats."""
    _, together, counts = np.unique(
        onsets_s // _TOGETHER_S, return_inverse=True, return_counts=True
    )
    places = np.interp(np.bincount(together, onsets_s) / counts, beats_s, np.arange(len(beats_s)))
    weights = np.sqrt(counts) / np.sqrt(counts).mean()
    sections = int(np.clip(len(places) // _SECTION_ONSETS, 1, _SECTIONS))
    phases = np.zeros((sections, _BINS))
    rows = np.arange(len(places)) * sections // len(places)
    np.add.at(phases, (rows, np.rint(places * _BINS).astype(int) % _BINS), weights)

    period_s = float(np.median(np.diff(beats_s)))
    accounts = [(*each, error_s) for each in _PATTERNS for error_s in _ERRORS_S]
    logs = np.fft.rfft([_log_density(shares, each_s / period_s) for _, shares, each_s in accounts])
    evidence = np.fft.irfft(np.fft.rfft(phases)[:, None] * logs.conj())  # section, account, delay
    delays = _signed(np.arange(_BINS) / _BINS)
    is_near = abs(delays) <= min(_LONGEST_DELAY_S / period_s, _LONGEST_DELAY_BEATS)
    totals = evidence.sum(axis=0)
    account, delay = np.unravel_index(np.where(is_near, totals, -np.inf).argmax(), totals.shape)
    nats, (swing, _, error_s) = float(totals[account, delay]), accounts[account]
    is_peak = nats >= totals[account].take([delay - 1, delay + 1], mode="wrap").max()
    if not (is_peak and _is_best_throughout(evidence.max(axis=1), is_near)):
        return BeatFit(-np.inf, 0.0, _ERRORS_S[-1], STRAIGHT)
    return BeatFit(nats, float(delays[delay] * period_s), error_s, swing)


def _is_best_throughout(evidence: Floats, is_near: Mask) -> bool:
    """Whether in most sections (rows) a short delay (columns) suits about as well as any."""
    near, far = evidence[:, is_near].max(axis=1), evidence[:, ~is_near].max(axis=1)
    return bool(np.mean(near > 0.8 * far - 2) >= _LEAST_KEPT and near.sum() > 0.9 * far.sum() - 2)


def _log_density(shares: dict[float, float], error_beats: float) -> Floats:
    """Of each phase of the beat, against that of a phase at random."""
    misses = _signed(np.arange(_BINS)[:, None] / _BINS - np.array(list(shares)))
    peaks = np.exp(-0.5 * (misses / max(error_beats, 1 / _BINS)) ** 2) @ list(shares.values())
    return np.log(_STRAY + (1 - _STRAY) * peaks / peaks.mean())


def _signed(phases: Floats) -> Floats:
    return (phases + 0.5) % 1 - 0.5
