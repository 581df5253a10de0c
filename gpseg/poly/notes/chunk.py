"""The model, fitted to one chunk of a recording."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpseg.dsp.arrays import Floats
from gpseg.dsp.clicks import find_clicks
from gpseg.dsp.clipping import declipped
from gpseg.dsp.running import running_mean, shifted
from gpseg.dsp.sound import ArraySignal, Signal
from gpseg.dsp.spectrogram import read_centred
from gpseg.poly.notes import amplitudes, bands
from gpseg.poly.notes.attacks import Attacks, measure_attacks
from gpseg.poly.notes.beeps import without_beeps
from gpseg.poly.notes.character import starting_templates, sustained_share
from gpseg.poly.notes.dictionary import Dictionary
from gpseg.poly.notes.hum import without_hum
from gpseg.poly.notes.levels import reference_level
from gpseg.poly.notes.vibrato import Vibrato, find_vibrato

_PAD_FRAMES = bands.WINDOW // bands.HOP
_FIRST_ROUNDS = 6  # on every second frame, to learn the filters from
_LAST_ROUNDS = 4  # on all frames, with the filters
_EASE_FRAMES = 12  # each side, over which steps in the reference level are smoothed


@dataclass(frozen=True, eq=False)
class Chunk:
    """The arrays have one row for each of ``frames``.

    Attributes:
        magnitudes: The bands as measured, scaled so that a loud frame peaks at 1.
        spectrum: The bands as the model is fitted to them: whitened, and less their noise floor.
        dictionary: The templates, with this chunk's filters.
        amplitudes: Of each template.
        levels: Of each pitch, whatever its tuning.
        reference: The level of the loudest pitch nearby.
        vibrato: Where it is. The levels have it folded in.
        attacks: The same sound under a short window.
        sustained: 0 where notes are struck and fade, up to 1 where they are blown, bowed or sung.
        transposition: The semitones from a template's pitch up to that of the note that it finds.
    """

    frames: range
    magnitudes: Floats
    spectrum: Floats
    dictionary: Dictionary
    amplitudes: Floats
    levels: Floats
    reference: Floats
    vibrato: Vibrato
    attacks: Attacks
    sustained: float
    transposition: int = 0

    @cached_property
    def usage(self) -> Floats:
        """Each pitch's mean power, against the reference level."""
        return ((self.levels / self.reference[:, None]) ** 2).mean(axis=0)


def fit_chunk(signal: Signal, frames: range, plain: Dictionary, b: float) -> Chunk:
    """Fit amplitudes under the plain templates, learn filters from them, and fit again."""
    start, stop = (frames.start - _PAD_FRAMES) * bands.HOP, (frames.stop + _PAD_FRAMES) * bands.HOP
    sound = _mended(signal, start, stop)
    inner = range(_PAD_FRAMES, _PAD_FRAMES + len(frames))
    magnitudes = without_hum(bands.measure(sound, inner))
    spectrum = bands.without_noise_floor(bands.whiten(magnitudes))
    sustained = sustained_share(magnitudes)
    plain, transposition = starting_templates(plain, magnitudes, spectrum, sustained)
    rough = amplitudes.fit(spectrum[::2], plain.matrix, _FIRST_ROUNDS)
    dictionary = plain.filtered(amplitudes.learn_filters(spectrum[::2], rough, plain, b))
    guess = np.repeat(rough, 2, axis=0)[: len(frames)]
    guess = (guess + shifted(guess, 1)) / 2
    fitted = amplitudes.fit(spectrum, dictionary.matrix, _LAST_ROUNDS, guess)
    levels = dictionary.levels(fitted)
    reference = running_mean(reference_level(levels), _EASE_FRAMES, _EASE_FRAMES)
    vibrato = find_vibrato(dictionary, fitted)
    return Chunk(
        frames=frames,
        magnitudes=magnitudes / np.float32(bands.loud_peak(magnitudes)),
        spectrum=spectrum,
        dictionary=dictionary,
        amplitudes=fitted,
        levels=vibrato.fold(levels),
        reference=reference,
        vibrato=vibrato,
        attacks=measure_attacks(sound, inner),
        sustained=sustained,
        transposition=transposition,
    )


def _mended(signal: Signal, start: int, stop: int) -> Signal:
    """A stretch of the signal, without its clicks and beeps, and with its clipped peaks rebuilt."""
    samples = read_centred(signal, start, stop)
    for first, click in list(find_clicks(ArraySignal(samples, signal.rate))):
        span = samples[max(first, 0) : first + len(click)]
        span -= click[max(-first, 0) :][: len(span)]
    return ArraySignal(without_beeps(declipped(samples)), signal.rate)
