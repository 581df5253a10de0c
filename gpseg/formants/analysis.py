"""What was fitted to a signal, by either method, in the one form that every output draws on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpseg.base import progress
from gpseg.dsp.arrays import Floats
from gpseg.dsp.sound import Signal
from gpseg.formants import published, vowel
from gpseg.formants.levels import measure_levels, outside_closures
from gpseg.formants.model import HOP, RATE
from gpseg.formants.resynthesis import resynthesise
from gpseg.formants.settings import FormantSettings
from gpseg.formants.track import Track, track_formants
from gpseg.formants.voicing import find_voicing
from gpseg.measurements.vowels import Formants, Interval, VowelSpectra

_LEAST_PUBLISHED_S, _MOST_PUBLISHED_S = 0.05, 0.5  # of sound for one fit, which assumes one pitch
_HELD_FRAMES = 15  # either side of a lone vowel's middle, over which its fit is played


@dataclass(frozen=True, eq=False)
class Analysis:
    """Every frame of a signal that begins at ``start_s`` of its recording.

    Attributes:
        band_hz: The highest frequency that was fitted.
        measures: A row a frame, with the columns that `vowel` names.
        envelope: Given a frame and its harmonics' frequencies, returns their mean squares.
    """

    start_s: float
    band_hz: float
    measures: Floats
    envelope: Callable[[int, Floats], Floats]

    def track(self) -> Formants:
        """A row for every frame."""
        times_s = self.start_s + np.arange(len(self.measures)) * HOP / RATE
        return self._result(times_s, self.measures, ())

    def vowels(self, intervals: Sequence[Interval]) -> Formants:
        """A row for each interval: the medians over its `core`."""
        rows = [vowel.medians(self.measures[self.core(interval)]) for interval in intervals]
        times_s = np.array([interval.middle_s for interval in intervals], np.float64)
        return self._result(times_s, np.reshape(rows, (-1, self.measures.shape[1])), intervals)

    def points(self, intervals: Sequence[Interval], percents: Sequence[float]) -> Formants:
        """For each interval, a row at each of these percentages of its length."""
        each = [interval for interval in intervals for _ in percents]
        points = np.tile(np.array(percents, np.float64), len(intervals))
        starts_s, ends_s = np.reshape([(i.start_s, i.end_s) for i in each], (-1, 2)).T
        times_s = starts_s + points / 100 * (ends_s - starts_s)
        rows = vowel.between_frames(self.measures, times_s - self.start_s)
        return replace(self._result(times_s, rows, each), points=points)

    def core(self, interval: Interval) -> NDArray[np.intp]:
        """The frames of an interval's core, which is the middle half of its voiced frames."""
        ends_s = interval.start_s - self.start_s, interval.end_s - self.start_s
        return vowel.core_frames(self.measures[:, 0], *ends_s)

    def spectra(self, signal: Signal, interval: Interval) -> VowelSpectra:
        """The spectra of an interval's most typical frame. The interval must have a voiced one."""
        core = self.core(interval)
        frame = int(core[vowel.most_typical(self.measures[core])])
        f0_hz = self.measures[frame, 0]
        return vowel.spectra(signal, frame, f0_hz, self.band_hz, lambda f: self.envelope(frame, f))

    def sound(self) -> Iterator[Floats]:
        """The resynthesis at `RATE`, a frame at a time."""
        return resynthesise(self.measures[:, 0], self.band_hz, self.envelope)

    def _result(self, times_s: Floats, rows: Floats, intervals: Sequence[Interval]) -> Formants:
        times, hz = np.asarray(times_s, np.float64), np.asarray(rows, np.float64)
        return Formants(
            times,
            hz[:, vowel.F0],
            hz[:, vowel.FORMANTS],
            hz[:, vowel.BANDWIDTHS],
            self.band_hz,
            tuple(intervals),
            intensity_db=hz[:, vowel.INTENSITY],
            errors_hz=hz[:, vowel.ERRORS],
        )


def fit_track(signal: Signal, settings: FormantSettings, highest_hz: float) -> Track:
    """The default method, on a signal at `RATE` that holds nothing above ``highest_hz``."""
    with progress.step("pitch"):
        voicing = find_voicing(signal, settings)
    levels = measure_levels(signal)
    band_hz = min(settings.band or voicing.band_hz, highest_hz)
    track = track_formants(signal, voicing.f0_hz, levels.intensity_db, band_hz)
    return track.only(outside_closures(voicing.f0_hz, levels)) if settings.skip_closures else track


def refit_as_published(
    free: Analysis, signal: Signal, intervals: Sequence[Interval], settings: FormantSettings
) -> Analysis:
    """Fit each interval's core by the thesis's procedure. ``signal`` is at `published.RATE`.

    That procedure has no test of voicing, so the cores are those of the ``free`` analysis.
    """
    measures = np.full_like(free.measures, np.nan)
    measures[:, vowel.INTENSITY] = free.measures[:, vowel.INTENSITY]
    fits: dict[int, published.PublishedFit] = {}
    for interval in progress.track(intervals, len(intervals)):
        if not len(core := free.core(interval)):
            continue
        first_s, last_s = core[[0, -1]] * HOP / RATE
        length_s = np.clip(last_s - first_s, _LEAST_PUBLISHED_S, _MOST_PUBLISHED_S)
        start = round((first_s + last_s - length_s) / 2 * signal.rate)
        samples = signal.read(start, start + round(length_s * signal.rate)).astype(np.float64)
        if samples.std():
            fit = published.fit_published(samples, settings.lowest_hz, settings.f0_max)
            if len(intervals) == 1:  # hold the fit for long enough to be heard
                voiced = np.flatnonzero(np.isfinite(free.measures[:, 0]))
                core = np.union1d(core, voiced[abs(voiced - core.mean()) <= _HELD_FRAMES])
            measures[core, : vowel.ERRORS.start] = fit.measures()
            fits |= dict.fromkeys(core.tolist(), fit)
    return Analysis(free.start_s, published.BAND_HZ, measures, lambda i, hz: fits[i].envelope(hz))
