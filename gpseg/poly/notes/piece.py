"""The model, fitted to one piece of a recording."""

from dataclasses import dataclass

import numpy as np

from gpseg.models.clicks import declicked
from gpseg.models.spectrogram import peaks, read_centred
from gpseg.models.tracks import TINY, Floats, later, running_mean
from gpseg.poly.notes import amplitudes, bands
from gpseg.poly.notes.attacks import Attacks, measure_attacks
from gpseg.poly.notes.clipping import declipped
from gpseg.poly.notes.dictionary import PARTIALS, Dictionary
from gpseg.poly.notes.hum import without_hum
from gpseg.poly.notes.levels import level_yardstick
from gpseg.poly.notes.vibrato import Vibrato, find_vibrato
from gpseg.sound import ArraySignal, Signal

_PAD_FRAMES = bands.WINDOW // bands.HOP
_FIRST_ROUNDS = 8  # on every second frame, to learn the filters from
_LAST_ROUNDS = 6  # on all frames, with the filters
_EASE_FRAMES = 12  # each side, over which steps in the yardstick are smoothed

_STRONG = 0.1  # of the frame's peak
_FADE_FRAMES = 3
_FADE_STEADY, _FADE_JUMP = 0.03, 0.7  # nepers over those frames: no change; a start or an end
_FADE_STRUCK, _FADE_HELD = -0.28, -0.12  # the vote of struck and of held sounds, at their nearest

_FUNDAMENTAL = 0.4  # of the frame's peak
_OVERTONES = np.array([2, 3])
_NO_OVERTONE, _MOSTLY = 0.015, 0.6  # of the fundamental; and in this share of the frames
_LOWEST_PURE_HZ = 115  # below, semitones are told apart only by their overtones
_PURE_GAINS = np.arange(1, PARTIALS + 1)[None] ** -5.0


@dataclass(frozen=True, eq=False)
class Piece:
    """The arrays have one row for each of ``frames``.

    Attributes:
        magnitudes: The bands as measured.
        spectrum: The bands as whitened.
        dictionary: The templates, with this piece's filters.
        amplitudes: Of each template.
        levels: Of each pitch, whatever its tuning.
        yardstick: The level of the loudest pitch nearby.
        vibrato: Where it is. The levels have it folded in.
        attacks: The same sound under a short window.
        held: 0 where notes are struck and fade, up to 1 where they are blown, bowed or sung.
    """

    frames: range
    magnitudes: Floats
    spectrum: Floats
    dictionary: Dictionary
    amplitudes: Floats
    levels: Floats
    yardstick: Floats
    vibrato: Vibrato
    attacks: Attacks
    held: float


def fit_piece(signal: Signal, frames: range, plain: Dictionary, b: float) -> Piece:
    """Fit amplitudes under the plain templates, learn filters from them, and fit again."""
    start, stop = (frames.start - _PAD_FRAMES) * bands.HOP, (frames.stop + _PAD_FRAMES) * bands.HOP
    sound = ArraySignal(declipped(declicked(read_centred(signal, start, stop))), signal.rate)
    inner = range(_PAD_FRAMES, _PAD_FRAMES + len(frames))
    magnitudes = without_hum(bands.measure(sound, inner))
    spectrum = bands.whiten(magnitudes)
    if _is_pure(magnitudes):
        plain = plain.filtered(_PURE_GAINS)
    rough = amplitudes.fit(spectrum[::2], plain.matrix, _FIRST_ROUNDS)
    dictionary = plain.filtered(amplitudes.learn_filters(spectrum[::2], rough, plain, b))
    guess = np.repeat(rough, 2, axis=0)[: len(frames)]
    guess = (guess + later(guess, 1)) / 2
    fitted = amplitudes.fit(spectrum, dictionary.matrix, _LAST_ROUNDS, guess)
    levels = dictionary.levels(fitted)
    yardstick = running_mean(level_yardstick(levels), _EASE_FRAMES, _EASE_FRAMES)
    vibrato = find_vibrato(dictionary, fitted)
    return Piece(
        frames=frames,
        magnitudes=magnitudes,
        spectrum=spectrum,
        dictionary=dictionary,
        amplitudes=fitted,
        levels=vibrato.fold(levels),
        yardstick=yardstick,
        vibrato=vibrato,
        attacks=measure_attacks(sound, inner),
        held=_held(magnitudes),
    )


def _is_pure(magnitudes: Floats) -> bool:
    """Whether the lowest strong peak mostly lacks overtones, as a whistle's or a sine's does.

    A chord of such tones is better explained by a bass note's partials, unless the templates know.
    """
    tops = magnitudes.max(axis=1, keepdims=True)
    frame, band, height = peaks(magnitudes, _FUNDAMENTAL * np.maximum(tops, _STRONG * tops.max()))
    frame, lowest = np.unique(frame, return_index=True)
    centres_hz = bands.centres_hz()
    root_hz = np.interp(band[lowest], np.arange(len(centres_hz)), centres_hz)
    above = np.rint(bands.place(root_hz[:, None] * _OVERTONES)).astype(int)
    overtone = magnitudes[frame[:, None], above].max(axis=1) / height[lowest]
    is_pure = (overtone < _NO_OVERTONE) & (root_hz > _LOWEST_PURE_HZ)
    return bool(is_pure.sum() > _MOSTLY * len(frame))


def _held(magnitudes: Floats) -> float:
    """Strong partials vote, by their strength, on whether they are fading or growing."""
    now, soon = magnitudes[::4] + TINY, later(magnitudes, _FADE_FRAMES)[::4] + TINY
    change = np.log(soon / now)
    strong = now > _STRONG * now.max(axis=1, keepdims=True)
    weights = np.minimum(now, soon) * (strong & (abs(change) < _FADE_JUMP))
    vote = (weights * np.tanh(change / _FADE_STEADY)).sum() / (weights.sum() + TINY)
    return float(np.interp(vote, (_FADE_STRUCK, _FADE_HELD), (0, 1)))
