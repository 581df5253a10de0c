"""Any melody, sung with the syllables of a real singer.

Each note takes a syllable of a recorded voice, which is moved to the note's pitch and length by
pitch-synchronous overlap and add (Moulines and Charpentier, 1990). So the consonants, the breath
and the slides are a person's, while the notes are known exactly.
"""

from dataclasses import dataclass, replace

import numpy as np
import soxr
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import lfilter

from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.running import running_max
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.notes.contour import HOP
from gpseg.mono.notes.decode import decode
from gpseg.mono.notes.follow import follow
from training.material.clip import LENGTH, RATE, Array, fitted, log_uniform

_STEP_S = 0.002  # between the values of a performance's curves
_TIMES_S = np.arange(0, LENGTH / RATE, _STEP_S)
_FINE = 4  # a voice is kept at this multiple of the rate, so that it can be read between samples
_HEAD_S = 0.05  # the start of a vowel, which is never stretched
_LEGATO_S = 0.12  # a shorter rest between two notes is sung through


@dataclass(frozen=True, eq=False)
class Voice:
    """A recording of one singer, ready to be cut up.

    Attributes:
        fine: The sound, at `_FINE` times the rate.
        pitch: A MIDI number every 10 ms, which runs on through the rests.
        voiced: Whether each of those frames has a pitch.
        pulses_s: The times of the glottal pulses.
        syllables: Rows of a vowel's start and end in seconds, and its pitch.
    """

    fine: Array
    pitch: Array
    voiced: Array
    pulses_s: Array
    syllables: Array

    @property
    def sound(self) -> Array:
        return self.fine[::_FINE]


@dataclass(frozen=True)
class Manner:
    """How a singer sings.

    Attributes:
        freedom: How much of the recorded slides and wavers is kept. It is 0 for a tuned voice.
        vibrato, scoop, mistuning: Typical sizes, in semitones.
        glide_s: The time that a change of note takes.
        melisma: The chance that a new pitch is sung on the old syllable.
        formants: The factor by which the resonances are raised.
        roughness: The depth of the shimmer from pulse to pulse.
    """

    freedom: float
    vibrato: float
    scoop: float
    mistuning: float
    glide_s: float
    melisma: float
    formants: float
    roughness: float

    @classmethod
    def at_random(cls, rng: Generator) -> "Manner":
        """One singer in seven is tuned by machine."""
        human = float(rng.random() > 1 / 7)
        return cls(
            freedom=human * rng.uniform(0.5, 1.3),
            vibrato=human * log_uniform(rng, 0.08, 0.9),
            scoop=human * rng.uniform(0, 1.6),
            mistuning=human * rng.uniform(0.05, 0.25),
            glide_s=0.004 + human * rng.uniform(0.008, 0.028),
            melisma=rng.uniform(0.05, 0.35),
            formants=log_uniform(rng, 0.9, 1.18),
            roughness=log_uniform(rng, 0.02, 0.4),
        )

    @classmethod
    def in_a_choir(cls, rng: Generator) -> "Manner":
        """A chorister keeps closer to the note than a soloist does."""
        alone, share = cls.at_random(rng), rng.uniform(0.1, 0.5)
        names = "freedom", "scoop", "mistuning", "roughness"
        return replace(alone, **{name: share * getattr(alone, name) for name in names})


def voice_of(sound: Array, syllables: Array | None = None) -> Voice:
    """A lone singer's recording. Without labelled ``syllables``, the notes found in it serve."""
    contour = follow(ArraySignal(sound, RATE), 38, 86)
    loud = contour.level_db > running_max(contour.level_db, 200, 200) - 28
    voiced = loud & (contour.salience > 0.3)
    pitch = np.interp(np.arange(len(voiced)), np.flatnonzero(voiced), contour.pitch[voiced])
    if syllables is None:
        notes = decode(contour, 80.0, 90.0, "sung", None).notes
        syllables = np.array([(note.onset_s, note.offset_s) for note in notes])
    spans = [slice(*(row[:2] * RATE / HOP).astype(int)) for row in syllables]
    rows = [
        (*row[:2], np.median(pitch[span]))
        for row, span in zip(syllables, spans, strict=True)
        if row[1] - row[0] > 2 * _HEAD_S and voiced[span].mean() > 0.7
    ]
    fine = soxr.resample(sound, RATE, _FINE * RATE)
    return Voice(fine, pitch, voiced, _pulses(sound, pitch), np.array(rows))


def sing(notes: Array, voice: Voice, manner: Manner, rng: Generator) -> tuple[Array, Array]:
    """The sound of notes that do not overlap, and its pitch every 10 ms, which is 0 in rests."""
    source_s, centre, gain = _syllables(notes, voice, manner, rng)
    frames = source_s * RATE / HOP, np.arange(len(voice.pitch))
    waver = np.clip(np.interp(*frames, voice.pitch) - centre, -2.5, 1.5)
    pitch = _intended_pitch(notes, manner, rng) + manner.freedom * gaussian_filter1d(waver, 3)
    voiced = np.interp(*frames, voice.voiced)
    times_s = np.arange(LENGTH) / RATE
    pulsed = _overlap_add(voice, source_s, pitch, manner, rng)
    share, place_s, gains = (np.interp(times_s, _TIMES_S, c) for c in (voiced, source_s, gain))
    sound = gains * (share * pulsed + (1 - share) * _read(voice, place_s))
    sung = pitch * (voiced > 0.5) * (gain > 0.2 * np.median(gain[gain > 0]))
    return fitted(sound), sung[:: round(HOP / RATE / _STEP_S)]


def spoken(notes: Array, rng: Generator) -> Array:
    """A rap in the rhythm of some notes: pairs of short notes on no scale, to be slurred."""
    middles_s = np.minimum(notes[:, :2].mean(axis=1), notes[:, 0] + 0.1)
    edges_s = np.column_stack([notes[:, 0], middles_s, middles_s, 2 * middles_s - notes[:, 0]])
    first = rng.uniform(46, 60) + rng.normal(0, 1.8, len(notes))
    pitches = np.column_stack([first, first + rng.normal(-1.5, 1.8, len(notes))])
    return np.column_stack([edges_s.reshape(-1, 2), pitches.ravel()])


def _pulses(sound: Array, pitch: Array) -> Array:
    """One time in each cycle of the fundamental, at the phase at which the sound is strongest."""
    samples = np.arange(len(sound))
    cycles = np.cumsum(midi_to_hz(np.interp(samples / HOP, np.arange(len(pitch)), pitch))) / RATE
    at_rest = sound * np.exp(-2j * np.pi * cycles)
    at_rest = uniform_filter1d(uniform_filter1d(at_rest, 2 * HOP), 3 * HOP)
    cycles += np.unwrap(np.angle(at_rest)) / (2 * np.pi)
    cycles -= np.angle(np.gradient(sound) ** 2 @ np.exp(2j * np.pi * cycles)) / (2 * np.pi)
    return np.interp(np.arange(1, cycles[-1]), np.maximum.accumulate(cycles), samples / RATE)


def _syllables(
    notes: Array, voice: Voice, manner: Manner, rng: Generator
) -> tuple[Array, Array, Array]:
    """At each moment: the time in the voice's recording, that syllable's pitch, and a gain."""
    joined = notes[1:, 0] - notes[:-1, 1] < _LEGATO_S
    slurred = joined & (np.diff(notes[:, 2]) != 0) & (rng.random(len(joined)) < manner.melisma)
    firsts = np.flatnonzero(np.r_[True, ~slurred])
    source_s, centre, gain = np.zeros((3, len(_TIMES_S)))
    taken = int(rng.integers(len(voice.syllables)))
    for first, stop in zip(firsts, [*firsts[1:], len(notes)], strict=True):
        onset_s = notes[first, 0]
        goes_on = stop < len(notes) and joined[stop - 1]
        length_s = max((notes[stop, 0] - 0.03 if goes_on else notes[stop - 1, 1]) - onset_s, 0.06)
        for _ in range(6):  # a short syllable would buzz if it were drawn out
            taken = (taken + 1) % len(voice.syllables)
            start_s, end_s, pitch = voice.syllables[taken]
            if 3 * (end_s - start_s) > length_s:
                break
        consonant_s = min(rng.uniform(0.03, 0.11), 0.4 * (onset_s - notes[first - 1, 0]) % 1 + 0.01)
        span = slice(*np.searchsorted(_TIMES_S, [onset_s - consonant_s, onset_s + length_s + 0.04]))
        since_s = _TIMES_S[span] - onset_s
        reach_s = min(end_s - start_s, 2 * length_s)
        knots = [-1, _HEAD_S, length_s, length_s + 1], [-1, _HEAD_S, reach_s, reach_s + 1]
        source_s[span], centre[span] = start_s + np.interp(since_s, *knots), pitch
        level = voice.sound[int(start_s * RATE) : int((start_s + reach_s) * RATE)].std()
        fade = np.clip((length_s + 0.04 - since_s) / 0.05, 0, 1)
        gain[span] = fade * np.exp(rng.normal(0, 0.25)) / level
    return source_s, centre, gaussian_filter1d(gain, 2)


def _intended_pitch(notes: Array, manner: Manner, rng: Generator) -> Array:
    """The notes' pitches at each moment, with glides between them, scoops, falls and vibrato."""
    count = len(notes)
    rests_s = notes[:, 0] - np.r_[-1, notes[:-1, 1]]
    changes_s = notes[:, 0] - np.clip(rests_s / 2, 0, 0.12) + rng.normal(0, manner.glide_s, count)
    note = np.maximum(np.searchsorted(np.sort(changes_s), _TIMES_S) - 1, 0)
    since_s, left_s = np.maximum(_TIMES_S - notes[note, 0], 0), notes[note, 1] - _TIMES_S
    pitch = (notes[:, 2] + rng.normal(0, manner.mistuning, count))[note]
    scoops = manner.scoop * rng.exponential(1.2, count).clip(0, 2.5) * (rng.random(count) < 0.5)
    scoops_s = np.minimum(rng.uniform(0.03, 0.14, count), (notes[:, 1] - notes[:, 0]) / 2.5)
    pitch -= scoops[note] * np.exp(-((since_s / scoops_s[note]) ** 2))
    falls = manner.scoop * rng.exponential(1.5, count) * (np.r_[rests_s[1:], 1] > _LEGATO_S)
    pitch -= falls[note] * np.exp(-np.maximum(left_s, 0) / 0.05)
    smooth = gaussian_filter1d(pitch, manner.glide_s / _STEP_S)
    overshoot = smooth - gaussian_filter1d(pitch, 2.5 * manner.glide_s / _STEP_S)
    wander = lfilter([0.14], [1, -0.99], rng.normal(size=(2, len(_TIMES_S))))
    cycles = np.cumsum(rng.uniform(4.8, 6.8) + 0.4 * wander[0]) * _STEP_S
    depth = np.clip((since_s - rng.uniform(0.05, 0.3)) / 0.25, 0, 1) * rng.random(count)[note] * 1.5
    vibrato = manner.vibrato * gaussian_filter1d(depth, 10) * np.sin(2 * np.pi * cycles)
    drift = manner.mistuning * gaussian_filter1d(wander[1], 8)
    return smooth + rng.uniform(0, 0.5) * overshoot + vibrato + drift


def _overlap_add(
    voice: Voice, source_s: Array, pitch: Array, manner: Manner, rng: Generator
) -> Array:
    """The voice's pulses from those times in its recording, laid out at that pitch."""
    cycles = np.cumsum(midi_to_hz(pitch)) * _STEP_S
    marks_s = np.interp(np.arange(np.ceil(cycles[-1]) + 2), cycles, _TIMES_S)
    nearest = np.searchsorted(voice.pulses_s, np.interp(marks_s, _TIMES_S, source_s))
    pulses_s = voice.pulses_s.take(nearest, mode="clip")
    strengths = 1 + manner.roughness * rng.normal(size=len(marks_s))
    times_s = np.arange(LENGTH) / RATE
    mark, phase = np.divmod(np.interp(times_s, _TIMES_S, cycles), 1)
    fading, rising = (
        strengths[n] * _read(voice, pulses_s[n] + (times_s - marks_s[n]) * manner.formants)
        for n in (mark.astype(int), mark.astype(int) + 1)
    )
    return fading + (rising - fading) * np.sin(np.pi / 2 * phase) ** 2


def _read(voice: Voice, times_s: Array) -> Array:
    return voice.fine.take(np.rint(times_s * RATE * _FINE).astype(int), mode="clip")
