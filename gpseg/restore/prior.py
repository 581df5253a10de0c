"""From the notes around a gap to the components of its prior, ready to be fitted."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from gpseg.dsp.arrays import Floats, vertex
from gpseg.dsp.running import running_max, running_mean
from gpseg.music.notes import Note
from gpseg.restore import kernels
from gpseg.restore.evidence import Component, periodograms
from gpseg.restore.settings import InpaintSettings

_RISE_S, _FALL_S = 0.004, 0.03  # a note starts sharply, and rings on after its offset
_LEAD_S = 0.02  # a window is shut until this long before its onset, which speeds the solve
_TOGETHER_S = 0.025  # onsets, or offsets, this close share a window
_WELL_SEEN = 0.7  # a taper counts if it sees this share of what the best one sees of a window

# The values among which the marginal likelihood chooses: the paper's z, and the length scales of
# a note's kernel, of the EQ kernel, and of the mixture's lines.
_BRIGHTNESSES = (1.0, 6.0, 36.0)
_NOTE_LENGTHS_S = {"ecq": (0.3, 0.08, 0.025), "ec": (math.inf,), "eq": ()}
_SMOOTH_LENGTHS_S = (1e-4, 3e-4, 1e-3, 3e-3)
_PEAK_LENGTHS_S = {"ecq": (0.3, 0.08), "ec": (math.inf,), "eq": ()}

_BAND_LENGTH_S = 0.02  # of the mixture's bands, which lie at every frequency
_SURROUND_HZ = 75.0  # a peak is compared with the mean log power this far to each side
_PROMINENCE = 2.5  # nats; the peaks of noise seldom stand so high

# The weights that the fit starts from, as shares of the observed power.
_START = 0.3
_HEADROOM = 2.0  # none starts above this many times the least that any taper sees at its frequency
_NOTE_START = 0.01  # of a note's kernel, when the mixture's lines already stand at the peaks

Span = tuple[float, float]  # a window's onset and offset, in seconds
_ALWAYS = (-math.inf, math.inf)


def components(
    samples: Floats, rate: int, tapers: Floats, notes: Sequence[Note], settings: InpaintSettings
) -> list[Component]:
    """The components: first one that is open throughout, then one for each other span of notes.

    ``notes`` are timed from the first of ``samples``.
    """
    time_s = np.arange(len(samples)) / rate
    parts = []
    for span, pitches_hz in _spans(notes, len(samples) / rate).items():
        window = kernels.change_window(time_s, span[0], span[1] + _FALL_S, _RISE_S, _FALL_S)
        window = np.where(time_s < span[0] - _LEAD_S, 0, window)
        shapes = _shapes(time_s, pitches_hz, settings.kernel, span == _ALWAYS)
        power, ceiling = _power_under(window, samples, tapers)
        variances = np.full(len(shapes), power.mean() / len(shapes))
        if settings.mixture:
            envelopes, powers = _mixture(time_s, power, rate, settings.kernel)
            powers = np.minimum(powers, ceiling)
            variances *= _NOTE_START * np.minimum(ceiling, power).sum() / power.sum()
            powers *= 1 if span == _ALWAYS else _START
        else:
            envelopes, powers = np.empty((0, len(samples))), np.empty((0, len(power)))
        parts.append(Component(window, shapes, variances, envelopes, powers))
    if settings.mixture:
        parts[0].variances[0] = 0  # the bands do the work of the white noise
    return parts


def _power_under(window: Floats, samples: Floats, tapers: Floats) -> tuple[Floats, Floats]:
    """The periodogram of what a window lets through, and a ceiling on its own share of that.

    Both come from the tapers that see much of the window. A sound that is missing under any one of
    them belongs to some other window.
    """
    seen = np.linalg.norm(window * tapers, axis=1, keepdims=True)
    power = periodograms(
        samples, (window * tapers / seen.clip(1e-30))[seen[:, 0] > _WELL_SEEN * seen.max()]
    )
    return power[0], _HEADROOM * running_max(power.T, 4, 4).min(axis=1)


def _spans(notes: Sequence[Note], duration_s: float) -> dict[Span, list[float]]:
    """The pitches under each distinct window. An end outside the context is left open."""
    spans: dict[Span, list[float]] = defaultdict(list, {_ALWAYS: []})
    onsets: list[float] = []
    offsets: list[float] = []
    for note in sorted(notes, key=lambda note: note.onset_s):
        if note.offset_s > 0 and note.onset_s < duration_s - _RISE_S:
            onset_s = _shared(note.onset_s, onsets) if note.onset_s > 0 else -math.inf
            ends = note.offset_s < duration_s - _FALL_S
            offset_s = _shared(note.offset_s, offsets) if ends else math.inf
            spans[onset_s, offset_s].append(note.frequency_hz)
    return spans


def _shared(time_s: float, known: list[float]) -> float:
    """The ``known`` time that is close to ``time_s``. If none is, ``time_s`` joins the list."""
    for other in known:
        if abs(other - time_s) < _TOGETHER_S:
            return other
    known.append(time_s)
    return time_s


def _shapes(lag_s: Floats, pitches_hz: Sequence[float], kernel: str, noise: bool) -> Floats:
    """The paper's kernels for these notes, as (shapes, lags). With ``noise``, white is first."""
    shapes = [(lag_s == 0).astype(float)] if noise else []
    if kernel == "eq":
        shapes += [kernels.eq(lag_s, length_s) for length_s in _SMOOTH_LENGTHS_S]
    for pitch_hz in pitches_hz:
        for z in _BRIGHTNESSES:
            # The kernel's constant term is taken out, since a sound has none.
            constant = np.i0(z) * np.exp(-z)
            shapes += [
                kernels.ecq(lag_s, pitch_hz, z, length_s) - constant * kernels.eq(lag_s, length_s)
                for length_s in _NOTE_LENGTHS_S[kernel]
            ]
    return np.array(shapes)


def _mixture(lag_s: Floats, power: Floats, rate: int, kernel: str) -> tuple[Floats, Floats]:
    """Narrow lines at the prominent peaks of ``power``, and broad bands everywhere.

    Returns a `Component`'s ``envelopes`` and its starting ``powers``.
    """
    level = np.log(power)
    reach = max(round(_SURROUND_HZ * 2 * len(power) / rate), 1)
    surround = running_mean(level, reach, reach)
    left, middle, right = level[:-2], level[1:-1], level[2:]
    at = np.flatnonzero(middle > np.max([left, right, surround[1:-1] + _PROMINENCE], axis=0))
    shift = vertex(left[at], middle[at], right[at])
    # A line between two of the grid's frequencies is shared between them.
    lines = np.zeros(len(power))
    for step in (-1, 0, 1):
        lines[at + 1 + step] += power[at + 1] * np.maximum(1 - np.abs(shift - step), 0)
    lengths_s = _PEAK_LENGTHS_S[kernel]
    envelopes = [kernels.matern(lag_s, length_s) for length_s in lengths_s]
    powers = [lines * _START ** (rank - 1) for rank in range(len(lengths_s))]
    return (
        np.array([*envelopes, kernels.eq(lag_s, _BAND_LENGTH_S)]),
        np.array([*powers, _START * np.exp(surround)]),
    )
