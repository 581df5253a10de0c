"""Music with no drums, for drums to be laid over: bands played from their scores, and recordings."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.random import Generator

from gpseg.drums.strokes import RATE
from gpseg.io.notes.player.events import parse_song
from training.drums.kits import PIECE_OF_KEY, synthesiser
from training.material.clip import Array, pick

SECONDS = 20
LENGTH = SECONDS * RATE

_NOTE_OFF, _NOTE_ON, _CONTROL, _PROGRAM, _BEND, _SYSTEM = 0x80, 0x90, 0xB0, 0xC0, 0xE0, 0xF0
_DRUM_CHANNEL, _FIRST_PERCUSSIVE_PROGRAM = 9, 112
_VOLUME, _EXPRESSION, _PEDAL = 7, 11, 64
_LEAD_IN_S = 1


@dataclass(frozen=True, eq=False)
class Backing:
    """`SECONDS` of sound.

    Attributes:
        beats_s: The times of the beats, from a downbeat, if they are known.
        pattern: The score's own drums, as rows of time, key and velocity.
    """

    sound: Array
    beats_s: Array = field(default_factory=lambda: np.empty(0))
    pattern: Array = field(default_factory=lambda: np.empty((0, 3)))


def channel_events(path: Path) -> Array:
    """A MIDI file's messages, as rows of time, kind, channel and two values."""
    timed = parse_song(path.read_bytes()).timed()
    return np.array([(t, s & 0xF0, s & 15, d[0], d[-1]) for t, _, s, d in timed if s < _SYSTEM])


def pattern_of(events: Array) -> Array:
    """The drums among a file's messages, as rows of time, key and velocity."""
    _, kind, channel, key, velocity = events.T
    is_hit = (kind == _NOTE_ON) & (channel == _DRUM_CHANNEL) & (velocity > 0)
    return events[is_hit & np.isin(key, list(PIECE_OF_KEY))][:, [0, 3, 4]]


def band(path: Path, rng: Generator) -> Backing:
    """A random excerpt of a score, less its drums, on a random SoundFont and in a random mix."""
    events, (synth, fonts) = channel_events(path), synthesiser()
    start_s = rng.uniform(_LEAD_IN_S, max(events[-1, 0] - SECONDS - 5, _LEAD_IN_S))
    events[:, 0] -= start_s
    times_s, kinds, channels = events.T[:3]
    is_played = (times_s > -_LEAD_IN_S) | np.isin(kinds, (_CONTROL, _PROGRAM))
    font, faders, shift = pick(rng, fonts), rng.uniform(0.65, 1, 16), int(rng.integers(-2, 3))
    synth.system_reset()
    synth.get_samples(RATE // 10)  # or the voices that were cut off would answer every controller
    for channel in range(16):
        synth.program_select(channel, font, 0, 0)
    blocks, done, muted = [], -_LEAD_IN_S * RATE, {_DRUM_CHANNEL}
    for time_s, *values in events[is_played & (times_s < SECONDS) & (channels != _DRUM_CHANNEL)]:
        if (count := int(time_s * RATE) - done) >= 64:
            blocks.append(synth.get_samples(count))
            done += count
        kind, channel, first, second = map(int, values)
        if kind == _PROGRAM:
            synth.program_select(channel, font, 0, first)
            muted = muted | {channel} if first >= _FIRST_PERCUSSIVE_PROGRAM else muted - {channel}
        elif kind == _NOTE_ON and second and channel not in muted:
            synth.noteon(channel, first + shift, second)
        elif kind in (_NOTE_ON, _NOTE_OFF):
            synth.noteoff(channel, first + shift)
        elif kind == _BEND:
            synth.pitch_bend(channel, 128 * second + first - 8192)
        elif kind == _CONTROL and first in (_VOLUME, _EXPRESSION, _PEDAL):
            synth.cc(channel, first, int(second * faders[channel]) if first == _VOLUME else second)
    stereo = np.concatenate([*blocks, synth.get_samples(LENGTH - done)]).astype(np.float32)
    sound = (stereo[::2] + stereo[1::2])[-LENGTH:]
    return Backing(sound, _beats_s(path, start_s), within(pattern_of(events)))


def recorded(path: Path, rng: Generator) -> Backing:
    """A random excerpt of a recording, a little faster or slower. A short one is repeated."""
    speed = 2 ** rng.uniform(-0.2, 0.2)
    sound = soxr.resample(read(path), RATE * speed, RATE, "MQ")
    start = int(rng.integers(max(len(sound) - LENGTH, 1)))
    beats_s = _beats_s(path, start / RATE * speed) / speed
    return Backing(np.resize(sound[start:], LENGTH), beats_s)


@cache
def read(path: Path) -> Array:
    """A file's sound, in mono at `RATE`."""
    sound, rate = soundfile.read(path, always_2d=True, dtype="float32")
    return soxr.resample(sound.mean(axis=1), rate, RATE)


def within(rows: Array) -> Array:
    """The rows whose time lies in the `SECONDS`."""
    return rows[(rows[:, 0] >= 0) & (rows[:, 0] < SECONDS)]


def _beats_s(path: Path, start_s: float) -> Array:
    """The beats of the table beside a file, from the last downbeat before ``start_s``."""
    if not (table := path.with_suffix(".beats.csv")).exists():
        return np.empty(0)
    times_s, positions = np.genfromtxt(table, delimiter=",", skip_header=1, usecols=(0, 1)).T
    earlier = np.flatnonzero((positions == 1) & (times_s <= start_s))
    return times_s[earlier[-1] if len(earlier) else 0 :] - start_s
