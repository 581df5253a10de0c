"""Filling a passage's gaps with the posterior mean (section 4.2).

The samples given must hold a draft in their gaps. It serves only to fit the kernels: the posterior
is conditioned on the observed samples alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.notes import Note
from gpseg.restore import evidence, prior
from gpseg.restore.gaps import Gap, Mask, Passage, Patch, true_runs
from gpseg.restore.kernels import Floats
from gpseg.restore.pitch import refine
from gpseg.restore.posterior import Posterior
from gpseg.restore.settings import InpaintSettings
from gpseg.sound import ArraySignal

_TRUSTED_SHARE = 0.5  # a taper with more of its weight on drafted samples is not used
_PROBES = 9  # the samples of a gap at which the deviation is worked out


@dataclass(frozen=True)
class Uncertainty:
    """A gap's channel, filled, from ``start`` on, and the standard deviation along the gap."""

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
    """As `fill`, for the channel of the first gap, with that gap's deviation."""
    gap = passage.gaps[0]
    observed = passage.observed(gap.channel)
    process = _Process(samples[:, gap.channel], observed, rate, notes, settings)
    # The deviation is smooth, and changes fastest at the edges, so the probes crowd there.
    shares = (1 - np.cos(np.linspace(0, np.pi, _PROBES))) / 2
    probes = np.unique(np.round(gap.start + shares * (gap.stop - 1 - gap.start)).astype(int))
    heights = [process.posterior.deviation(probe) for probe in probes - passage.start]
    deviation = process.scale * np.interp(np.arange(gap.start, gap.stop), probes, heights)
    return Uncertainty(gap, passage.start, process.mean, observed, deviation)


class _Process:
    """The process fitted to one channel, which is centred and scaled to a peak of 1 meanwhile."""

    def __init__(
        self,
        samples: Floats,
        observed: Mask,
        rate: int,
        notes: Sequence[Note],
        settings: InpaintSettings,
    ) -> None:
        offset = samples[observed].mean()
        self.scale = float(np.abs(samples[observed] - offset).max())
        centred = (samples - offset) / (self.scale or 1)
        tapers = _tapers(observed)
        notes = refine(ArraySignal(centred, rate), notes)
        parts = prior.components(centred, rate, tapers, notes, settings)
        kernels = evidence.fit(parts, centred, tapers)
        self.posterior = Posterior(np.array([part.window for part in parts]), kernels, observed)
        self.mean = offset + self.scale * self.posterior.mean(centred)


def _tapers(observed: Mask) -> Floats:
    """Hann tapers of unit energy: over the whole, its middle, and the two longest observed runs.

    The first resolves partials best. The others tell what sounds when.
    """
    n = len(observed)
    sides = sorted(true_runs(observed).tolist(), key=lambda run: run[0] - run[1])[:2]
    spans = [(0, n), (n // 4, n - n // 4), *sides]
    tapers = np.array([np.pad(np.hanning(b - a + 2)[1:-1], (a, n - b)) for a, b in spans])
    tapers /= np.linalg.norm(tapers, axis=1, keepdims=True)
    return tapers[tapers**2 @ ~observed < _TRUSTED_SHARE]
