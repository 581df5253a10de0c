"""One note in one chunk of a synthesis: where it sounds, how it is bent, and its two ends."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpseg.dsp.sound import Samples
from gpseg.music.notes import CONTOUR_HOP_S, Note
from gpseg.music.timbre import RELEASE_S, partial_count, to_steps
from gpseg.synth.partials import HOP_S, HOP_SAMPLES, RATE, Amplitudes, cycle_length

_ATTACK_S, _FADE_S = 0.004, 0.04  # the ends of a note are rounded, so that they do not pop
_FAINTEST = to_steps(np.array([1e-6]))[0]  # a partial's least share of its note's power
_WIDEST_CENTS = 2400
_BENT_OVERSAMPLING = 4  # a bent note is a steady one read at a varying speed, between samples


class Voice:
    """What a note plays from sample ``low`` to ``high`` of the whole sound.

    Attributes:
        place: Its samples among those.
        hops: The hops of the steady note, from its onset, that the samples lie between.
        cycle: The hops after which its fluctuations repeat.
        partials: How many there are, up to the last that is ever loud enough to matter.
    """

    def __init__(self, note: Note, noise: NDArray[np.complex64], low: int, high: int) -> None:
        on, off = span(note)
        self.note, self._noise, self._length = note, noise, off - on
        self.place = slice(max(on, low) - low, min(off, high) - low)
        self._first, self._last = max(on, low) - on, min(off, high) - on
        self.warp = Bend(note, self._length / RATE) if note.contour_cents else _STEADY
        start, stop, whole = (
            int(self.warp.steady_time(sample / RATE) / HOP_S)
            for sample in (self._first, self._last, self._length)
        )
        self.hops, self.cycle = range(start, stop + 3), cycle_length(whole)
        self.partials = _audible_partials(note)

    def noise(self, partials: int) -> Amplitudes:
        """The note's own white noise, from which to draw one cycle of so many partials."""
        return self._noise[: (self.cycle + 1) * partials].reshape(self.cycle + 1, partials)

    def shaped(self, steady: Samples) -> Samples:
        """Its samples, bent and with rounded ends, from those of the steady note over `hops`."""
        sound = self.warp.read(steady, self.hops.start, self._first, self._last)
        ends = (sound, _ATTACK, self._first), (sound[::-1], _FADE, self._length - self._last)
        for end, ramp, skip in ends:
            part = ramp[skip : skip + len(end)]
            end[: len(part)] *= part
        return sound


class Warp:
    """Between a note's true time and that of a steady note that has gone through as many cycles.

    This one is for a note that is steady itself.
    """

    fastest, oversampling = 1.0, 1

    def steady_time(self, true_s: Any) -> Any:
        return true_s

    def true_time(self, steady_s: Any) -> Any:
        return steady_s

    def read(self, steady: Samples, hop: int, first: int, last: int) -> Samples:
        """The note's samples ``first`` to ``last``, from the steady note's from ``hop`` on."""
        return steady[first - hop * HOP_SAMPLES : last - hop * HOP_SAMPLES]


class Bend(Warp):
    """The warp of a note that has a contour."""

    oversampling = _BENT_OVERSAMPLING

    def __init__(self, note: Note, length_s: float) -> None:
        speeds = 2 ** (np.clip(note.contour_cents, -_WIDEST_CENTS, _WIDEST_CENTS) / 1200)
        self.fastest = speeds.max()
        # Each value holds for the hop around its time, and the last to the end.
        self._true_s = CONTOUR_HOP_S * (np.arange(len(speeds) + 1) - 0.5).clip(0, None)
        self._true_s[-1] += length_s + 1
        self._steady_s = np.append(0, np.cumsum(speeds * np.diff(self._true_s)))

    def steady_time(self, true_s: Any) -> Any:
        return np.interp(true_s, self._true_s, self._steady_s)

    def true_time(self, steady_s: Any) -> Any:
        return np.interp(steady_s, self._steady_s, self._true_s)

    def read(self, steady: Samples, hop: int, first: int, last: int) -> Samples:
        read_s = self.steady_time(np.arange(first, last) / RATE) - hop * HOP_S
        return between(steady, read_s * (RATE * self.oversampling))


def span(note: Note) -> tuple[int, int]:
    """The samples in which a note sounds, release included."""
    return round(note.onset_s * RATE), round((note.offset_s + RELEASE_S) * RATE)


def between(values: Samples, places: NDArray[Any]) -> Samples:
    """``values`` at fractional indices of their first axis: linear between, level beyond."""
    places = np.minimum(np.maximum(places, 0), len(values) - 1)
    below = places.astype(np.intp)
    weight = (places - below).astype(np.float32).reshape(-1, *[1] * (values.ndim - 1))
    low = values.take(below, axis=0)
    return low + weight * (values.take(below + 1, axis=0, mode="clip") - low)


def _audible_partials(note: Note) -> int:
    most = int(partial_count(note.frequency_hz))  # a transposed note's timbre may have more
    if not note.timbre:
        return most
    audible = note.timbre.filters[:, :most].min(axis=0) < _FAINTEST
    return len(audible) - int(audible[::-1].argmax())


def _ramp(seconds: float) -> Samples:
    return np.sin(np.linspace(0, np.pi / 2, round(seconds * RATE), dtype=np.float32)) ** 2


_STEADY = Warp()
_ATTACK, _FADE = _ramp(_ATTACK_S), _ramp(_FADE_S)
