"""Filling a passage's gaps with the posterior mean (section 4.2).

The samples given must hold a draft in their gaps. The process models the band below 5.5 kHz, where
notes have nearly all their power, so its cost is the same at any rate. In that band the draft
serves to fit the kernels, and is then replaced. Above it the draft stands.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from gpseg.dsp.arrays import Floats, Mask, true_runs
from gpseg.dsp.running import running_max
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.spectrogram import hann
from gpseg.music.notes import Note
from gpseg.restore import evidence, prior
from gpseg.restore.gaps import Gap, Passage, Patch
from gpseg.restore.pitch import refine
from gpseg.restore.posterior import Posterior
from gpseg.restore.settings import InpaintSettings

_RATE = 11_025  # of the low band
_TRUSTED_SHARE = 0.5  # a taper with more of its weight on drafted samples is not used
_SWELL = 2.0  # a fill that peaks this many times as high as is expected there is not used
_FLANK_S = 0.025  # of the sound on each side of a gap, which shows what to expect
_PROBES = 9  # the samples of a gap at which the deviation is worked out


@dataclass(frozen=True)
class Uncertainty:
    """One channel of a filled passage, and how sure the fill of one of its gaps is.

    Attributes:
        start: The passage's first sample, in the recording.
        samples: The whole passage, filled.
        observed: Which of those samples lie in no gap.
        deviation: The posterior standard deviation at each sample of ``gap``.
    """

    gap: Gap
    start: int
    samples: Floats
    observed: Mask
    deviation: Floats


def fill(
    samples: Floats, rate: int, passage: Passage, notes: Sequence[Note], settings: InpaintSettings
) -> list[Patch]:
    """A patch for each of the passage's gaps.

    Args:
        samples: The passage, drafted, as (samples, channels).
        notes: Timed from the passage's start.
    """
    return passage.patches(
        {
            c: _Process(samples[:, c], passage.observed(c), rate, notes, settings).mean
            for c in passage.channels
        }
    )


def uncertainty(
    samples: Floats, rate: int, passage: Passage, notes: Sequence[Note], settings: InpaintSettings
) -> Uncertainty:
    """Fill the channel of the passage's first gap as `fill` does, and find that gap's deviation."""
    gap = passage.gaps[0]
    observed = passage.observed(gap.channel)
    process = _Process(samples[:, gap.channel], observed, rate, notes, settings)
    # The deviation is smooth, and changes fastest at the edges, so the probes crowd there.
    shares = (1 - np.cos(np.linspace(0, np.pi, _PROBES))) / 2
    probes = np.unique(np.round(gap.start + shares * (gap.stop - 1 - gap.start)).astype(int))
    heights = [process.deviation(probe) for probe in probes - passage.start]
    deviation = np.interp(np.arange(gap.start, gap.stop), probes, heights)
    return Uncertainty(gap, passage.start, process.mean, observed, deviation)


class _Process:
    """The process fitted to one channel's low band, centred and scaled to a peak of 1.

    Attributes:
        mean: The channel at its own rate and scale, with its gaps filled.
    """

    def __init__(
        self,
        samples: Floats,
        observed: Mask,
        rate: int,
        notes: Sequence[Note],
        settings: InpaintSettings,
    ) -> None:
        length = min(math.ceil(len(samples) * _RATE / rate), len(samples))
        low, self._known = _resize(samples, length), _coarsen(observed, length)
        self._step = len(samples) / length
        self.mean = samples
        if self._known.all():
            return
        low -= low[self._known].mean()
        self._scale = float(np.abs(low[self._known]).max())
        low /= self._scale or 1
        rate, tapers = min(rate, _RATE), _tapers(self._known)
        notes = refine(ArraySignal(low, rate), notes)
        parts = prior.components(low, rate, tapers, notes, settings)
        kernels = evidence.fit(parts, low, tapers)
        self._posterior = Posterior(np.array([part.window for part in parts]), kernels, self._known)
        mean = self._posterior.mean(low)
        if settings.mixture:
            mean = _without_swells(mean, low, self._known, round(_FLANK_S * rate))
        change = self._scale * _resize(mean - low, len(samples))
        self.mean = np.where(observed, samples, samples + change)

    def deviation(self, index: int) -> float:
        """The low band's posterior standard deviation at one of the channel's samples."""
        index = int(index / self._step)
        return 0.0 if self._known[index] else self._scale * self._posterior.deviation(index)


def _without_swells(mean: Floats, drafted: Floats, known: Mask, flank: int) -> Floats:
    """``mean``, with the draft put back in any gap where it far exceeds the draft and a side.

    Narrow lines can explain an abrupt attack just after a gap only by ringing inside it.
    """
    result, loudest = mean.copy(), np.abs(drafted[known]).max()
    for start, stop in true_runs(~known).tolist():
        sides = drafted[max(start - flank, 0) : start], drafted[stop : stop + flank]
        softer = min(np.abs(side).max() for side in sides if len(side))
        expected = np.abs(drafted[start:stop]).max(initial=softer)
        if np.abs(mean[start:stop]).max() > _SWELL * min(expected, loudest):
            result[start:stop] = drafted[start:stop]
    return result


def _resize(samples: Floats, length: int) -> Floats:
    """The same span in ``length`` samples, by cutting or padding its cosine transform."""
    return fft.idct(fft.dct(samples, norm="forward"), n=length, norm="forward")


def _coarsen(observed: Mask, length: int) -> Mask:
    """Which of ``length`` samples are known: all but those that lie well inside a gap.

    Close to a gap's edge the draft, made at the full rate, is better than a coarse grid can be.
    """
    if length == len(observed):
        return observed
    touched = np.logical_or.reduceat(observed, np.arange(length) * len(observed) // length)
    return running_max(touched.astype(float), 1, 1) > 0


def _tapers(observed: Mask) -> Floats:
    """Hann tapers of unit energy: over the whole, its middle, and the two longest observed runs.

    The first resolves partials best. The others tell what sounds when.
    """
    n = len(observed)
    sides = sorted(true_runs(observed).tolist(), key=lambda run: run[0] - run[1])[:2]
    spans = [(0, n), (n // 4, n - n // 4), *sides]
    tapers = np.array([np.pad(hann(b - a), (a, n - b)) for a, b in spans])
    tapers /= np.linalg.norm(tapers, axis=1, keepdims=True)
    return tapers[tapers**2 @ ~observed < _TRUSTED_SHARE]
