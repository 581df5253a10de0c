"""More labelled sound than the corpus has, so that the default method is not fitted to it alone.

The corpus's note lists are played on other instruments, in other rooms and tunings; its recordings
are mixed anew and spoilt; and plain synthetic tones play the awkward cases. It needs FluidSynth and
Debian's three General MIDI SoundFonts.
"""

import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mido
import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import fftconvolve

from benchmarks.poly import SETS, clips
from gpseg.dsp.pitch import midi_to_hz
from gpseg.poly.notes.bands import RATE

Array = NDArray[Any]  # notes are rows of onset, offset and MIDI number

SECONDS = 15
DRUMS = -1  # in place of a program
SOUNDFONTS = [
    Path("/usr/share/sounds", name)
    for name in ("sf2/FluidR3_GM.sf2", "sf2/TimGM6mb.sf2", "sf3/MuseScore_General_Lite.sf3")
]
GUITARS, KEYBOARDS = (24, 25, 26, 27), (0, 0, 0, 4, 6, 46, 0, 1, 11)
BACKING, BASSES = (0, 4, 25, 27), (32, 33, 34, 35, 38)
QUARTETS = (
    (40, 40, 41, 42), (73, 68, 71, 70), (56, 60, 57, 58), (73, 71, 60, 42),
    (64, 65, 66, 67), (68, 40, 71, 42), (21, 21, 21, 21), (40, 71, 66, 70),
)  # fmt: skip
PARTS = ("violin", "clarinet", "saxophone", "bassoon")


@dataclass(frozen=True, eq=False)
class Clip:
    """``group`` is the player or piece: clips that share one are held out together."""

    kind: str
    group: str
    sound: Array
    notes: Array


def material(corpus: Path, seed: int) -> list[Clip]:
    rng = np.random.default_rng(seed)
    real = [_load(name, path) for name in SETS for path in clips(corpus, name)]
    guitar, _, piano, ensemble = ([clip for clip in real if clip.kind == name] for name in SETS)
    quartets = [
        [_load("solo", corpus / "solo" / f"{path.stem}-{part}.flac") for part in PARTS]
        for path in clips(corpus, "ensemble")
    ]
    struck = [*zip(guitar, GUITARS * 2, strict=False), *zip(piano[1::2], KEYBOARDS, strict=False)]
    made = [
        Clip("rendered struck", clip.group, *_render([(program, clip.notes)], rng))
        for clip, program in struck
    ]
    for number, programs in enumerate(QUARTETS):
        parts, pace = quartets[number % len(quartets)], rng.uniform(0.55, 1)
        score = [(p, part.notes * [pace, pace, 1]) for p, part in zip(programs, parts, strict=True)]
        made.append(Clip("rendered held", parts[0].group, *_render(score, rng)))
    for number, size in enumerate((1, 2, 2, 3, 3, 1)):
        parts = [quartets[number % len(quartets)][part] for part in rng.permutation(4)[:size]]
        sound = np.sum([part.sound[: SECONDS * RATE] for part in parts], axis=0)
        made.append(Clip("parts", parts[0].group, sound, _cut(np.vstack([p.notes for p in parts]))))
    made += [_chords(folder, rng) for folder in sorted((corpus / "notes").iterdir())]
    made += [_spoilt(clip, rng) for clip in (*guitar[::2], *piano[::5], *ensemble[:4])]
    made += _synthetic(rng)
    return [*real, *made, *(_band(clip, rng) for clip in (*guitar, *ensemble[:2]))]


def _load(kind: str, path: Path) -> Clip:
    notes = np.loadtxt(path.with_suffix(".notes.csv"), delimiter=",", skiprows=1, ndmin=2)
    group = path.stem if kind == "piano" else f"{kind.startswith('guitar')}{path.stem[:2]}"
    return Clip(kind, group, _read(path), notes)


def _read(path: Path) -> Array:
    sound, rate = soundfile.read(path, always_2d=True)
    return soxr.resample(sound.mean(axis=1), rate, RATE)


def _cut(notes: Array) -> Array:
    return np.minimum(notes[notes[:, 0] < SECONDS - 0.3], [SECONDS, SECONDS, 127])


def _render(parts: Sequence[tuple[int, Array]], rng: Generator) -> tuple[Array, Array]:
    """Play the parts, transposed and out of tune, through a SoundFont in a room."""
    events, played, shift = [], [], 0 if parts[0][0] == DRUMS else rng.integers(0, 3)
    for number, (program, notes) in enumerate(parts):
        channel, notes = 9 if program == DRUMS else number, _cut(notes)
        notes[:, 2] = np.rint(notes[:, 2]) + shift
        events.append((0, mido.Message("program_change", channel=channel, program=max(program, 0))))
        for onset_s, offset_s, pitch in notes:
            again_s = notes[(notes[:, 2] == pitch) & (notes[:, 0] > onset_s), 0]
            offset_s = max(min([offset_s, *(again_s - 0.005)]), onset_s + 0.002)
            key = {"channel": channel, "note": int(pitch)}
            struck = mido.Message("note_on", velocity=int(rng.integers(62, 100)), **key)
            events += [(round(onset_s * 1000), struck)]
            events += [(round(offset_s * 1000), mido.Message("note_off", **key))]
            played.append((onset_s, offset_s, pitch))
    events.sort(key=lambda event: event[0])
    waits = np.diff([0, *(ms for ms, _ in events)]).tolist()
    track = mido.MidiTrack(m.copy(time=wait) for (_, m), wait in zip(events, waits, strict=True))
    with tempfile.TemporaryDirectory() as folder:
        midi, wav = Path(folder, "score.mid"), Path(folder, "sound.wav")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(midi)  # a tick is a millisecond
        options = {
            "dynamic-sample-loading": 1,
            "chorus.active": 0,
            "reverb.room-size": rng.uniform(0.2, 0.7),
            "reverb.level": rng.uniform(0.3, 0.9),
        }
        words = [word for key, value in options.items() for word in ("-o", f"synth.{key}={value}")]
        font = SOUNDFONTS[rng.integers(len(SOUNDFONTS))]
        command = ["fluidsynth", "-niq", "-r", "22050", *words, "-F", wav, font, midi]
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        semitones = rng.uniform(-0.3, 0.3)
        speed = 2 ** (semitones / 12)
        sound = soxr.resample(_read(wav), RATE * speed, RATE)[: SECONDS * RATE]
    sound += rng.normal(0, 0.003 * sound.std(), len(sound))
    return sound, np.array(played) / [speed, speed, 1] + [0, 0, semitones]


def _chords(folder: Path, rng: Generator) -> Clip:
    """Random chords of one instrument's single notes."""
    sound, notes, time_s = np.zeros(SECONDS * RATE), [], 0.2
    paths = sorted(folder.glob("*.flac"))
    while time_s < SECONDS - 1:
        length_s = rng.uniform(0.5, 0.9)
        for index in rng.permutation(len(paths))[: rng.choice([1, 1, 2, 3])]:
            note = _read(paths[index])
            level = np.convolve(note[:RATE] ** 2, np.ones(80), "same")
            note = note[max(int(np.argmax(level > level.max() / 70)) - 40, 0) :][
                : int(length_s * RATE)
            ]
            note *= (
                np.minimum(np.arange(len(note))[::-1] / 600, 1) * rng.uniform(0.6, 1) / note.std()
            )
            sound[int(time_s * RATE) :][: len(note)] += note
            notes.append((time_s, time_s + len(note) / RATE, int(paths[index].stem)))
        time_s += length_s + 0.15
    return Clip("sampled chords", folder.name, sound, np.array(notes))


def _spoilt(clip: Clip, rng: Generator) -> Clip:
    """With pink noise, and drums or a hall or both."""
    sound = clip.sound[: SECONDS * RATE] / clip.sound.std()
    choice = rng.integers(3)
    if choice != 0:
        sound = _with_drums(sound, rng.uniform(0.5, 1), rng)
    if choice != 1:
        hall = rng.normal(size=RATE) * np.exp(-np.arange(RATE) / RATE * rng.uniform(4, 9))
        hall[:200] = 0
        sound += 0.7 * fftconvolve(sound, hall / np.linalg.norm(hall))[: len(sound)]
    slope = np.sqrt(100 / np.maximum(np.fft.rfftfreq(len(sound), 1 / RATE), 40))
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=len(sound))) * slope, len(sound))
    return Clip("spoilt", clip.group, sound + noise * rng.uniform(0.3, 1.2), _cut(clip.notes))


def _band(clip: Clip, rng: Generator) -> Clip:
    """A clip's notes on a guitar or keyboard, over a bass line and drums."""
    beat_s = rng.uniform(0.3, 0.6)
    beats_s = np.arange(0.2, SECONDS, beat_s)
    line = np.c_[beats_s, beats_s + 0.9 * beat_s, rng.integers(28, 46, len(beats_s))]
    sound, notes = _render(
        [(int(rng.choice(BACKING)), clip.notes), (int(rng.choice(BASSES)), line)], rng
    )
    return Clip("band", clip.group, _with_drums(sound / sound.std(), 0.5, rng), notes)


def _with_drums(sound: Array, level: float, rng: Generator) -> Array:
    beats = np.arange(0, SECONDS, rng.uniform(0.2, 0.3))
    hits = [(t, t + 0.1, key) for n, t in enumerate(beats) for key in (42, (36, 46, 38, 51)[n % 4])]
    drums = _render([(DRUMS, np.array(hits))], rng)[0][: len(sound)]
    return sound + np.pad(drums, (0, len(sound) - len(drums))) * level / drums.std()


def _synthetic(rng: Generator) -> Iterator[Clip]:
    """One to eight figures a clip, on tones from a sine to a sawtooth, held or fading."""
    for number in range(72):
        decay, slope = _pick(rng, 0, 0, 1.5, 3, 6), _pick(rng, 0.5, 1, 1, 1.5, 2)
        count, notes, time_s = int(_pick(rng, 1, 4, 6, 10, 15, 30)), [], _pick(rng, 0, 0.3)
        for _ in range(8 if number < 12 else 1):
            notes += [(time_s + a, time_s + b, pitch) for a, b, pitch in _figure(rng, decay > 2)]
            time_s = notes[-1][1] + _pick(rng, 0.05, 0.3)
        sound = np.zeros(int((time_s + 0.3) * RATE))
        for onset_s, offset_s, pitch in notes:
            t = np.arange(int((offset_s - onset_s) * RATE)) / RATE
            h = np.arange(1, min(count, int(0.47 * RATE / midi_to_hz(pitch))) + 1)
            phases = (
                2 * np.pi * (midi_to_hz(pitch) * t[:, None] * h + number % 2 * rng.random(len(h)))
            )
            shape = np.exp(-decay * t) * np.minimum(np.minimum(t / 0.005, t[::-1] / 0.015), 1)
            sound[int(onset_s * RATE) :][: len(t)] += np.sin(phases) @ h**-slope * shape
        yield Clip("synthetic", f"synthetic {number}", sound, np.array(notes, float))


def _pick(rng: Generator, *values: float) -> float:
    return float(rng.choice(values))


def _figure(rng: Generator, fades: bool) -> list[tuple[float, float, int]]:
    """A very low or high note, a run, a trill, repeated notes, a tune over a bass, or a chord."""
    pitch, step_s = int(rng.integers(48, 76)), _pick(rng, 0.06, 0.08, 0.12, 0.3)
    again_s, gap_s = _pick(rng, 0.15, 0.25, 0.3), 0 if fades else 0.03
    chords = (0,), (0, 12), (0, 12), (0, 4, 7), (0, 3, 7, 10), (-12, -5, 0, 4, 7, 12)
    tune, bass = rng.integers(0, 13, 6).tolist(), (0, 6 * again_s, pitch - int(rng.integers(5, 16)))
    figures: list[list[tuple[float, float, int]]] = [
        [(0, 1.2, int(rng.integers(28, 42)))],
        [(0, 0.8, int(rng.integers(84, 101)))],
        [(n * step_s, (n + 1) * step_s, pitch + 8 + up) for n, up in enumerate((0, 2, 4, 5, 7, 9))],
        [(n * 0.11, (n + 1) * 0.11, pitch + 8 + n % 2) for n in range(8)],
        [(n * again_s, (n + 1) * again_s - gap_s, pitch) for n in range(6)],
        [*((n * again_s, (n + 1) * again_s, pitch + up) for n, up in enumerate(tune)), bass],
        *([(0.0, 1.0, pitch + up) for up in chord] for chord in chords),
    ]
    return figures[rng.integers(len(figures))]
