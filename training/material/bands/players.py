"""The sound of each player in a band, dry and at `BAND_RATE`. Programs count from 0."""

from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.random import Generator

from gpseg.dsp.running import running_mean
from training.material import synthesis
from training.material.bands.render import BAND_LENGTH, BAND_RATE
from training.material.clip import RATE, SECONDS, Array, log_uniform, pick
from training.material.effects import amplify
from training.material.samplers import DRUMS, play_soundfont

VOICES = ("voice", "voice", "tuned voice", "doubled voice", "rough voice")
KITS = ("soundfont", "soundfont", "soundfont", "avl", "avl", "muldjord", "tr808")

# Programs that sound in another octave, or at no clear pitch, in some SoundFont, and what plays
# in their place.
_STAND_INS = {
    8: 11, 9: 11, 10: 11, 14: 11, 15: 46, 31: 27, 43: 42, 77: 73, 78: 73, 86: 81, 88: 5, 92: 89,
    93: 90, 95: 89, 96: 5, 97: 89, 98: 11, 99: 25, 100: 5, 101: 89, 102: 90, 103: 90,
}  # fmt: skip
_DRAWBAR_ORGANS = (16, 17, 18)  # whose lowest rank is an octave below the key
_OVERDRIVEN, _CLEAN_GUITARS = (29, 30), (26, 27, 27)

# For General MIDI keys: the files that play them in each kit of single strokes, and their level.
_STROKES = (
    ((35, 36), "kick/*", "kick/*", "kick/*", 1.0),
    ((38, 40), "snare/[34][80]-*", "snare/*", "snare/SD*", 0.9),
    ((37,), "snare/37-*", "", "snare/RS*", 0.5),
    ((42, 44), "hihat/4[24]-*", "hihat/*Closed*", "hihat/CH*", 0.3),
    ((46,), "hihat/4[68]-*", "hihat/*Open*", "hihat/OH*", 0.3),
    ((41, 43), "tom/4[13]-*", "tom/*Tom[34]*", "tom/LT*", 0.7),
    ((45, 47), "tom/4[57]-*", "tom/*Tom2*", "tom/MT*", 0.7),
    ((48, 50), "tom/47-*", "tom/*Tom1*", "tom/HT*", 0.7),
    ((49, 52, 55, 57), "cymbal/*Crash*", "cymbal/*Crash*", "cymbal/*", 0.4),
    ((51, 53, 59), "cymbal/*Ride*", "cymbal/*Ride*", "cymbal/*", 0.22),
    ((39,), "other/39-*", "", "", 0.5),
    ((54,), "other/54-*", "", "", 0.25),
    ((56,), "other/56-*", "", "other/CB*", 0.3),
    ((69, 70), "other/64-*", "", "", 0.15),
)
_STROKE_KITS = ("avl", "muldjord", "tr808")
_HIHATS = (42, 44, 46)


def play_instrument(score: Array, program: int, rng: Generator, vibrato: float = 0.0) -> Array:
    """A program, or the nearest one that sounds as written. Most overdrive is an amplifier's."""
    program = _STAND_INS.get(program, program)
    if program in _OVERDRIVEN and rng.random() < 0.7:
        clean = play_soundfont(score, pick(rng, _CLEAN_GUITARS), rng, vibrato)
        return _widened(amplify(clean, log_uniform(rng, 1.5, 20), rng), rng)
    score = score + np.array([0, 0, 12, 0]) * (program in _DRAWBAR_ORGANS)
    return play_soundfont(score, program, rng, vibrato, drift=0, rate=BAND_RATE)


def play_voice(score: Array, kind: str, rng: Generator) -> Array:
    """One of `VOICES`."""
    if kind == "tuned voice":
        return _widened(synthesis.sing_tuned(score, rng), rng)
    sound = synthesis.sing(score, rng)
    if kind == "doubled voice":
        late = np.abs(rng.normal(0, 0.012, (len(score), 1))) * [1, 1, 0, 0]
        again = score + late + [0, 0, rng.normal(0, 0.1), 0]
        sound = sound + rng.uniform(0.5, 1) * synthesis.sing(again, rng)
    if kind == "rough voice":
        flutter = running_mean(rng.normal(size=len(sound)), 40, 40)
        sound = amplify(sound * (1 + rng.uniform(2, 5) * flutter), rng.uniform(0.5, 2), rng)
    return _widened(sound, rng)


def play_drums(hits: Array, kit: str, folder: Path, rng: Generator) -> tuple[Array, Array]:
    """The sound of one of `KITS`, whose strokes lie in the folder, and the hits that it has."""
    if kit == "soundfont":
        hits = hits[(hits[:, 1] >= 35) & (hits[:, 1] <= 70)]
        score = np.c_[hits[:, 0], hits[:, 0] + 0.05, hits[:, 1:]]
        return play_soundfont(score, DRUMS, rng, rate=BAND_RATE), hits
    sound, is_played = np.zeros(BAND_LENGTH, np.float32), np.zeros(len(hits), bool)
    hihats_s = np.r_[hits[np.isin(hits[:, 1], _HIHATS), 0], SECONDS]
    for keys, *patterns, level in _STROKES:
        pattern = str(patterns[_STROKE_KITS.index(kit)])
        if not pattern or not (is_key := np.isin(hits[:, 1], keys)).any():
            continue
        is_played |= is_key
        stroke = _stroke(pick(rng, sorted((folder / kit).glob(pattern))))
        stroke = soxr.resample(stroke, BAND_RATE * 2 ** rng.normal(0, 0.12), BAND_RATE)
        stroke *= level * rng.lognormal(0, 0.35)
        for time_s, key, velocity in hits[is_key]:
            # A hi-hat's next stroke stops the last one.
            end_s = hihats_s[hihats_s > time_s][0] + 0.01 if key in _HIHATS else SECONDS
            span = sound[int(time_s * BAND_RATE) : int(end_s * BAND_RATE)][: len(stroke)]
            span += stroke[: len(span)] * (velocity / 127) ** 1.6 * rng.lognormal(0, 0.08)
    return sound, hits[is_played]


@cache
def _stroke(path: Path) -> Array:
    """A stroke from its onset, with a peak of 1."""
    sound, rate = soundfile.read(path, always_2d=True, dtype="float32")
    sound = soxr.resample(sound.mean(axis=1), rate, BAND_RATE)
    sound /= abs(sound).max()
    return sound[max(int(np.argmax(abs(sound) > 0.05)) - 20, 0) :]


def _widened(sound: Array, rng: Generator) -> Array:
    """A sound at `RATE` brought to `BAND_RATE`, with hiss above its top that follows its treble."""
    sound = soxr.resample(sound.astype(np.float32), RATE, BAND_RATE)[:BAND_LENGTH]
    treble = np.sqrt(np.abs(running_mean(np.diff(sound, 4, prepend=[0] * 4) ** 2, 100, 100)))
    hiss = np.diff(rng.normal(size=BAND_LENGTH + 4), 4)
    return (sound + rng.uniform(0.002, 0.012) * treble * hiss).astype(np.float32)
