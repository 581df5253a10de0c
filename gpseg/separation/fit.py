"""The model of a passage's magnitude spectrogram, and its fit.

Each note is a comb with an envelope and a fundamental, both free in every frame, and a filter: the
height of each partial. The rest is a non-negative factorisation with a few free spectra. A round
shares each bin among these in proportion to what they predict there, and refits each to its share,
which is EM under the generalised Kullback-Leibler divergence. Combs begin blurred and sharpen, so
that a note which is written as a semitone finds its true frequency.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.pitch import bend_at, partial_hz
from gpseg.dsp.running import running_mean
from gpseg.music.timbre import MOST_PARTIALS
from gpseg.separation.combs import Combs, draw, gather
from gpseg.separation.frames import Framing
from gpseg.separation.parts import Parts
from gpseg.separation.timbres import Timbres

FLOOR = np.float32(1e-6)  # of the mean magnitude: the rest is never less

_ATTACK_S, _RELEASE_S = 0.05, 0.1  # time constants of a note's prior, before it and after it
_MOST_BEND = 0.05  # how far a fundamental may move from the one given, as a share of it
_BEND_STEP = 1.5  # times EM's step in frequency, which by itself falls short
_GLIDE_BLUR = 0.6  # a gliding comb is blurred by this share of its move from frame to frame
_CONTOUR_POINTS = np.array([-0.2, 0, 0.2])  # where a frame samples a contour, in windows
# For breath, bow noise and the room, this share of each part is added again, spread over bins.
_SKIRT, _SKIRT_BINS = 0.15, 15
_ENVELOPE_BINS = 15  # each way, in the mean spectrum from which the free spectra start


def fit_magnitudes(magnitudes: Floats, times_s: Floats, framing: Framing, parts: Parts) -> Floats:
    """The magnitudes that each part, and last the rest, would have alone, given (frames, bins).

    The result has shape (parts + 1, frames, bins), and its unit is the mean magnitude. Each note
    must reach at least one of the frames, whose centres are ``times_s``.
    """
    layers = np.zeros((parts.count + 1, *magnitudes.shape), np.float32)
    layers[-1] = FLOOR
    if not parts.notes or not magnitudes.any():
        return layers
    magnitudes = (magnitudes / magnitudes.mean(dtype=np.float64)).astype(np.float32)
    prior = parts.prior
    notes = _Notes(magnitudes, times_s, framing, parts)
    rest = _Rest(magnitudes, prior.rest_spectra, prior.rest_cost)
    for done in range(prior.rounds):
        predicted = rest.magnitudes() + FLOOR
        notes.draw(predicted[None], np.zeros(len(parts.notes), np.int64))
        ratios = magnitudes / predicted
        rest.refit(ratios)
        blur = np.interp(done, (0, prior.rounds / 2), (prior.first_blur, prior.last_blur))
        notes.refit(ratios, float(blur))
    notes.draw(layers, parts.owners)
    layers += _SKIRT * uniform_filter1d(layers, _SKIRT_BINS).clip(0)
    layers[-1] += rest.magnitudes()
    return layers


class _Notes:
    """The notes' combs. A row is one note in one frame, in order of note and then of frame."""

    def __init__(self, magnitudes: Floats, times_s: Floats, framing: Framing, parts: Parts) -> None:
        notes, prior = parts.notes, parts.prior
        table = np.array([(note.onset_s, note.offset_s, note.frequency_hz) for note in notes])
        onsets_s, offsets_s, hz = table.T
        firsts = np.searchsorted(times_s, onsets_s - prior.early_s)
        counts = np.searchsorted(times_s, offsets_s + prior.late_s, side="right") - firsts
        self._starts = np.cumsum(counts) - counts  # each note's first row
        note, rows = np.repeat(np.arange(len(notes)), counts), np.arange(counts.sum())
        frame = rows + (firsts - self._starts)[note]
        self._before = np.maximum(rows - 1, self._starts[note])
        self._after = np.minimum(rows + 1, (self._starts + counts - 1)[note])

        points_s = times_s[frame, None] + _CONTOUR_POINTS * prior.window_s
        bends = np.vstack(list(map(bend_at, notes, np.split(points_s, self._starts[1:]))))
        self._given_bins, self._given_blur = hz[note] * bends.mean(1) / framing.bin_hz, bends.std(1)
        numbers = np.arange(1, MOST_PARTIALS + 1)
        partials_hz = partial_hz(hz[:, None], numbers, parts.stiffness)
        blur = np.full(len(rows), prior.first_blur)
        self._combs = Combs(frame, note, self._given_bins.copy(), blur, partials_hz / hz[:, None])

        self._is_in_band = (partials_hz < magnitudes.shape[1] * framing.bin_hz) | (numbers == 1)
        self._timbres, self._pull = Timbres(parts.owners, partials_hz), prior.pull
        self._filters = _normalised(self._is_in_band / numbers)
        early_s, late_s = onsets_s[note] - times_s[frame], times_s[frame] - offsets_s[note]
        presence = np.exp(-early_s.clip(0) / _ATTACK_S - late_s.clip(0) / _RELEASE_S)
        self._costs = 2 - presence  # divides a row's share in each round, so that strays fade
        crowd = np.bincount(frame, presence).clip(1)
        self._envelopes = presence * magnitudes.sum(axis=1)[frame] / crowd[frame]

    def draw(self, layers: Floats, layer_of_note: Integers) -> None:
        """Add each note to its layer of (layers, frames, bins)."""
        draw(self._combs, self._areas(), layer_of_note[self._combs.note], layers)

    def refit(self, ratios: Floats, blur: float) -> None:
        """One round, given the ratio of each bin's magnitude to the whole model's."""
        shares, moments = self._areas() * gather(self._combs, ratios)
        self._retune(shares, moments, blur)
        self._envelopes = self._smoothed(shares.sum(axis=1) / self._costs) + FLOOR
        totals = np.add.reduceat(self._envelopes, self._starts)[:, None]
        levels = np.log(np.add.reduceat(shares, self._starts) / totals + FLOOR)
        expected = self._timbres.expected(levels, np.sqrt(totals) * self._is_in_band)
        heights = np.exp(levels + self._pull * (expected - levels))
        self._filters = _normalised(heights * self._is_in_band)

    def _areas(self) -> Floats:
        return self._envelopes.astype(np.float32)[:, None] * self._filters[self._combs.note]

    def _retune(self, shares: Floats, moments: Floats, blur: float) -> None:
        """Move each comb to the centroid of its shares, weighting its sharpest peaks most."""
        combs = self._combs
        sharpness = combs.centres() / combs.widths()
        precisions = np.sum(shares * sharpness**2, axis=1) + FLOOR
        moves = _BEND_STEP * np.sum(moments * sharpness, axis=1) / precisions
        bends = combs.fundamental * (1 + moves) / self._given_bins
        bends = self._smoothed(bends * precisions) / self._smoothed(precisions)
        fundamental = self._given_bins * bends.clip(1 - _MOST_BEND, 1 + _MOST_BEND)
        glides = np.abs(fundamental[self._after] - fundamental[self._before]) / (2 * fundamental)
        blurs = np.hypot(blur, np.maximum(_GLIDE_BLUR * glides, self._given_blur))
        self._combs = combs._replace(fundamental=fundamental, blur=blurs)

    def _smoothed(self, values: Floats) -> Floats:
        """Each row's value averaged with those of its note's frames on either side."""
        return values / 2 + (values[self._before] + values[self._after]) / 4


class _Rest:
    """Free spectra, each of sum 1, and their strengths in each frame."""

    def __init__(self, magnitudes: Floats, count: int, cost: float) -> None:
        frames, bins = magnitudes.shape
        rng = np.random.default_rng(0)  # only to tell the spectra apart
        envelope = running_mean(magnitudes.mean(axis=0), _ENVELOPE_BINS, _ENVELOPE_BINS) + FLOOR
        self._spectra = _normalised(envelope * rng.uniform(0.5, 1.5, (count, bins)))
        strengths = magnitudes.sum(axis=1)[:, None] * rng.uniform(0.5, 1.5, (frames, count)) / count
        self._strengths, self._cost = strengths.astype(np.float32), cost

    def magnitudes(self) -> Floats:
        return self._strengths @ self._spectra

    def refit(self, ratios: Floats) -> None:
        """One round, given the ratio of each bin's magnitude to the whole model's."""
        spectra = self._spectra * (self._strengths.T @ ratios)
        self._strengths = self._strengths * (ratios @ self._spectra.T) / self._cost + FLOOR
        self._spectra = _normalised(spectra + FLOOR)


def _normalised(rows: Floats) -> Floats:
    return (rows / rows.sum(axis=1, keepdims=True)).astype(np.float32)
