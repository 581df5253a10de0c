"""From a recording to every pitch's level and its candidate notes, a piece at a time."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.models.templates import Template
from gpseg.poly.notes import bands, dictionary, evidence
from gpseg.poly.notes.cues import Cues
from gpseg.poly.notes.frequency import measure_frequency
from gpseg.poly.notes.onsets import find_onsets
from gpseg.poly.notes.piece import Piece, fit_piece
from gpseg.sound import Signal
from gpseg.threads import thread_map

# All are fitted, whatever range is asked for: else a sound outside it is forced on one inside.
PITCHES = range(21, 109)
PIECE_FRAMES = 1600  # 32 s at most: each piece has its own whitening, filters and register

_MARGIN_FRAMES = 50  # of each neighbour, analysed with a piece as its context
_EDGE_FRAMES = 8  # of the silence beyond the recording, for a note at the first sample to rise from
_SEAM_FRAMES = 2  # both pieces propose this near a seam, since they may place one onset differently
HOPELESS = -6.0  # log odds: no candidate below this is kept


@dataclass(frozen=True)
class Candidates:
    """Onsets that may be notes, one value each in every array.

    Attributes:
        pitch: The row in the levels.
        restruck: The share of its level that was sounding before it.
    """

    frame: Integers
    pitch: Integers
    onset_s: Floats
    frequency_hz: Floats
    log_odds: Floats
    restruck: Floats


@dataclass(frozen=True)
class Analysis:
    """All that the search for notes needs.

    Attributes:
        levels: (pitches, frames), in half precision: an hour takes 32 MB.
        reference: The level of the loudest pitch near each frame.
    """

    tuning_hz: float
    stiffness: float
    duration_s: float
    levels: Floats
    reference: Floats
    candidates: Candidates


def analyse(
    signal: Signal, tuning_hz: float, stiffness: float, template: Template, b: float
) -> Analysis:
    """Fit the model to overlapping pieces, and fade their levels into each other."""
    plain = dictionary.build(template, PITCHES, tuning_hz, stiffness)
    count = len(signal) // bands.HOP + 1

    def analyse_piece(own: range) -> tuple[slice, Floats, Floats, Candidates]:
        piece = fit_piece(signal, with_margins(own, count), plain, b)
        frames = np.array(piece.frames)
        inside = (frames >= 0) & (frames < count)
        fade = _fade_in(frames, own.start, count) - _fade_in(frames, own.stop, count)
        span = slice(frames[inside][0], frames[inside][-1] + 1)
        levels, reference = (piece.levels.T * fade)[:, inside], (piece.reference * fade)[inside]
        return span, levels, reference, _candidates(piece, own)

    levels = np.zeros((len(PITCHES), count), np.float16)
    reference, found = np.zeros(count, np.float32), []
    for span, piece_levels, piece_reference, candidates in thread_map(analyse_piece, pieces(count)):
        levels[:, span] += piece_levels
        reference[span] += piece_reference
        found.append(vars(candidates).values())
    joined = Candidates(*map(np.concatenate, zip(*found, strict=True)))
    duration_s = len(signal) / signal.rate
    return Analysis(tuning_hz, stiffness, duration_s, levels, reference, joined)


def pieces(count: int) -> list[range]:
    """The frames, cut into the fewest equal pieces that are short enough."""
    edges = np.linspace(0, count, math.ceil(count / PIECE_FRAMES) + 1).astype(int)
    return [range(first, stop) for first, stop in pairwise(edges.tolist())]


def with_margins(own: range, count: int) -> range:
    first, stop = own.start - _MARGIN_FRAMES, own.stop + _MARGIN_FRAMES
    return range(max(first, -_EDGE_FRAMES), min(stop, count + _EDGE_FRAMES))


def _fade_in(frames: Integers, seam: int, count: int) -> Floats:
    """The share of each frame that belongs to the pieces after a seam. The ends are no seams."""
    if seam in (0, count):
        return np.full(len(frames), float(seam == 0))
    return np.interp(frames, (seam - _MARGIN_FRAMES, seam + _MARGIN_FRAMES - 1), (0, 1))


def _candidates(piece: Piece, own: range) -> Candidates:
    onsets = find_onsets(piece)
    cues = Cues(piece, onsets)
    log_odds, frame = evidence.log_odds(cues, piece.held), onsets.frame + piece.frames.start
    is_own = (frame >= own.start - _SEAM_FRAMES) & (frame < own.stop + _SEAM_FRAMES)
    kept = is_own & (log_odds > HOPELESS)
    life = cues.alive[kept].sum(axis=1).astype(int)
    shares = cues.shares[kept]
    frequency_hz = measure_frequency(piece, onsets.frame[kept], onsets.pitch[kept], life, shares)
    return Candidates(
        np.maximum(frame[kept], 0),
        onsets.pitch[kept],
        np.maximum(onsets.time_s[kept] + piece.frames.start * bands.HOP_S, 0),
        frequency_hz,
        log_odds[kept],
        cues.restruck[kept],
    )
