"""What speaks for a note's ending in a frame: its own level, the next notes, and the dampers."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.running import running_max
from gpseg.poly.notes import dampers
from gpseg.poly.notes.analysis import HOPELESS, Analysis
from gpseg.poly.notes.bands import HOP_S

Cues = Mapping[str, Floats]

_LAGS = (-12, -6, -3, -1, 1, 3, 6, 10, 16, 26)  # frames, between which a note's fall is measured
_ATTACK_FRAMES = np.arange(1, 9)[:, None]
_BLUR_FRAMES = 3  # by which the window hears an onset before it comes
_WAVER_FRAMES = 8  # within which a note with vibrato comes back to its full level
_OVERTONES = (-19, -12, 12)  # semitones to the pitches that share a note's partials

# Where a new note may lie, in semitones. A line's next note is mostly a step away, a string's a
# step or a leap, and the pedal is changed at a new bass note.
_MOVES = {"step": (-2, -1, 1, 2), "leap": (*range(-7, -2), *range(3, 8)), "bass": range(-87, -7)}
_WHEN = {"before": (-8, -4), "just before": (-4, -2), "now": (-2, 1), "next": (1, 5)}


class Scene:
    """A recording and the candidates that were chosen as its notes, among which any note ends."""

    def __init__(self, analysis: Analysis, chosen: Integers) -> None:
        self._analysis, found = analysis, analysis.candidates
        count, width = analysis.levels.shape
        chosen = chosen[np.argsort(found.frame[chosen])]
        frame, pitch = np.minimum(found.frame[chosen], count - 1), found.pitch[chosen]
        self._shared = dampers.ringing_cues(analysis.levels, analysis.reference, frame, pitch)
        self._shared |= zip(dampers.SPECTRAL, analysis.spectral.T.copy(), strict=True)
        self._begun = np.searchsorted(frame, np.arange(count), "right")
        steps = np.arange(width)[:, None] - np.arange(width)
        self._moves = {}  # for each pitch, how many of the first so many notes lie that far from it
        for name, move in _MOVES.items():
            self._moves[name] = np.zeros((len(pitch) + 1, width), np.uint16)
            np.cumsum(np.isin(steps, move)[pitch], 0, np.uint16, self._moves[name][1:])
        self._doubts = np.zeros((count + 1, width), np.int8)  # how nearly a pitch was struck again
        self._doubts[found.frame.clip(0, count), found.pitch] = (
            found.log_odds.clip(max=0) - HOPELESS
        )
        self._doubts[found.frame[chosen].clip(0, count), pitch] = 0

    def loudness(self, notes: Integers, ages: range) -> Floats:
        """For (ages in frames, notes), the loudest pitch nearby, in nepers from a loud frame's."""
        frames = self._analysis.candidates.frame[notes] + np.array(ages)[:, None]
        return np.log(self._analysis.reference.take(frames, mode="clip"))

    def cues(self, notes: Integers, room: Integers, ages: range) -> Cues:
        """Arrays that broadcast to (ages in frames, notes), for some of the candidates.

        Args:
            room: For each, the frames until its pitch is struck again or the recording ends.
        """
        found, (count, width) = self._analysis.candidates, self._analysis.levels.shape
        onset, pitch = np.minimum(found.frame[notes], count - 1), found.pitch[notes]
        around = onset + np.arange(ages.start + _LAGS[0], ages.stop + _LAGS[-1])[:, None]
        around = around.clip(onset, count - 1)

        def at(values: NDArray[Any], lag: int = 0) -> NDArray[Any]:
            return values[lag - _LAGS[0] :][: len(ages)]

        def level(frames: Integers, semitones: int = 0) -> Floats:
            cells = frames * width + (pitch + semitones).clip(0, width - 1)
            return self._analysis.levels.take(cells).astype(np.float32)

        frames, reference = at(around), self._analysis.reference
        last = np.minimum(onset + np.maximum(room - _BLUR_FRAMES, 2), count - 1)
        own = level(np.minimum(around, last)) + dampers.SILENT * reference[onset]
        peak = level(np.minimum(onset + _ATTACK_FRAMES, last)).max(axis=0)
        logs, peak = np.log(own), np.log(peak + dampers.SILENT * reference[onset])
        crests = running_max(logs, 0, _WAVER_FRAMES)
        lasting = at(crests, -_WAVER_FRAMES - 1) - at(crests, 3)
        age = np.array(ages, np.float32)[:, None]
        left = np.maximum(room.astype(np.float32) - age, 1)
        doubts = self._doubts.take(around * width + pitch)
        cues = {
            f"fall from {a} to {b}": (at(logs, a) - at(logs, b)).clip(-1, 2)
            for a, b in pairwise(_LAGS)
        } | {
            "fade": at(logs, -1) - peak,
            "level": at(logs, 1) - np.log(reference[frames]) + 1,
            "level later": at(logs, 10) - peak,
            "held": (1 + at(crests, 3) - peak).clip(0, 1),
            "dead": (peak - at(logs, 5) - 2.5).clip(0, 2),
            "sag now": np.log((at(logs, -2) - at(logs, 2)).clip(0) + 0.03) + 2,
            "sag next": np.log((at(logs, -1) - at(logs, 6)).clip(0) + 0.03) + 2,
            "lasting fall": lasting.clip(-1, 2),
            "lasting sag": np.log(lasting.clip(0) + 0.03) + 2,
            "leakage": np.log1p(np.maximum(level(frames, -1), level(frames, 1)) / at(own, 1)),
            "masking": np.log1p(np.sum([level(frames, n) for n in _OVERTONES], 0) / at(own, 1)),
            "nearly restruck": sum(at(doubts, lag) for lag in (-1, 0, 1)) * (age > 4) / 6,
            "age": np.log(age * np.float32(4 * HOP_S)),
            "youth": 4 / age,
            "room": np.log(np.minimum(left / 100, 1)),
            "no room": 2 / left,
            "octaves": pitch / 12 - 3,
            "loudness": peak - np.log(reference[onset]),
            "restruck": found.restruck[notes],
            "sustained": found.traits[notes, 0],
            "dry": found.traits[notes, 1],
            "always": np.ones(1),
        }
        first = np.minimum(onset + 1, count - 1)  # a note of its own chord is not a next one
        cells = self._begun[np.maximum(around, first)] * width + pitch
        for name, counts in self._moves.items():
            since = counts.take(cells) - counts[self._begun[first], pitch]
            cues[f"{name} so far"] = np.log1p(np.minimum(at(since, -2), 30), dtype=np.float32)
            cues |= {
                f"{name} {when}": at(since, b) != at(since, a) for when, (a, b) in _WHEN.items()
            }
        cues |= {name: cue[frames] for name, cue in self._shared.items()}
        return {name: cue.astype(np.float32, copy=False) for name, cue in cues.items()}
