"""Scores played from recorded samples: General MIDI SoundFonts, and the corpus's single notes."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import soxr
from numpy.random import Generator

from training.material.clip import LENGTH, RATE, SECONDS, Array, fitted, pick, read_sound

SOUNDFONTS = [
    Path("/usr/share/sounds", name)
    for name in ("sf2/FluidR3_GM.sf2", "sf2/TimGM6mb.sf2", "sf3/MuseScore_General_Lite.sf3")
]
DRUMS = -1  # in place of a program

_RENDER_RATE = 2 * RATE  # FluidSynth does not filter what a lower rate would fold over
_BEND_STEP_S, _BEND_UNITS = 0.01, 4096  # and its units in a semitone
_DRUM_BANK, _DRUM_KITS = 128, (0, 8, 16, 24, 25, 32)


def separated(score: Array) -> Array:
    """The score with each note ended by the next of its pitch, and none struck twice at once."""
    score = score[np.lexsort((score[:, 0], score[:, 2]))]
    score = score[np.r_[True, (np.diff(score[:, 2]) != 0) | (np.diff(score[:, 0]) > 0.05)]]
    again_s = np.where(np.diff(score[:, 2]) == 0, score[1:, 0] - 0.004, np.inf)
    score[:-1, 1] = np.minimum(score[:-1, 1], again_s)
    score[:, 1] = np.maximum(score[:, 1], score[:, 0] + 0.03)
    return score


def play_soundfont(
    score: Array,
    program: int,
    rng: Generator,
    vibrato: float = 0.0,
    drift: float = 0.08,
    rate: int = RATE,
) -> Array:
    """A General MIDI program, from 0, of a random SoundFont.

    Args:
        vibrato, drift: In semitones. The pitch drifts only if there is vibrato.
    """
    synth, fonts = synthesiser(_RENDER_RATE, gain=0.5)
    synth.system_reset()
    bank, preset = (_DRUM_BANK, pick(rng, _DRUM_KITS)) if program == DRUMS else (0, program)
    synth.program_select(0, pick(rng, fonts), bank, preset)
    events: list[tuple[float, Any, tuple[int, ...]]] = [(SECONDS, synth.all_sounds_off, ())]
    for onset_s, offset_s, pitch, velocity in score:
        events.append((onset_s, synth.noteon, (int(pitch), int(velocity))))
        events.append((min(offset_s, SECONDS), synth.noteoff, (int(pitch),)))
    if vibrato:
        times_s = np.arange(0, SECONDS, _BEND_STEP_S)
        depth = vibrato * np.interp(times_s, range(SECONDS), rng.random(SECONDS))
        mean = np.interp(times_s, range(SECONDS), rng.normal(0, drift, SECONDS)) if drift else 0
        bends = _BEND_UNITS * (mean + depth * np.sin(2 * np.pi * rng.uniform(5, 6.5) * times_s))
        events += [(t, synth.pitch_bend, (int(b),)) for t, b in zip(times_s, bends, strict=True)]
    blocks, done = [], 0
    for time_s, send, values in sorted(events, key=lambda event: event[0]):
        if (count := int(time_s * _RENDER_RATE) - done) > 0:
            blocks.append(synth.get_samples(count))
            done += count
        send(0, *values)
    stereo = np.concatenate(blocks).astype(np.float32)
    return fitted(soxr.resample(stereo[::2] + stereo[1::2], _RENDER_RATE, rate), rate)


def play_samples(score: Array, folder: Path, rng: Generator) -> Array:
    """Each note is the nearest of an instrument's single notes, at another speed."""
    samples, sound = _samples(folder), np.zeros(LENGTH + RATE, np.float32)
    release = np.exp(-np.arange(RATE // 5) / (RATE * rng.uniform(0.015, 0.05)))
    for onset_s, offset_s, pitch, velocity in score:
        nearest = min(samples, key=lambda known: abs(known - pitch) + rng.random())
        held, speed = int((offset_s - onset_s) * RATE), 2 ** ((pitch - nearest) / 12)
        source = samples[nearest][: int((held + len(release)) * speed)]
        note = soxr.resample(source, RATE * speed, RATE, "LQ")[: held + len(release)]
        note[-len(release) :] *= release[: len(note)]
        sound[int(onset_s * RATE) :][: len(note)] += note * (velocity / 127) ** 2
    return fitted(sound)


def sample_range(folder: Path) -> tuple[int, int]:
    """The lowest and highest of an instrument's single notes."""
    return min(_samples(folder)), max(_samples(folder))


def shortest_sample_s(folder: Path) -> float:
    """How long a note can surely be held."""
    return float(np.quantile([len(sample) for sample in _samples(folder).values()], 0.2)) / RATE


@cache
def _samples(folder: Path) -> dict[int, Array]:
    """By MIDI number, each from its onset and at one loudness."""
    samples = {}
    for path in sorted(folder.glob("*.flac")):
        sound = read_sound(path)
        level = np.convolve(sound[:RATE] ** 2, np.ones(80), "same")
        sound = sound[max(int(np.argmax(level > level.max() / 70)) - 40, 0) :]
        samples[int(path.stem)] = sound / sound[: RATE // 2].std()
    return samples


@cache
def synthesiser(rate: int, gain: float) -> tuple[Any, list[int]]:
    """FluidSynth with no effects, and the numbers of its `SOUNDFONTS`."""
    import fluidsynth

    dry = {"synth.reverb.active": 0, "synth.chorus.active": 0}
    synth = fluidsynth.Synth(gain=gain, samplerate=rate, **dry)
    fonts = [synth.sfload(str(path)) for path in SOUNDFONTS]
    if min(fonts) < 0:
        raise SystemExit(f"needs the SoundFonts {', '.join(map(str, SOUNDFONTS))}")
    return synth, fonts
