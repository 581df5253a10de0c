"""Stretching a melody: a driven oscillator bank for each note, and the vocoder for the rest."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpseg.dsp.arrays import Floats, Integers
from gpseg.dsp.tape import Tape, overlap
from gpseg.music.notes import Note
from gpseg.scaling.partials import measure_bank
from gpseg.scaling.settings import StretchSettings
from gpseg.scaling.timemap import TimeMap, plan
from gpseg.scaling.transients import LEAST_APART_S
from gpseg.scaling.vocoder import vocode

_RELEASE_S = 0.3  # a note's oscillators run this long past its offset, unless another starts
_FADE_S = 0.01  # and then crossfade with the vocoder over this time
_LONGEST_S = 20.0  # a longer note is started afresh, to bound the memory
_EXCITATION_SHARE = 0.8  # the excitation ends at this share of the innovations' energy at an onset
_TOP = 0.9 * np.pi  # radians a sample: no oscillator is higher, before or after transposing
_BLOCK = 1 << 16  # samples read at a time between notes


@dataclass(frozen=True)
class _Span:
    """The samples that one bank covers, before it fades."""

    start: int
    stop: int
    note: Note


def stretch_melody(
    tape: Tape,
    length: int,
    rate: int,
    notes: Sequence[Note],
    attacks: Integers,
    *,
    time: float,
    ratio: float,
    settings: StretchSettings,
) -> Iterator[Floats]:
    """As `vocode`, with the partials of ``notes`` played by oscillators."""
    spans = _spans(notes, attacks, length, rate)
    attacks = np.union1d(attacks, np.array([span.start for span in spans], np.int64))
    timemap = plan(attacks, length, time, round(settings.window * rate / 2))
    played: deque[tuple[int, Floats]] = deque()

    def residual() -> Iterator[Floats]:
        """The input less its oscillators. Each note joins ``played`` before it is passed on."""
        done, tail = 0, np.zeros((0, tape.channels))
        for span in [*spans, None]:
            start = span.start if span else length
            if done < start:
                yield tail[: start - done]
                for first in range(done + len(tail), start, _BLOCK):
                    yield tape.read(first, min(first + _BLOCK, start))
                tail = tail[start - done :]
            if span:
                samples = tape.read(start, span.stop + round(_FADE_S * rate))
                samples[: len(tail)] = tail
                sound = _play(samples, span, rate, timemap, ratio, settings.bandwidth)
                played.append((int(timemap.target(start)), sound))
                done, tail = span.stop, samples[span.stop - start :]
                yield samples[: span.stop - start]

    position = 0
    rest = Tape(residual(), tape.channels)
    for block in vocode(rest, length, attacks, time, ratio, settings.window * rate):
        for first, sound in played:
            inside, part = overlap(position, len(block), first, len(sound))
            block[inside] += sound[part]
        position += len(block)
        while played and played[0][0] + len(played[0][1]) <= position:
            played.popleft()
        yield block


def _spans(notes: Sequence[Note], attacks: Integers, length: int, rate: int) -> list[_Span]:
    """A span for each note, in order and not overlapping. One near an attack starts on it."""
    near = LEAST_APART_S * rate
    starts: list[tuple[int, Note]] = []
    for note in sorted(notes, key=lambda note: note.onset_s):
        for onset_s in np.arange(note.onset_s, note.offset_s, _LONGEST_S):
            start = max(round(onset_s * rate), 0)
            if len(attacks) and np.abs(attacks - start).min() < near:
                start = int(attacks[np.abs(attacks - start).argmin()])
            if start < length - near and (not starts or start - starts[-1][0] >= near):
                starts.append((start, note))
    limits = [start for start, _ in starts[1:]] + [length]
    return [
        _Span(start, min(round((note.offset_s + _RELEASE_S) * rate), limit), note)
        for (start, note), limit in zip(starts, limits, strict=False)
    ]


def _play(
    samples: Floats, span: _Span, rate: int, timemap: TimeMap, ratio: float, bandwidth: float
) -> Floats:
    """Take a note's partials out of ``samples`` in place. Return them stretched and transposed."""
    loudest = samples[:, np.square(samples).sum(axis=0).argmax()]
    bank = measure_bank(loudest, rate, span.note, span.start / rate, _TOP / max(ratio, 1))
    if not len(bank.ratios):
        return samples[:0]
    # A lone oscillator's gain is about sqrt(2 q / r), which is also its bandwidth in radians.
    gains = bank.gains(rho=2 / (bandwidth * float(bank.fundamental.mean())) ** 2)
    analyses = [bank.analyse(gains, np.ascontiguousarray(channel)) for channel in samples.T]
    innovations, residuals = (np.array(part) for part in zip(*analyses, strict=True))
    clock = _clock(timemap, span.start, np.square(innovations).sum(axis=0))
    sound = np.array([bank.drive(gains, channel, clock, ratio) for channel in innovations]).T
    level = np.interp(np.arange(len(samples)), [span.stop - span.start, len(samples)], [1, 0])
    samples += (residuals.T - samples) * level[:, None]
    return sound * level[clock, None]


def _clock(timemap: TimeMap, start: int, energy: Floats) -> Integers:
    """For each output sample of the note that begins at ``start``, the note's sample to play.

    Only the excitation is left unstretched. ``energy``, that of the innovations at each sample,
    shows where it ends.
    """
    region = np.searchsorted(timemap.anchors, start)
    after = timemap.after.copy()
    spent = np.cumsum(energy[: after[region] + 1])
    after[region] = np.searchsorted(spent, _EXCITATION_SHARE * spent[-1])
    own = replace(timemap, after=after)
    outputs = np.arange(*own.target([start, start + len(energy)]).tolist())
    return np.minimum(own.source(outputs) - start, len(energy) - 1)
