"""Filling a passage's gaps with the posterior mean (section 4.2).

It takes two rounds. A draft knows no notes and learns from the sound beside the gaps alone. With
the draft in place the sound can be transcribed, and its spectrum taken across the gaps, and the
second round uses both.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpseg.notes import Note
from gpseg.restore import evidence, prior
from gpseg.restore.gaps import Gap, Passage, Patch, true_runs
from gpseg.restore.kernels import Floats
from gpseg.restore.pitch import refine
from gpseg.restore.posterior import TOLERANCE, Mask, Posterior
from gpseg.restore.settings import InpaintSettings
from gpseg.sound import ArraySignal

_DRAFT_TOLERANCE = 1e-3
_TRUSTED_SHARE = 0.25  # a taper with more of its weight on drafted samples is not used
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
    samples: Floats,
    rate: int,
    passage: Passage,
    notes: Sequence[Note] | None,
    settings: InpaintSettings,
) -> list[Patch]:
    """A patch for each of the passage's gaps.

    Args:
        samples: The passage, as (samples, channels).
        notes: Timed from the passage's start. None asks for a draft; else ``samples`` hold one.
    """
    patches = []
    for channel in sorted({gap.channel for gap in passage.gaps}):
        process = _Process(samples[:, channel], passage.observed(channel), rate, notes, settings)
        patches += [
            Patch(gap, process.mean[gap.start - passage.start : gap.stop - passage.start].copy())
            for gap in passage.gaps
            if gap.channel == channel
        ]
    return patches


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
    heights = [
        process.scale * process.posterior.deviation(probe - passage.start) for probe in probes
    ]
    deviation = np.interp(np.arange(gap.start, gap.stop), probes, heights)
    return Uncertainty(gap, passage.start, process.mean, observed, deviation)


class _Process:
    """The process fitted to one channel, which is centred and scaled to a peak of 1 meanwhile."""

    def __init__(
        self,
        samples: Floats,
        observed: Mask,
        rate: int,
        notes: Sequence[Note] | None,
        settings: InpaintSettings,
    ) -> None:
        offset = samples[observed].mean()
        self.scale = float(np.abs(samples[observed] - offset).max())
        centred = (samples - offset) / (self.scale or 1)
        if notes is None:
            centred[~observed] = 0
        tapers = _tapers(observed, drafted=notes is not None)
        present = refine(ArraySignal(centred, rate), notes or ())
        parts = prior.components(centred, rate, tapers, present, settings)
        kernels = evidence.fit(parts, centred, tapers)
        windows = np.array([part.window for part in parts])
        tolerance = _DRAFT_TOLERANCE if notes is None else TOLERANCE
        self.posterior = Posterior(windows, kernels, observed, tolerance)
        self.mean = offset + self.scale * self.posterior.mean(centred)


def _tapers(observed: Mask, drafted: bool) -> Floats:
    """Hann tapers of unit energy: across the gaps where a draft allows, or else beside them."""
    n = len(observed)

    def hann(spans: Sequence[tuple[int, int]]) -> Floats:
        rows = np.array([np.pad(np.hanning(b - a + 2)[1:-1], (a, n - b)) for a, b in spans])
        return rows / np.linalg.norm(rows, axis=1, keepdims=True)

    if drafted and n >= 4:
        across = hann([(0, n), (0, n // 2), (n // 4, 3 * n // 4), (n // 2, n)])
        trusted = across**2 @ ~observed < _TRUSTED_SHARE * np.array([1, 1, 2, 1])
        if trusted[0]:
            return across[trusted]
    runs = true_runs(observed)
    return hann(sorted(runs.tolist(), key=lambda run: run[0] - run[1])[:4])
