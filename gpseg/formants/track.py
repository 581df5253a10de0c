"""Formant tracks: search a few frames widely, choose a smooth path, then fit every frame."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import Floats, Mask, split, true_runs
from gpseg.dsp.running import running_sum
from gpseg.dsp.sound import Signal
from gpseg.dsp.viterbi import cheapest_path
from gpseg.formants import model
from gpseg.formants.model import HOP, Observation
from gpseg.formants.solver import Fit, fit_frame, posterior_deviations

# Where searches begin: F1 to F3 of [i], [ɑ], [u], [ɝ] and [æ], as multiples of a neutral vowel's.
_CORNERS = np.log([
    (0.6, 1.45, 1.12), (1.35, 0.8, 1), (0.7, 0.6, 0.95), (0.95, 0.88, 0.7), (1.15, 1.15, 1),
])  # fmt: skip
_BLUNTING = 0.5  # added to the log bandwidths of a start, since broad peaks are easier to move
_SEARCH_EVERY = 4  # frames
_MOVE_COST = 15.0  # for a unit of log frequency that one of F1 to F3 moves between searches
_SMOOTHING = np.exp(-0.5 * (np.arange(-4, 5) / 1.5) ** 2)  # over frames
_CHUNK_FRAMES, _MARGIN_FRAMES = 600, 20


@dataclass(frozen=True, eq=False)
class Track:
    """The model of every frame, as `model` lays it out. Unvoiced frames hold NaN.

    Attributes:
        deviations: The standard deviations of the logarithms of F1 to F3.
        intensity_db: The level of every frame, voiced or not.
    """

    f0_hz: Floats
    parameters: NDArray[np.float32]
    deviations: NDArray[np.float32]
    intensity_db: Floats
    band_hz: float

    @property
    def resonators(self) -> int:
        return model.resonator_count(self.band_hz)

    def measures(self) -> Floats:
        """A row a frame, laid out as in `vowel`. A formant above the band is NaN."""
        formants = np.exp(self.parameters[:, :3])
        bandwidths = np.exp(self.parameters[:, self.resonators :][:, :3])
        mask = np.where(formants < self.band_hz, 1, np.nan)
        errors = formants * self.deviations * mask
        return np.c_[self.f0_hz, formants * mask, bandwidths * mask, errors, self.intensity_db]

    def only(self, is_kept: Mask) -> "Track":
        """The same track, with the frames that are not kept made unvoiced."""
        mask = np.where(is_kept, np.float32(1), np.float32("nan"))
        return replace(self, f0_hz=self.f0_hz * mask, parameters=self.parameters * mask[:, None])

    def envelope(self, frame: int, frequency_hz: Floats) -> Floats:
        """The mean square of a harmonic at each frequency, the first being the fundamental."""
        parameters = self.parameters[frame].astype(np.float64)
        return model.envelope(parameters, self.resonators, frequency_hz)


def track_formants(signal: Signal, f0_hz: Floats, intensity_db: Floats, band_hz: float) -> Track:
    """Fit the voiced frames of a signal at `model.RATE`, up to ``band_hz``."""
    size = len(model.prior_precision(model.resonator_count(band_hz)))
    found = np.full((len(f0_hz), size + 3), np.nan, np.float32)
    runs = [range(first, stop) for first, stop in true_runs(np.isfinite(f0_hz))]
    chunks = [(run, chunk) for run in runs for chunk in split(run, _CHUNK_FRAMES)]
    fitted = thread_map(partial(_fit_chunk, signal, f0_hz, band_hz), chunks)
    for (_, chunk), values in zip(chunks, fitted, strict=True):
        found[chunk] = values
    return Track(f0_hz, found[:, :size], found[:, size:], intensity_db, band_hz)


def frame_samples(signal: Signal, frame: int, f0_hz: float) -> Floats:
    """The stretch of sound that a frame is fitted to."""
    centre, reach = frame * HOP, model.reach(f0_hz)
    return signal.read(centre - reach, centre + reach + 1).astype(np.float64)


def _fit_chunk(signal: Signal, f0_hz: Floats, band_hz: float, where: tuple[range, range]) -> Floats:
    """Fit a chunk of a voiced run; ``where`` is the run and the chunk, as ranges of frames.

    Each row has a frame's parameters and then its three deviations. A margin of the run is fitted
    too, so that chunks join smoothly.
    """
    run, chunk = where
    frames = range(
        max(chunk.start - _MARGIN_FRAMES, run.start), min(chunk.stop + _MARGIN_FRAMES, run.stop)
    )
    count = model.resonator_count(band_hz)
    observed = (
        model.observe(frame_samples(signal, i, f0_hz[i]), f0_hz[i], band_hz) for i in frames
    )
    seen, scales = zip(*observed, strict=True)
    means = [model.prior_mean(f0_hz[i], count) for i in frames]

    searched = range(min(_SEARCH_EVERY, len(frames)) // 2, len(frames), _SEARCH_EVERY)
    anchors = _smoothest([_search(seen[i].on_harmonics(), means[i], count) for i in searched])
    fits = [
        fit_frame(seen[i], anchors[min(i // _SEARCH_EVERY, len(anchors) - 1)], means[i], count)
        for i in range(len(frames))
    ]
    parameters = np.array([fit.parameters for fit in fits])
    curvatures = np.array([fit.curvature for fit in fits])
    # In the smoothing, a frame counts for more the louder it is and the surer of a parameter.
    trust = curvatures.diagonal(axis1=1, axis2=2) * np.sqrt(scales)[:, None]
    for k in range(2 * count):
        weighted = running_sum(parameters[:, k] * trust[:, k], _SMOOTHING)
        parameters[:, k] = weighted / running_sum(trust[:, k], _SMOOTHING)
    parameters[:, [2 * count, -1]] += np.log(scales)[:, None]  # the level and the floor
    found = np.c_[parameters, posterior_deviations(curvatures)[:, :3]]
    return found[chunk.start - frames.start :][: len(chunk)]


def _search(seen: Observation, mean: Floats, count: int) -> list[Fit]:
    """Fit one frame from each of the corner vowels. ``count`` is the number of resonators."""
    starts = np.tile(mean, (len(_CORNERS), 1))
    starts[:, :3] += _CORNERS
    starts[:, count : 2 * count] += _BLUNTING
    return [fit_frame(seen, start, mean, count) for start in starts]


def _smoothest(candidates: list[list[Fit]]) -> Floats:
    """The parameters along the path that best trades each frame's energy against movement."""
    parameters = np.array([[fit.parameters for fit in fits] for fits in candidates])
    energies = np.array([[fit.energy for fit in fits] for fits in candidates])
    formants = parameters[..., :3]
    moves = _MOVE_COST * abs(formants[:-1, :, None] - formants[1:, None]).sum(axis=-1)
    return parameters[np.arange(len(energies)), cheapest_path(energies, lambda i: moves[i - 1])]
