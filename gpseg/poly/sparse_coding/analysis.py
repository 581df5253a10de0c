"""Learning a recording's dictionary, and coding the recording with it."""

from dataclasses import dataclass

import numpy as np

from gpseg.base.threads import thread_map
from gpseg.dsp.arrays import Floats, split
from gpseg.dsp.loudness import Loudness
from gpseg.dsp.pitch import hz_to_midi
from gpseg.dsp.running import running_mean
from gpseg.dsp.sound import Signal
from gpseg.measurements.dictionary import Denoising, Dictionary
from gpseg.poly.sparse_coding.atoms import find_pitches, starting_atoms
from gpseg.poly.sparse_coding.coding import encode, learn
from gpseg.poly.sparse_coding.spectra import CENTRES_HZ, HOP, Scale, band_power, flattening

_TRAINING_FRAMES = 1000  # that the dictionary is learned from, however long the recording
_CHUNK = 500  # frames in memory at once
_MOST_SHOWN = 1500  # frames of the spectrograms that are kept for the picture
_IN_TUNE = 0.3  # semitones: an atom further than this from both neighbours is shared by them


@dataclass(frozen=True)
class Activity:
    """A coded recording.

    Attributes:
        amplitudes: The root of each semitone's summed codes (eq. 18): (frames, semitones).
        lowest: The first of those semitones.
        denoising: Some frames as observed and as their codes rebuild them, for the picture.
    """

    amplitudes: Floats
    lowest: int
    tuning_hz: float
    dictionary: Dictionary
    denoising: Denoising


def learn_dictionary(
    signal: Signal,
    loudness: Loudness,
    tuning_hz: float,
    stiffness: float,
    *,
    saved: Dictionary | None,
    lowest: int,
    highest: int,
    sparsity: float,
    rounds: int,
) -> Dictionary:
    """Adapt a saved dictionary to a recording, or else one with an atom every quarter tone."""
    if saved and not rounds:
        return saved
    power = _training_spectra(signal, loudness)
    gains = saved.gains if saved else flattening(power)
    scale = Scale.of(power, gains)
    power = scale.apply(power)
    start = saved.atoms if saved else starting_atoms(lowest, highest, tuning_hz, stiffness)
    atoms = learn(power, start, scale.floor, sparsity, rounds)
    pitches_hz = find_pitches(atoms, tuning_hz, stiffness)
    return Dictionary(CENTRES_HZ, gains, atoms, pitches_hz, stiffness)


def code_recording(
    signal: Signal,
    loudness: Loudness,
    tuning_hz: float,
    dictionary: Dictionary,
    *,
    lowest: int,
    highest: int,
    sparsity: float,
) -> Activity:
    """Code every frame, and gather the codes by pitch. Frame n is centred on sample n × `HOP`."""
    scale, atoms = Scale.of(_training_spectra(signal, loudness), dictionary.gains), dictionary.atoms
    own, shared = _memberships(dictionary.pitches_hz, tuning_hz, lowest, highest)
    count = len(signal) // HOP + 1
    stride = -(-count // _MOST_SHOWN)

    def code(frames: range) -> tuple[Floats, Floats, Floats]:
        power = scale.apply(band_power(signal, frames, loudness.power))
        codes = encode(power, atoms, scale.floor, sparsity)
        shown = slice(-frames.start % stride, None, stride)
        return np.sqrt(_gather(codes, own, shared)), power[shown].copy(), codes[shown] @ atoms

    chunks = zip(*thread_map(code, split(range(count), _CHUNK)), strict=True)
    amplitudes, observed, rebuilt = map(np.concatenate, chunks)
    return Activity(amplitudes, lowest, tuning_hz, dictionary, Denoising(observed, rebuilt))


def _training_spectra(signal: Signal, loudness: Loudness) -> Floats:
    """Spectra from all over the recording. Neighbours are alike, so half the frames will do."""
    frames = loudness.sample(min(_TRAINING_FRAMES, (len(loudness.sounding) + 1) // 2))
    return band_power(signal, frames or [0], loudness.power)


def _memberships(
    pitches_hz: Floats, tuning_hz: float, lowest: int, highest: int
) -> tuple[Floats, Floats]:
    """Two indicator matrices of shape (atoms, semitones).

    The first marks the semitone that each atom is in tune with. The second marks the two that it
    lies between, if it is in tune with none.
    """
    pitches = hz_to_midi(np.maximum(pitches_hz, 1), tuning_hz)
    distances = np.abs(pitches[:, None] - np.arange(lowest, highest + 1))
    own = distances <= _IN_TUNE
    return own.astype(np.float32), (~own & (distances < 1 - _IN_TUNE)).astype(np.float32)


def _gather(codes: Floats, own: Floats, shared: Floats) -> Floats:
    """Sum the atoms' codes by semitone, as (frames, semitones).

    An atom between two semitones is divided in proportion to their own atoms' activity nearby.
    """
    activity = codes @ own
    claims = running_mean(activity, 2, 2) + np.float32(1e-9)
    return activity + claims * ((codes / np.maximum(claims @ shared.T, 1e-9)) @ shared)
