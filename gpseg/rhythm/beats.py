"""The beats of a piece: the best pulse of each section, joined end to end.

A piece is cut into overlapping sections, so that time and memory grow in proportion to its length
and the tempo may change outright. Neighbouring sections are drawn towards pulses that agree.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice, pairwise

import numpy as np

from gpseg.base.forks import fork_map
from gpseg.dsp.arrays import Floats, split
from gpseg.dsp.roll import Roll
from gpseg.dsp.viterbi import cheapest_path
from gpseg.music.bars import STRAIGHT, Beats
from gpseg.music.metre import Metre
from gpseg.rhythm import weights
from gpseg.rhythm.accents import Accents, accents_of
from gpseg.rhythm.audio_features import FRAME_S, AudioFeatures
from gpseg.rhythm.bars import SIZES, count_bars
from gpseg.rhythm.division import how_beats_divide
from gpseg.rhythm.pulse_features import (
    FEATURES,
    SAME_BEAT_S,
    USUAL_PERIOD_S,
    features_of,
    overall_accent,
)
from gpseg.rhythm.pulses import likely_periods, pulses_at

SECTION_S = 36.0
OVERLAP_S = 5.0
LEAST_CHORDS = 4  # fewer show no tempo

_BATCH_SECTIONS = 5  # whose pulses are followed side by side
_LEAST_BEATS = 3
_MARGIN_S = 0.1  # before the first onset, and after the last
_DISAGREEMENT_COST = 8.0  # of two sections that share no beat in their overlap
_CHANCE_S = 18.0  # a shorter piece must score more to be clear, since its features are noisier
_EVEN_S = 0.002  # a pulse whose successive intervals differ by less than this is a metronome
_SNAP_S = 0.04  # a beat of a wandering pulse moves to a chord this near
_KNOWN_BEAT_ACCENT = 30.0  # enough to draw any path through a downbeat that the user gave
_SOUNDING_FLUX = 0.3  # of the usual strong flux: the music lasts as long as this is reached


@dataclass(frozen=True)
class _Section:
    """The pulses of one stretch, and the log odds, up to a constant, that each is the beat."""

    start_s: float
    end_s: float
    pulses: list[Floats]
    scores: Floats


def find_beats(
    audio: AudioFeatures | None,
    roll: Roll,
    bpm: float | None = None,
    metre: Metre | None = None,
    downbeat_s: float | None = None,
) -> Beats:
    """The beats and bars of some notes. No notes have no beats.

    Args:
        audio: The features of their recording, if there is one.
        bpm: The tempo, if it is known. The beats still follow the player about it.
        metre: The time signature, if it is known.
        downbeat_s: The time of any first beat of a bar, if one is known.
    """
    if not len(roll):
        return Beats(metre=metre or Metre())
    start_s, end_s = span_s(roll, audio)
    period_s = 60 / bpm if bpm else None
    accents = accents_of(roll, audio, start_s, end_s)
    chord_times_s = roll.chord_times_s(roll.chords())
    has_notes, step_s = len(chord_times_s) >= LEAST_CHORDS, period_s or USUAL_PERIOD_S
    times_s, is_clear = None, False
    if (has_notes or audio) and end_s - start_s >= _LEAST_BEATS * step_s:
        times_s, is_clear = _join(_scored(list(_sections(accents)), period_s, downbeat_s))
    if times_s is None or not (has_notes or is_clear):
        times_s = _metronome(chord_times_s[0], end_s, step_s, downbeat_s)
    else:
        times_s = _snapped(times_s, chord_times_s)
    if downbeat_s is not None:
        times_s = _reaching(times_s, downbeat_s)
    is_compound, swing = how_beats_divide(chord_times_s, times_s)
    sizes = (metre.beats,) if metre else SIZES
    times_s, positions, usual = count_bars(roll, audio, accents, times_s, sizes, downbeat_s)
    if is_compound and usual == 4 and not metre:  # 12/8 is rare, and reads as well in 6/8
        positions, usual = (positions - 1) % 2 + 1, 2
    metre = metre or (Metre(3 * usual, 8) if is_compound else Metre(usual, 4))
    is_timed = times_s > -SAME_BEAT_S
    return Beats(
        tuple(times_s[is_timed].clip(0).round(4).tolist()),
        tuple(positions[is_timed].tolist()),
        metre,
        STRAIGHT if metre.is_compound else swing,
        is_clear,
    )


def span_s(roll: Roll, audio: AudioFeatures | None) -> tuple[float, float]:
    """From just before the first note or drum stroke to just after the last begins."""
    start_s, end_s = roll.onsets_s[0], roll.onsets_s[-1]
    if audio and (total := audio.flux.sum(axis=1)).any():
        strokes_s = audio.start_s + FRAME_S * np.flatnonzero(
            total >= _SOUNDING_FLUX * np.quantile(total, 0.995)
        )
        start_s, end_s = min(start_s, strokes_s[0]), max(end_s, strokes_s[-1])
    return float(start_s - _MARGIN_S), float(end_s + _MARGIN_S)


def candidates(
    sections: Sequence[Accents], period_s: float | None = None, downbeat_s: float | None = None
) -> Iterator[tuple[list[Floats], Floats]]:
    """For each section, the pulses that might be its beats, and the `FEATURES` of each."""
    accents = [overall_accent(section) for section in sections]
    periods = [[period_s] if period_s else likely_periods(accent) for accent in accents]
    followed = map(partial(_with_downbeat, downbeat_s=downbeat_s), sections, accents)
    found = pulses_at(
        [(curve, p) for curve, own in zip(followed, periods, strict=True) for p in own]
    )
    for section, accent, own in zip(sections, accents, periods, strict=True):
        pulses = [section.start_s + p for p in chain.from_iterable(islice(found, len(own)))]
        if downbeat_s is not None and section.start_s <= downbeat_s <= section.end_s:
            pulses = [p for p in pulses if (np.abs(p - downbeat_s) < SAME_BEAT_S).any()] or pulses
        even = np.arange(section.start_s, section.end_s + 2 * _MARGIN_S, period_s or USUAL_PERIOD_S)
        pulses = [pulse for pulse in pulses if len(pulse) > 1] or [even]
        yield pulses, np.array([features_of(section, accent, pulse) for pulse in pulses])


def _with_downbeat(section: Accents, accent: Floats, downbeat_s: float | None) -> Floats:
    """A section's accent, with a peak at the given downbeat if that lies within it."""
    if downbeat_s is None or not section.start_s <= downbeat_s <= section.end_s:
        return accent
    offsets_s = section.start_s + FRAME_S * np.arange(len(accent)) - downbeat_s
    return accent + _KNOWN_BEAT_ACCENT * np.exp(-0.5 * (offsets_s / _SNAP_S) ** 2)


def _sections(accents: Accents) -> Iterator[Accents]:
    """Sections of equal length, at most `SECTION_S`, that overlap by `OVERLAP_S`."""
    start_s, last_s = accents.start_s, accents.end_s - OVERLAP_S
    count = max(int(np.ceil((last_s - start_s) / (SECTION_S - OVERLAP_S))), 1)
    for first_s, next_s in pairwise(np.linspace(start_s, last_s, count + 1)):
        yield accents.section(first_s, next_s + OVERLAP_S)


def _metronome(start_s: float, end_s: float, period_s: float, through_s: float | None) -> Floats:
    """Even beats that cover a stretch. One falls at ``through_s``, or else at the start."""
    lead_s = 0.0
    if through_s is not None:
        lead_s = (start_s + SAME_BEAT_S - through_s) % period_s - SAME_BEAT_S
    return np.arange(start_s - lead_s, end_s + period_s, period_s)


def _scored(
    sections: Sequence[Accents], period_s: float | None, downbeat_s: float | None
) -> list[_Section]:
    """Each section with its candidate pulses and their scores."""

    def score(numbers: range) -> list[_Section]:
        batch, row = sections[numbers.start : numbers.stop], weights.row("pulse", FEATURES)
        found = candidates(batch, period_s, downbeat_s)
        return [
            _Section(section.start_s, section.end_s, pulses, features @ row)
            for section, (pulses, features) in zip(batch, found, strict=True)
        ]

    return list(chain.from_iterable(fork_map(score, split(range(len(sections)), _BATCH_SECTIONS))))


def _join(sections: list[_Section]) -> tuple[Floats, bool]:
    """The beats of the best chain of pulses, and whether most of them are clear."""

    def disagreement(number: int) -> Floats:
        """The cost of each pair of pulses: 1 less the F-measure between them in the overlap."""
        earlier, later = sections[number - 1 : number + 1]
        (a, in_a), (b, in_b) = (
            _beats_between(each.pulses, later.start_s, earlier.end_s) for each in (earlier, later)
        )
        shared = in_a.T @ (abs(a[:, None] - b) < SAME_BEAT_S) @ in_b
        totals = np.maximum(in_a.sum(axis=0)[:, None] + in_b.sum(axis=0), 1)
        return _DISAGREEMENT_COST * (1 - 2 * shared / totals)

    path = cheapest_path([-section.scores for section in sections], disagreement)
    chosen = [section.pulses[choice] for section, choice in zip(sections, path, strict=True)]
    # Two pulses are spliced where their beats are closest, and near the middle of their overlap.
    pieces = chosen[:1]
    for section, pulse in zip(sections[1:], chosen[1:], strict=True):
        last = pieces.pop()
        apart_s = np.abs(last[:, None] - pulse).min(axis=1)
        from_middle_s = np.abs(last - section.start_s - OVERLAP_S / 2)
        seam = int(np.argmin(apart_s + 0.02 * from_middle_s))
        pieces += [last[: seam + 1], pulse[pulse > last[seam] + np.median(np.diff(pulse)) / 2]]
        pieces = [piece for piece in pieces if len(piece)]
    scores = [section.scores[choice] for section, choice in zip(sections, path, strict=True)]
    shortness = max(_CHANCE_S / (sections[-1].end_s - sections[0].start_s), 1)
    return np.concatenate(pieces), bool(np.median(scores) > weights.chance() * np.sqrt(shortness))


def _beats_between(pulses: list[Floats], start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """All the pulses' beats in a stretch, and (beats, pulses): 1 where a beat is that pulse's."""
    kept = [pulse[(pulse >= start_s) & (pulse <= end_s)] for pulse in pulses]
    return np.concatenate(kept), np.repeat(np.eye(len(kept)), [len(own) for own in kept], axis=0)


def _snapped(times_s: Floats, chord_times_s: Floats) -> Floats:
    """Beats moved onto the chords beside them, unless they are as even as a metronome."""
    if np.abs(np.diff(times_s, 2)).max(initial=0) < _EVEN_S:
        return times_s
    nearest = np.rint(np.interp(times_s, chord_times_s, np.arange(len(chord_times_s)))).astype(int)
    nearest_s, reach_s = chord_times_s[nearest], min(_SNAP_S, np.diff(times_s).min() / 4)
    return np.where(abs(nearest_s - times_s) < reach_s, nearest_s, times_s)


def _reaching(times_s: Floats, time_s: float) -> Floats:
    """The beats, carried on at their own pace as far as a time, with the nearest moved onto it."""
    first_s, last_s = times_s[0], times_s[-1]
    step_s = float(np.median(np.diff(times_s))) if len(times_s) > 1 else USUAL_PERIOD_S
    before = np.linspace(time_s, first_s, max(round((first_s - time_s) / step_s), 0), False)
    after = np.linspace(time_s, last_s, max(round((time_s - last_s) / step_s), 0), False)
    times_s = np.concatenate([before, times_s, after[::-1]])
    times_s[np.abs(times_s - time_s).argmin()] = time_s
    return times_s
