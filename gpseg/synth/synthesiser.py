"""Notes played through the model, a piece at a time. No sample of a recording is used."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.pitch import partial_hz
from gpseg.models.templates import Template
from gpseg.notes import CONTOUR_HOP_S, Note
from gpseg.sound import Samples
from gpseg.synth.partials import (
    HOP_S,
    HOP_SAMPLES,
    NOISE_STARTS,
    RATE,
    draw_amplitudes,
    oscillate,
    white_noise,
)
from gpseg.threads import thread_map
from gpseg.timbre import (
    ENVELOPE_HOP_S,
    HIGHEST_PARTIAL_HZ,
    HOPS_PER_FILTER,
    RELEASE_S,
    from_steps,
    loudness_db,
    partial_count,
)

_PIECE_SAMPLES = 30 * RATE
_ATTACK_S, _FADE_S = 0.004, 0.04  # the ends of a note are rounded, so that they do not pop
_FAINTEST_SHARE = 1e-6  # of its note's power
_EVENING = np.hanning(13)  # in hops: 150 ms
_MOST_EVENING = 2.0  # the largest gain of `_even_out`, up or down
_WIDEST_CENTS = 2400
_HIGHEST_BENT_HZ = 0.45 * RATE  # a partial bent higher would alias
_BENT_OVERSAMPLING = 4  # a bent note is a steady one read at a varying speed, between samples

# A note with no fitted timbre decays from its attack to a level that it then holds.
_PLAIN_LEVEL_DB = -14.0  # at velocity 127
_PLAIN_SUSTAIN, _PLAIN_DECAY_S, _PLAIN_RELEASE_S = 0.25, 0.3, 0.015


@dataclass(frozen=True)
class Synthesiser:
    """Plays notes. The same seed gives the same sound, whatever the excerpt.

    Attributes:
        template: Gives every partial its width, and its height where a note has no timbre.
        stiffness: The strings' inharmonicity coefficient B at middle C.
    """

    template: Template
    stiffness: float = 0.0
    seed: int = 0

    def play(self, notes: Sequence[Note], start_s: float, end_s: float) -> Iterator[Samples]:
        """Blocks of samples at `RATE`, from ``start_s`` to just past ``end_s``."""
        begin, end = round(start_s * RATE), round(end_s * RATE) + 1
        spans = np.array([_span(note) for note in notes]).reshape(-1, 2)
        rng = np.random.default_rng(self.seed)
        noise, draws = white_noise(rng), rng.integers(NOISE_STARTS, size=len(notes))

        def piece(start: int) -> Samples:
            stop = min(start + _PIECE_SAMPLES, end)
            # Whole hops, with a margin for `_even_out`, so that pieces meet without a seam.
            low = (start // HOP_SAMPLES - len(_EVENING)) * HOP_SAMPLES
            high = (stop // HOP_SAMPLES + len(_EVENING)) * HOP_SAMPLES
            samples, power = np.zeros((2, high - low), np.float32)
            for index in np.flatnonzero((spans[:, 0] < high) & (spans[:, 1] > low)).tolist():
                on, off = spans[index].tolist()
                first, last = max(on, low), min(off, high)
                sound = self._sound(notes[index], noise[draws[index] :], first - on, last - on)
                samples[first - low : last - low] += sound
                power[first - low : last - low] += sound**2
            return _even_out(samples, power)[start - low : stop - low]

        return thread_map(piece, range(begin, end, _PIECE_SAMPLES))

    def _sound(self, note: Note, noise: NDArray[np.complex64], first: int, last: int) -> Samples:
        """Samples ``first`` to ``last`` of one note, counted from its onset."""
        on, off = _span(note)
        hz = partial_hz(note.frequency_hz, np.arange(_audible_partials(note)) + 1, self.stiffness)
        warp = _Warp(note, (off - on) / RATE)
        hz = hz[hz <= min(HIGHEST_PARTIAL_HZ, _HIGHEST_BENT_HZ / warp.fastest)]
        if not len(hz):
            return np.zeros(last - first, np.float32)

        from_s, to_s, whole_s = warp.steady_time(np.array([first, last, off - on]) / RATE)
        hops = np.arange(int(from_s / HOP_S), int(to_s / HOP_S) + 3)
        total = int(whole_s / HOP_S)
        cycle = draw_amplitudes(noise, total, len(hz), note.frequency_hz, self.template.alpha)
        power, shares = self._fitted(note, warp.true_time(hops * HOP_S), len(hz))
        amplitudes = cycle[hops % len(cycle)] * np.sqrt(shares)
        # The envelope is what was measured, so the draw is scaled to it.
        drawn = np.square(amplitudes.view(np.float32)).sum(axis=1, dtype=np.float64) + 1e-20
        amplitudes *= np.sqrt(2 * power / drawn).astype(np.float32)[:, None]

        if note.contour_cents:
            steady = oscillate(amplitudes, hz, hops[0], _BENT_OVERSAMPLING)
            read_s = warp.steady_time(np.arange(first, last) / RATE) - hops[0] * HOP_S
            sound = _between(steady, read_s * (RATE * _BENT_OVERSAMPLING))
        else:
            sound = oscillate(amplitudes, hz, hops[0], 1)[first - hops[0] * HOP_SAMPLES :]
            sound = sound[: last - first]
        for end, ramp, skip in ((sound, _ATTACK, first), (sound[::-1], _FADE, off - on - last)):
            part = ramp[skip : skip + len(end)]
            end[: len(part)] *= part
        return sound

    def _fitted(self, note: Note, age_s: NDArray[Any], count: int) -> tuple[NDArray[Any], Samples]:
        """At each age, the note's power and its first ``count`` partials' shares of it."""
        if timbre := note.timbre:
            envelope = _between(from_steps(timbre.envelope), age_s / ENVELOPE_HOP_S)
            stretch = age_s / (ENVELOPE_HOP_S * HOPS_PER_FILTER) - 0.5
            shares = from_steps(_between(timbre.filters[:, :count].astype(np.float32), stretch))
            return envelope * np.float64(10 ** (timbre.level_db / 10)), shares
        held_s = note.offset_s - note.onset_s
        power = _PLAIN_SUSTAIN + (1 - _PLAIN_SUSTAIN) * np.exp(-age_s / _PLAIN_DECAY_S)
        power *= np.exp(-np.maximum(age_s - held_s, 0) / _PLAIN_RELEASE_S)
        power *= 10 ** ((_PLAIN_LEVEL_DB + loudness_db(note.velocity)) / 10)
        heights = self.template.partial_power(np.arange(1, count + 1), note.frequency_hz)
        return power, (heights / heights.sum()).astype(np.float32)


class _Warp:
    """Between a note's true time and that of a steady note that has gone through as many cycles."""

    def __init__(self, note: Note, length_s: float) -> None:
        self.fastest = 1.0
        self._true_s = self._steady_s = np.array([0, length_s + 1])
        if note.contour_cents:
            speeds = 2 ** (np.clip(note.contour_cents, -_WIDEST_CENTS, _WIDEST_CENTS) / 1200)
            self.fastest = speeds.max()
            # Each value holds for the hop around its time, and the last to the end.
            edges_s = CONTOUR_HOP_S * (np.arange(len(speeds) + 1) - 0.5).clip(0, None)
            edges_s[-1] += length_s + 1
            self._true_s = edges_s
            self._steady_s = np.append(0, np.cumsum(speeds * np.diff(edges_s)))

    def steady_time(self, true_s: NDArray[Any]) -> NDArray[np.float64]:
        return np.interp(true_s, self._true_s, self._steady_s)

    def true_time(self, steady_s: NDArray[Any]) -> NDArray[np.float64]:
        return np.interp(steady_s, self._steady_s, self._true_s)


def _even_out(samples: Samples, power: Samples) -> Samples:
    """A sum of notes, slowly scaled to the sum of their powers.

    The fit shared out the power of coinciding partials, but with drawn phases they may cancel.
    """
    wanted, drawn = (
        np.convolve(x.reshape(-1, HOP_SAMPLES).sum(axis=1, dtype=float), _EVENING, "same") + 1e-30
        for x in (power, samples**2)
    )
    gains = np.sqrt(wanted / drawn).clip(1 / _MOST_EVENING, _MOST_EVENING).astype(np.float32)
    slopes = np.diff(gains, append=gains[-1]) / HOP_SAMPLES
    ramps = gains[:, None] + slopes[:, None] * np.arange(HOP_SAMPLES, dtype=np.float32)
    samples *= ramps.ravel()
    return samples


def _audible_partials(note: Note) -> int:
    """How many partials there are, up to the last that is ever loud enough to matter."""
    if not note.timbre:
        return int(partial_count(note.frequency_hz))
    audible = from_steps(note.timbre.filters.min(axis=0)) > _FAINTEST_SHARE
    return len(audible) - int(audible[::-1].argmax())


def _span(note: Note) -> tuple[int, int]:
    """The samples in which a note sounds, release included."""
    return round(note.onset_s * RATE), round((note.offset_s + RELEASE_S) * RATE)


def _between(values: Samples, places: NDArray[Any]) -> Samples:
    """``values`` at fractional indices of their first axis: linear between, level beyond."""
    places = np.minimum(np.maximum(places, 0), len(values) - 1)
    below = places.astype(np.intp)
    weight = (places - below).astype(np.float32).reshape(-1, *[1] * (values.ndim - 1))
    low = values.take(below, axis=0)
    return low + weight * (values.take(below + 1, axis=0, mode="clip") - low)


def _ramp(seconds: float) -> Samples:
    return np.sin(np.linspace(0, np.pi / 2, round(seconds * RATE), dtype=np.float32)) ** 2


_ATTACK, _FADE = _ramp(_ATTACK_S), _ramp(_FADE_S)
