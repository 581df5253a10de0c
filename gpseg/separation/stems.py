"""A stream of sound split into its parts, a passage at a time, so that memory stays flat."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gpseg.base import progress
from gpseg.dsp.arrays import Floats, Integers, split
from gpseg.dsp.tape import Tape
from gpseg.music.timbre import HIGHEST_PARTIAL_HZ
from gpseg.separation.fit import fit_magnitudes
from gpseg.separation.frames import Framing, Spectra
from gpseg.separation.parts import Parts
from gpseg.separation.wiener import posterior_means, spatial_covariances

_MARGIN_FRAMES = 16  # of context, fitted on each side of a passage and then dropped
_PASSAGE_SAMPLES = 1 << 22  # about the most in a passage, over all its channels
_PASSAGE_FRAMES = 8000  # about the most in a passage, over all its parts
_RUN_SAMPLES = 1 << 19  # filtered at a time, over all parts and channels
_TOP_SHARE = 0.25  # bins above the fitted band are shared out as this top share of it is


def split_sound(
    blocks: Callable[[], Iterable[Floats]], rate: int, channels: int, length: int, parts: Parts
) -> Iterator[Floats]:
    """Blocks of shape (parts + 1, samples, channels), which sum to those of ``blocks()``.

    The parts are rounded to 32-bit floats, and the last layer, the rest, is what they leave.
    ``blocks`` is called twice, and gives the same ``length`` samples as (samples, channels).
    """
    framing = Framing.lasting(parts.prior.window_s, rate)
    ahead, behind = Tape(blocks(), channels), Tape(blocks(), channels)
    done = 0
    for stems in framing.synthesise(_filtered(ahead, framing, length, parts), length):
        whole = behind.read(done, done + stems.shape[1])
        done += len(whole)
        yield np.concatenate([stems, [whole - stems.sum(axis=0, dtype=np.float64)]])
        progress.report(done / length)


def _filtered(tape: Tape, framing: Framing, length: int, parts: Parts) -> Iterator[Spectra]:
    """The parts' spectra in successive runs of frames."""
    prior, frames = parts.prior, framing.frames(length)
    most = min(
        prior.passage_s / framing.hop_s,
        _PASSAGE_SAMPLES / (framing.hop * tape.channels),
        _PASSAGE_FRAMES / (parts.count + 1),
    )
    count = math.ceil(len(frames) / max(most, _MARGIN_FRAMES))
    spans_s = np.array([(note.onset_s, note.offset_s) for note in parts.notes]).reshape(-1, 2)
    spans_s = spans_s + np.array((-prior.early_s, prior.late_s))
    for start, stop in pairwise(np.linspace(0, len(frames), count + 1).astype(int).tolist()):
        first = max(start - _MARGIN_FRAMES, 0)
        wider = frames[first : stop + _MARGIN_FRAMES]
        spectra = framing.analyse(tape.read(*framing.span(wider)))
        times_s = np.array(wider) * framing.hop_s
        chosen = _reaching(spans_s, times_s)
        here = replace(parts, notes=[parts.notes[n] for n in chosen], owners=parts.owners[chosen])
        yield from _passage(spectra, times_s, framing, here, range(start - first, stop - first))


def _reaching(spans_s: Floats, times_s: Floats) -> Integers:
    """The spans that hold at least one of the times."""
    firsts = np.searchsorted(times_s, spans_s[:, 0])
    return np.flatnonzero(np.searchsorted(times_s, spans_s[:, 1], side="right") > firsts)


def _passage(
    spectra: Spectra, times_s: Floats, framing: Framing, parts: Parts, wanted: range
) -> Iterator[Spectra]:
    """Fit the model to all the frames, and filter those that are wanted."""
    channels = len(spectra)
    band = spectra[..., : round(HIGHEST_PARTIAL_HZ / framing.bin_hz)]
    magnitudes = np.hypot.reduce(np.abs(band), axis=0)  # channels in opposite phase do not cancel
    variances = fit_magnitudes(magnitudes, times_s, framing, parts) ** 2
    fitted = band.shape[2]
    top = variances[..., -math.ceil(_TOP_SHARE * fitted) :].mean(axis=2, keepdims=True)
    spatial = spatial_covariances(band, variances) if channels == 2 else None
    size = _RUN_SAMPLES // (framing.hop * channels * len(variances))
    for run in split(wanted, max(size, 1)):
        frames = slice(run.start, run.stop)
        low = posterior_means(band[:, frames], variances[:, frames], spatial)
        high = posterior_means(spectra[:, frames, fitted:], top[:, frames])
        yield np.concatenate([low[:-1], high[:-1]], axis=-1)
