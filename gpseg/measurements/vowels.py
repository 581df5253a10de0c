"""Measurements of vowels, and the stretches of a recording in which they are made."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Interval:
    """A stretch of a recording, or with equal ends an instant."""

    start_s: float
    end_s: float
    label: str = ""

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.end_s) / 2


@dataclass(frozen=True, eq=False)
class Formants:
    """What `gpseg.fit_formants` found: a row a frame, or a row a vowel. NaN is "no estimate".

    Attributes:
        time_s: The time of each row.
        f0_hz: The fundamental in each row.
        formants_hz: F1 to F3, shape (rows, 3).
        bandwidths_hz: Their widths at half power, shape (rows, 3).
        band_hz: The highest frequency that was fitted.
        intervals: What each row measures. Empty for a track.
        is_labelled: Whether the intervals are a TextGrid's.
        points: How far through its interval each row lies, in per cent. This and the rest are None
            unless they were asked for.
        intensity_db: Each row's level, against a full-scale square wave.
        errors_hz: The standard errors of F1 to F3, shape (rows, 3).
        files: The recording that each row is from, if several were combined.
        speakers: Who speaks in each row, if their names were taken from the files'.
        lobanov: F1 to F3 in standard deviations from the speaker's mean, shape (rows, 3).
    """

    time_s: NDArray[np.float64]
    f0_hz: NDArray[np.float64]
    formants_hz: NDArray[np.float64]
    bandwidths_hz: NDArray[np.float64]
    band_hz: float
    intervals: tuple[Interval, ...] = ()
    is_labelled: bool = False
    points: NDArray[np.float64] | None = None
    intensity_db: NDArray[np.float64] | None = None
    errors_hz: NDArray[np.float64] | None = None
    files: tuple[str, ...] | None = None
    speakers: tuple[str, ...] | None = None
    lobanov: NDArray[np.float64] | None = None


@dataclass(frozen=True, eq=False)
class VowelSpectra:
    """One vowel's power at each frequency: as heard, as fitted, and by linear prediction."""

    frequency_hz: NDArray[np.float64]
    heard: NDArray[np.float64]
    fitted: NDArray[np.float64]
    predicted: NDArray[np.float64]
