"""The model, fitted to one piece of a recording."""

from dataclasses import dataclass

import numpy as np

from gpseg.models.tracks import TINY, Floats, later, running_mean
from gpseg.poly.notes import amplitudes, bands
from gpseg.poly.notes.dictionary import Dictionary
from gpseg.sound import Signal

_FIRST_ROUNDS = 8  # on every second frame, to learn the filters from
_LAST_ROUNDS = 6  # on all frames, with the filters

_FADE_FRAMES = 3
_FADE_STEADY, _FADE_JUMP = 0.03, 0.7  # nepers over those frames: no change; a start or an end
_FADE_STRUCK, _FADE_HELD = -0.28, -0.12  # the vote of struck and of held sounds, at their nearest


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
        held: 0 where notes are struck and fade, up to 1 where they are blown, bowed or sung.
    """

    frames: range
    magnitudes: Floats
    spectrum: Floats
    dictionary: Dictionary
    amplitudes: Floats
    levels: Floats
    yardstick: Floats
    held: float


def fit_piece(signal: Signal, frames: range, plain: Dictionary, b: float) -> Piece:
    """Fit amplitudes under the plain templates, learn filters from them, and fit again."""
    magnitudes = bands.measure(signal, frames)
    spectrum = bands.whiten(magnitudes)
    rough = amplitudes.fit(spectrum[::2], plain.matrix, _FIRST_ROUNDS)
    dictionary = plain.filtered(amplitudes.learn_filters(spectrum[::2], rough, plain, b))
    start = np.repeat(rough, 2, axis=0)[: len(frames)]
    fitted = amplitudes.fit(
        spectrum, dictionary.matrix, _LAST_ROUNDS, (start + later(start, 1)) / 2
    )
    levels = dictionary.levels(fitted)
    yardstick = running_mean(amplitudes.yardstick(levels), 12, 12)
    return Piece(
        frames, magnitudes, spectrum, dictionary, fitted, levels, yardstick, _held(magnitudes)
    )


def _held(magnitudes: Floats) -> float:
    """Strong partials vote, by their strength, on whether they are fading or growing."""
    now, soon = magnitudes[::4] + TINY, later(magnitudes, _FADE_FRAMES)[::4] + TINY
    change = np.log(soon / now)
    strong = now > 0.1 * now.max(axis=1, keepdims=True)
    weights = np.minimum(now, soon) * (strong & (abs(change) < _FADE_JUMP))
    vote = (weights * np.tanh(change / _FADE_STEADY)).sum() / (weights.sum() + TINY)
    return float(np.interp(vote, (_FADE_STRUCK, _FADE_HELD), (0, 1)))
