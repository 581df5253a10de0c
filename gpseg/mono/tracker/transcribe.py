"""Run the network over a signal, a section at a time, and read off its notes (section 3.8)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from gpseg.base import progress
from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import TINY, Floats, Integers, decibels, split
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.sound import Signal
from gpseg.dsp.spectrogram import spectra
from gpseg.mono.events import Event, to_notes
from gpseg.mono.peaks import strongest_peaks
from gpseg.mono.tracker import inference
from gpseg.mono.tracker.inference import TUNINGS, Likelihoods
from gpseg.mono.tracker.likelihood import (
    AMPLITUDES,
    BAND_HZ,
    HARMONICS,
    PEAKS,
    PeakModel,
    unpitched,
)
from gpseg.mono.tracker.modes import CP, CT, OP, OT, PITCHED, poisson_start
from gpseg.music.notes import CONTOUR_HOP_S, FoundNotes

RATE = 16000

_WINDOW, _HOP = 1024, 320
_HOP_S = _HOP / RATE
_PEAK_FLOOR = 0.03  # of the frame's highest peak: c_thresh of section 4.2.1
_SECTION_FRAMES, _MARGIN_FRAMES = 1500, 40
_EM_FRAMES, _EM_EXCERPTS = 150, 3
_TEMPERING = 0.5  # the exponent on a frame's likelihood, as frames overlap
_LEAST_LIKELIHOOD = 1e-4  # against the frame's best state, so that one bad frame breaks no note
_LEAST_FRAMES, _LONGEST_TRANSIENT_FRAMES = 3, 8
_LEAST_CONFIDENCE = 0.7  # the share of its peaks' power that a note's harmonics must hold
_IN_TUNE = 0.03  # a peak this near a harmonic, in proportion, measures the pitch


@dataclass(frozen=True)
class Peaks:
    """Each frame's peaks from low to high, then zeros: (frames, `PEAKS`). The tallest is 1."""

    duration_s: float
    hz: Floats
    heights: Floats


def find_peaks(signal: Signal) -> Peaks:
    """The peaks of a signal at `RATE`. Those below the quietest amplitude are silence."""
    frames = range(len(signal) // _HOP + 1)
    chunks = thread_map(partial(_chunk_peaks, signal), split(frames, _SECTION_FRAMES))
    hz, heights = np.concatenate(list(chunks), axis=1)
    heights /= heights.max() + TINY
    heights[heights.max(1) < AMPLITUDES[0]] = 0
    return Peaks(len(signal) / RATE, hz, heights)


def track(
    peaks: Peaks, lowest: int, highest: int, likelihood: str, em_steps: int, tuning: float | None
) -> FoundNotes:
    """The notes, each with its transient. The other arguments are config keys."""
    pitches = np.arange(lowest, highest + 1)[:, None] + TUNINGS
    model = PeakModel(midi_to_hz(pitches.ravel()), likelihood)
    transitions = _learn(peaks, model, em_steps)
    frames = range(len(peaks.hz))
    sections = split(frames, _SECTION_FRAMES)
    modes, pitch = np.empty(len(frames), np.int64), np.zeros(len(frames))
    for section in progress.track(sections, len(sections)):
        wider = frames[max(section.start - _MARGIN_FRAMES, 0) : section.stop + _MARGIN_FRAMES]
        found = _decode(_likelihoods(peaks, model, wider), transitions, pitches)
        inside = slice(section.start - wider.start, section.stop - wider.start)
        modes[section], pitch[section] = (values[inside] for values in found)
    return to_notes(list(_events(peaks, modes, pitch)), tuning)


def regions(modes: Integers) -> Iterator[tuple[int, int, int]]:
    """Each note's onset, first pitched frame, and the frame after its last (eq. 3.88)."""
    edges = np.append(np.flatnonzero(~np.isin(modes, (CT, CP))), len(modes))
    for onset, stop in pairwise(edges.tolist()):
        pitched = np.flatnonzero(np.isin(modes[onset:stop], PITCHED))
        if len(pitched):
            first = onset + int(pitched[0])
            yield (onset if modes[onset] in (OT, OP) else first), first, stop


def _chunk_peaks(signal: Signal, frames: range) -> Floats:
    low, high = (round(hz * _WINDOW / RATE) for hz in BAND_HZ)
    magnitudes = np.abs(spectra(signal, frames, _WINDOW, _HOP)[:, :high])
    floor = np.where(np.arange(high) < low, np.inf, _PEAK_FLOOR * magnitudes.max(1, keepdims=True))
    bins, heights = strongest_peaks(magnitudes, PEAKS, floor)
    return np.array([bins * RATE / _WINDOW, heights])


def _likelihoods(peaks: Peaks, model: PeakModel, frames: range) -> Likelihoods:
    """The likelihoods of those frames, tempered, with a floor, and relative to each one's best."""
    pitched: list[Floats] = []
    noise: list[Floats] = []
    for t in frames:
        real = peaks.heights[t] > 0
        frame = peaks.hz[t, real], peaks.heights[t, real]
        logs = model.pitched(*frame).reshape(-1, len(TUNINGS) * len(AMPLITUDES)), unpitched(*frame)
        best = max(values.max() for values in logs)
        for rows, values in zip((pitched, noise), logs, strict=True):
            rows.append(np.exp(_TEMPERING * (values - best), dtype=np.float32) + _LEAST_LIKELIHOOD)
    return Likelihoods(np.array(pitched), np.array(noise))


def _learn(peaks: Peaks, model: PeakModel, em_steps: int) -> Floats:
    """The mode transitions, by EM on a few excerpts spread over the parts that are not silent."""
    transitions = start = poisson_start(_HOP_S)
    heard = [s for s in split(range(len(peaks.hz)), _EM_FRAMES) if peaks.heights[s].any()]
    chosen = heard[:: len(heard) // _EM_EXCERPTS or 1][:_EM_EXCERPTS] if em_steps else []
    excerpts = [_likelihoods(peaks, model, frames) for frames in chosen]
    for _ in range(em_steps):
        transitions = inference.reestimate(excerpts, transitions, start)
    return transitions


def _decode(
    likelihoods: Likelihoods, transitions: Floats, pitches: Floats
) -> tuple[Integers, Floats]:
    """Each frame's mode, and its pitch's posterior mean given the modes."""
    modes = inference.best_modes(likelihoods, transitions)
    pitch = np.zeros(len(modes))
    for _, first, stop in regions(modes):
        pitch[first:stop] = np.sum(
            inference.smooth(likelihoods.pitched[first:stop]) * pitches, (1, 2)
        )
    return modes, pitch


def _events(peaks: Peaks, modes: Integers, pitch: Floats) -> Iterator[Event]:
    """The notes. A pitch too brief or too poor to be one is the next note's transient."""
    failed = range(0)
    for onset, first, stop in regions(modes):
        if failed.stop == onset and first - failed.start <= _LONGEST_TRANSIENT_FRAMES:
            onset = failed.start
        event = _event(peaks, pitch[first:stop], onset, first)
        if stop - first >= _LEAST_FRAMES and event.confidence > _LEAST_CONFIDENCE:
            yield event
        else:
            failed = range(onset, stop)


def _event(peaks: Peaks, pitch: Floats, onset: int, first: int) -> Event:
    """Measure a note on the peaks that lie at its harmonics. Confidence is their share of power."""
    frames = np.arange(first, first + len(pitch))
    ratios = peaks.hz[frames] / midi_to_hz(pitch)[:, None]
    numbers, power = np.maximum(np.rint(ratios), 1), peaks.heights[frames] ** 2
    linked = power * (np.abs(ratios / numbers - 1) < _IN_TUNE) * (numbers <= 2 * HARMONICS)
    errors = 12 * np.log2(np.maximum(ratios / numbers, TINY))
    measured = pitch + np.sum(linked * errors, axis=1) / (linked.sum(1) + TINY)
    centre = float(np.median(measured))
    onset_s, first_s, offset_s = np.clip(
        (np.array([onset, first, frames[-1] + 1]) - 0.5) * _HOP_S, 0, peaks.duration_s
    ).tolist()
    cents = np.interp(
        np.arange(onset_s, offset_s, CONTOUR_HOP_S), frames * _HOP_S, 100 * (measured - centre)
    )
    return Event(
        onset_s,
        offset_s,
        centre,
        float(decibels(power).max()),
        float(np.mean(linked.sum(1) / (power.sum(1) + TINY))),
        tuple(np.round(cents, 1).tolist()),
        round(first_s - onset_s, 6),
    )
