"""From a recording to every pitch's level and its candidate notes, a chunk at a time."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from gpseg.base.forks import fork_map
from gpseg.base.threads import MOST_THREADS
from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.sound import Signal
from gpseg.dsp.tuning import Section, main_tuning
from gpseg.models.templates import Template
from gpseg.poly.notes import bands, dampers, dictionary, soft
from gpseg.poly.notes.chunk import Chunk, fit_chunk
from gpseg.poly.notes.dictionary import PITCHES
from gpseg.poly.notes.evidence import Verdicts
from gpseg.poly.notes.frequency import measure_frequency
from gpseg.poly.notes.levels import transposed

CHUNK_FRAMES = 1600  # 32 s at most: each chunk has its own whitening, filters and register
HOPELESS = -6.0  # log odds: no candidate below this is kept

_MANY_CHUNKS = 12
_MARGIN_FRAMES = 50  # of each neighbour, analysed with a chunk as its context
_EDGE_FRAMES = 8  # of the silence beyond the recording, for a note at the first sample to rise from
_SEAM_FRAMES = 2  # both chunks propose this near a seam, since they may place one onset differently


@dataclass(frozen=True)
class Candidates:
    """Onsets that may be notes, with a row each in every array.

    Attributes:
        pitch: The row in the levels.
        even: The log odds above which it is a note, at the published costs.
        restruck: The share of its level that was sounding before it.
        traits: What the weighing learned of it that bears on where it ends.
    """

    frame: Integers
    pitch: Integers
    onset_s: Floats
    frequency_hz: Floats
    log_odds: Floats
    even: Floats
    restruck: Floats
    traits: Floats


@dataclass(frozen=True)
class Analysis:
    """All that the search for notes needs.

    Attributes:
        tuning_hz: The frequency of A4, where it lasts longest.
        levels: (frames, pitches), in half precision: an hour takes 32 MB.
        reference: The level of the loudest pitch near each frame.
        spectral: For each frame, `dampers.spectral_cues`.
    """

    tuning_hz: float
    stiffness: float
    duration_s: float
    levels: Floats
    reference: Floats
    spectral: Floats
    candidates: Candidates


Part = tuple[slice, Floats, Floats, Floats, Candidates]  # frames, and their arrays, faded


def analyse(
    signal: Signal,
    sections: Sequence[Section],
    stiffness: float,
    template: Template,
    b: float,
    weigh: Callable[[Chunk], Verdicts] = soft.weigh,
) -> Analysis:
    """Fit the model to overlapping chunks, weigh their candidates, and join them."""
    count = len(signal) // bands.HOP + 1

    @lru_cache(maxsize=2)
    def plain(tuning_hz: float) -> dictionary.Dictionary:
        return dictionary.build(template, PITCHES, tuning_hz, stiffness)

    def analyse_chunk(tuned: tuple[range, float]) -> Part:
        own, tuning_hz = tuned
        chunk = fit_chunk(signal, with_margins(own, count), plain(tuning_hz), b)
        return part_of(weigh(chunk), own, count)

    parts = fork_map(analyse_chunk, chunks(count, sections))
    duration_s = len(signal) / signal.rate
    return Analysis(main_tuning(sections, duration_s), stiffness, duration_s, *join(parts, count))


def part_of(verdicts: Verdicts, own: range, count: int) -> Part:
    """What is kept of a chunk, whose ``own`` frames are some of the recording's ``count``."""
    chunk = verdicts.candidates.chunk
    frames = np.array(chunk.frames)
    inside = (frames >= 0) & (frames < count)
    fade = _fade_in(frames, own.start, count) - _fade_in(frames, own.stop, count)
    span = slice(frames[inside][0], frames[inside][-1] + 1)
    levels = (transposed(chunk.levels, -chunk.transposition) * fade[:, None])[inside]
    reference = (chunk.reference * fade)[inside]
    spectral = (dampers.spectral_cues(chunk.magnitudes) * fade[:, None])[inside]
    return span, levels, reference, spectral, _candidates(chunk, verdicts, own)


def join(parts: Iterable[Part], count: int) -> tuple[Floats, Floats, Floats, Candidates]:
    """The levels, reference, spectral cues and candidates of the whole recording."""
    levels = np.zeros((count, len(PITCHES)), np.float16)
    reference, found = np.zeros(count, np.float32), []
    spectral = np.zeros((count, len(dampers.SPECTRAL)), np.float32)
    for span, own_levels, own_reference, own_spectral, candidates in parts:
        levels[span] += own_levels
        reference[span] += own_reference
        spectral[span] += own_spectral
        found.append(vars(candidates).values())
    return levels, reference, spectral, Candidates(*map(np.concatenate, zip(*found, strict=True)))


def chunks(count: int, sections: Sequence[Section]) -> list[tuple[range, float]]:
    """Each section's frames in equal chunks that are short enough, with its tuning.

    They are as few as can be. But many are made a multiple of `MOST_THREADS`, whatever the machine,
    so that its cores finish together.
    """
    starts = [round(section.start_s / bands.HOP_S) for section in sections]
    cut = []
    for section, (start, end) in zip(sections, pairwise([*starts, count]), strict=True):
        number = math.ceil((end - start) / CHUNK_FRAMES)
        if number > _MANY_CHUNKS:
            number += -number % MOST_THREADS
        edges = np.linspace(start, end, number + 1).astype(int)
        cut += [(range(*ends), section.tuning_hz) for ends in pairwise(edges.tolist())]
    return cut


def with_margins(own: range, count: int) -> range:
    first, stop = own.start - _MARGIN_FRAMES, own.stop + _MARGIN_FRAMES
    return range(max(first, -_EDGE_FRAMES), min(stop, count + _EDGE_FRAMES))


def _fade_in(frames: Integers, seam: int, count: int) -> Floats:
    """The share of each frame that belongs to the chunks after a seam. The ends are no seams."""
    if seam in (0, count):
        return np.full(len(frames), seam == 0, np.float32)
    ramp = (seam - _MARGIN_FRAMES, seam + _MARGIN_FRAMES - 1)
    return np.interp(frames, ramp, (0, 1)).astype(np.float32)


def _candidates(chunk: Chunk, verdicts: Verdicts, own: range) -> Candidates:
    found, frame = verdicts.candidates, verdicts.candidates.frame + chunk.frames.start
    is_own = (frame >= own.start - _SEAM_FRAMES) & (frame < own.stop + _SEAM_FRAMES)
    pitch = found.pitch + chunk.transposition
    kept = is_own & (verdicts.log_odds > HOPELESS) & (pitch < len(PITCHES))
    life = found.alive[kept].sum(axis=1).astype(int)
    shares = found.shares[kept]
    frequency_hz = measure_frequency(chunk, found.frame[kept], found.pitch[kept], life, shares)
    return Candidates(
        np.maximum(frame[kept], 0),
        pitch[kept],
        np.maximum(verdicts.time_s[kept] + chunk.frames.start * bands.HOP_S, 0),
        frequency_hz * 2 ** (chunk.transposition / 12),
        verdicts.log_odds[kept],
        np.full(kept.sum(), verdicts.even, np.float32),
        found.restruck[kept],
        verdicts.traits[kept].astype(np.float16),
    )
