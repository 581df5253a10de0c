"""``stretch`` on real notes: length, pitch, sharpness of attack, and the bank's reconstruction.

The corpus needs ``notes/<instrument>/<MIDI number>.flac`` and the files that `MUSIC` names.
Rubber Band is measured too if pedalboard is installed.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from gpseg.commands.stretch import stretch
from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import midi_to_hz
from gpseg.dsp.spectrogram import periodic_hann
from gpseg.music.notes import Note
from gpseg.scaling.partials import measure_bank
from gpseg.scaling.settings import StretchSettings
from training.report import print_table

Stretcher = Callable[[Floats, int, float, float], Floats]

CHANGES = ((0.5, 0), (0.75, 0), (1.5, 0), (2.0, 0), (1.0, -5), (1.0, 4))  # time, semitones
STRUCK = ("piano", "guitar-nylon")
MUSIC = {
    "guitar melody": "guitar/*solo.flac",
    "winds": "solo/*.flac",
    "singing": "singing/*.flac",
    "piano": "piano/*.flac",
}
LEAD_S, NOTE_S, CLIP_S = 0.3, 1.0, 6
MIX_RATE, MIX_COUNT = 22_050, 20
_PAIRS = ((0, 1), (0, 2), (0, 3), (0, 4))
MIXTURES = {  # the lowest root, the choices of intervals, and each note's gain in each channel
    "low triads": (36, ((0, 3, 7), (0, 4, 7)), np.ones((3, 1))),
    "left and right": (40, _PAIRS, np.eye(2)),
    "8 dB to each side": (40, _PAIRS, np.array([[1, 0.4], [0.4, 1]])),
}


def plain_vocoder(sound: Floats, rate: int, factor: float, semitones: float) -> Floats:
    """The textbook phase vocoder, with gpseg's window and overlap and no locking of any kind."""
    ratio = 2 ** (semitones / 12)
    hop = round(StretchSettings().window * rate / 4)
    size, length = 4 * hop, round(len(sound) * factor * ratio)
    window = periodic_hann(size)
    centres = np.round(np.arange(0, length + size, hop) / (factor * ratio)).astype(int)
    frames = sliding_window_view(np.pad(sound, (size // 2 + hop, 5 * size)), size)
    now, before = (np.fft.rfft(frames[centres + lead] * window) for lead in (hop, 0))
    phases = np.angle(before[0]) + np.cumsum(np.angle(now * before.conj()), axis=0)
    result = np.zeros(len(centres) * hop + size)
    for index, frame in enumerate(np.fft.irfft(np.abs(now) * np.exp(1j * phases))):
        result[index * hop :][:size] += frame * window / 1.5
    return soxr.resample(result[size // 2 :][:length], ratio, 1)


def _gpseg(method: str, sound: Floats, rate: int, factor: float, semitones: float) -> Floats:
    return stretch(sound, rate, time=factor, pitch=semitones, method=method, cache=False).samples


def rubber_band(sound: Floats, rate: int, factor: float, semitones: float) -> Floats:
    """Rubber Band's finer engine, through pedalboard. Formants move with the pitch, as in gpseg."""
    rows = np.ascontiguousarray(np.atleast_2d(sound.T), np.float32)
    time_stretch = import_module("pedalboard").time_stretch
    result = time_stretch(rows, rate, 1 / factor, semitones, preserve_formants=False)
    return result.T.astype(float).reshape(-1, *sound.shape[1:])


STRETCHERS: dict[str, Stretcher] = {
    "plain vocoder": plain_vocoder,
    "vocoder": partial(_gpseg, "vocoder"),
    "oscillators": partial(_gpseg, "oscillators"),
}
if find_spec("pedalboard"):
    STRETCHERS["Rubber Band"] = rubber_band


def attack(sound: Floats, rate: int, onset_s: float) -> tuple[float, float]:
    """The rise from 10 % to 80 % in ms, and the level in dB of the 50 ms that end 5 ms before."""
    envelope = np.abs(sound[: round((onset_s + 0.1) * rate)])
    low, high = (np.argmax(envelope > share * envelope.max()) for share in (0.1, 0.8))
    before, after = (
        np.mean(sound[round((onset_s + lead_s) * rate) :][: rate // 20] ** 2)
        for lead_s in (-0.055, 0)
    )
    return 1000 * float(high - low) / rate, 10 * np.log10(before / after + 1e-9)


def pitch_cents(sound: Floats, rate: int, near_hz: float, start_s: float, end_s: float) -> float:
    """The mean of Praat's pitch track, in cents above ``near_hz``."""
    track = parselmouth.Sound(sound, rate).to_pitch_ac(
        0.01, near_hz / 1.3, pitch_ceiling=near_hz * 1.3
    )
    hz = track.selected_array["frequency"][(track.xs() > start_s) & (track.xs() < end_s)]
    return float(1200 * np.log2(hz[hz > 0] / near_hz).mean())


def spectral_error_db(sound: Floats, result: Floats, rate: int, factor: float) -> float:
    """The relative distance of the result's spectrogram from the input's at matching times."""
    size = round(0.046 * rate)
    centres = np.arange(0, len(sound) - size, size // 4)
    before, after = (
        np.abs(np.fft.rfft(sliding_window_view(np.pad(x, size // 2), size)[at] * np.hanning(size)))
        for x, at in ((sound, centres), (result, (centres * factor).astype(int)))
    )
    return float(20 * np.log10(np.linalg.norm(after - before) / np.linalg.norm(before)))


def load_note(path: Path) -> tuple[Floats, int]:
    """A second of the note, after silence, with its onset at `LEAD_S`."""
    sound, rate = soundfile.read(path)
    onset = int(np.argmax(np.abs(sound) > 0.05 * np.abs(sound).max()))
    padded = np.pad(sound, (round(LEAD_S * rate), round(NOTE_S * rate)))
    return padded[onset:][: round((LEAD_S + NOTE_S) * rate)], rate


def reconstruction_error(path: Path) -> float:
    """The largest error of analysis and resynthesis by the bank alone, over the peak."""
    sound, rate = load_note(path)
    sound = sound[round(LEAD_S * rate) :]
    note = Note(0, NOTE_S, midi_to_hz(int(path.stem)), int(path.stem))
    bank = measure_bank(sound, rate, note, 0, 0.9 * np.pi)
    gains = bank.gains(1e4)
    innovations, residual = bank.analyse(gains, sound)
    again = bank.drive(gains, innovations, np.arange(len(sound)), 1.0) + residual
    return float(np.abs(again - sound).max() / np.abs(sound).max())


def peak_hz(sound: Floats, rate: int, near_hz: float, semitones: float) -> float:
    """The highest spectral peak within ``semitones`` of ``near_hz``."""
    size = 1 << 18
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), size))
    low, high = (round(near_hz * 2 ** (side * semitones / 12) * size / rate) for side in (-1, 1))
    return (low + int(spectrum[low:high].argmax())) * rate / size


def mixtures(corpus: Path, kind: str) -> Iterator[tuple[Floats, Floats]]:
    """Recorded notes that sound together, as (samples, channels), and their MIDI numbers."""
    rng, paths = np.random.default_rng(2), sorted(corpus.glob("notes/*/*.flac"))
    lowest, intervals, gains = MIXTURES[kind]
    for _ in range(MIX_COUNT):
        pitches = lowest + rng.integers(17) + np.array(intervals[rng.integers(len(intervals))])
        notes = []
        for pitch in pitches:
            near = [path for path in paths if abs(int(path.stem) - pitch) <= 2]
            path = near[rng.integers(len(near))]
            sound, rate = load_note(path)
            sound = sound[round(LEAD_S * rate) :] / sound.std()
            sound = soxr.resample(sound, rate * 2 ** ((pitch - int(path.stem)) / 12), MIX_RATE)
            notes.append(np.pad(sound, (round(LEAD_S * MIX_RATE), MIX_RATE))[: 2 * MIX_RATE])
        yield 0.02 * np.column_stack(notes) @ gains, pitches


def part_errors(sound: Floats, pitches: Floats, result: Floats, factor: float) -> Iterator[float]:
    """How far each note's fundamental has moved, in cents, in the channel where it is loudest."""
    held = MIX_RATE * (LEAD_S + np.array([0.1, 0.85]))
    for number, pitch in enumerate(pitches):
        channel = number % sound.shape[1]
        reach = min(1.5, np.diff(pitches).min() / 2)
        before = peak_hz(
            sound[slice(*held.astype(int)), channel], MIX_RATE, midi_to_hz(pitch), reach
        )
        after = peak_hz(
            result[slice(*(factor * held).astype(int)), channel], MIX_RATE, before, reach
        )
        yield abs(1200 * np.log2(after / before))


def parts_table(corpus: Path) -> None:
    rows = []
    for kind in MIXTURES:
        cases = list(mixtures(corpus, kind))
        for name in STRETCHERS.keys() & {"vocoder", "Rubber Band"}:
            for factor in (0.5, 2.0):
                cents = np.array(
                    [
                        error
                        for x, pitches in cases
                        for error in part_errors(
                            x, pitches, STRETCHERS[name](x, MIX_RATE, factor, 0), factor
                        )
                    ]
                )
                moved = f"{np.sum(cents > 15)} of {len(cents)}"
                rows.append([kind, name, f"{factor:g}", np.median(cents), cents.max(), moved])
    header = ["sound", "method", "time", "median cents", "worst", "over 15"]
    print_table("The fundamentals of notes that sound together", header, sorted(rows))


def _row(paths: list[Path], stretcher: Stretcher, factor: float, semitones: float) -> list[float]:
    """The worst length error, the median and worst pitch errors, and the median `attack`."""
    lengths_ms, cents, attacks = [], [], []
    for path in paths:
        sound, rate = load_note(path)
        result = stretcher(sound, rate, factor, semitones)
        lengths_ms.append(1000 * abs(len(result) - factor * len(sound)) / rate)
        pitch = int(path.stem)
        start_s, end_s = LEAD_S + 0.2, LEAD_S + 0.8
        before = pitch_cents(sound, rate, midi_to_hz(pitch), start_s, end_s)
        after = pitch_cents(
            result, rate, midi_to_hz(pitch + semitones), factor * start_s, factor * end_s
        )
        cents.append(abs(after - before))
        if path.parent.name in STRUCK:
            attacks.append(attack(result, rate, factor * LEAD_S))
    return [max(lengths_ms), float(np.median(cents)), max(cents), *np.median(attacks, axis=0)]


def notes_table(corpus: Path) -> None:
    paths = [p for p in sorted(corpus.glob("notes/*/*.flac")) if 40 <= int(p.stem) <= 84][::8]
    rows = [["input", 1, 0, *_row(paths, lambda sound, *_: sound, 1, 0)]]
    for factor, semitones in CHANGES:
        for name, stretcher in STRETCHERS.items():
            rows.append(
                [name, f"{factor:g}", semitones, *_row(paths, stretcher, factor, semitones)]
            )
    struck = sum(path.parent.name in STRUCK for path in paths)
    print_table(
        f"Stretching {len(paths)} single notes; attacks are medians over the {struck} struck ones",
        [
            "method",
            "time",
            "pitch",
            "worst length, ms",
            "median cents",
            "worst cents",
            "rise, ms",
            "pre-echo, dB",
        ],
        rows,
    )
    print(f"\nThe bank's worst reconstruction error: {max(map(reconstruction_error, paths)):.0e}")


def music_table(corpus: Path) -> None:
    rows = []
    for name, pattern in MUSIC.items():
        clips = [soundfile.read(path) for path in sorted(corpus.glob(pattern))[:3]]
        clips = [(sound[: CLIP_S * rate], rate) for sound, rate in clips]
        for factor in (0.5, 2.0):
            errors = [
                np.mean(
                    [
                        spectral_error_db(x, run(x, rate, factor, 0), rate, factor)
                        for x, rate in clips
                    ]
                )
                for run in STRETCHERS.values()
            ]
            rows.append([name, f"{factor:g}", *errors])
    print_table("Spectrogram error on music, dB", ["sound", "time", *STRETCHERS], rows)


def speed_table(path: Path) -> None:
    mono, rate = soundfile.read(path)
    sound = soxr.resample(np.column_stack([mono, np.roll(mono, 9)]), rate, 44_100)
    rows = []
    for method, stretcher in list(STRETCHERS.items())[1:]:
        started = time.process_time()
        stretcher(sound, 44_100, 1.5, 0)
        rows.append([method, len(mono) / rate / (time.process_time() - started)])
    print_table("44.1 kHz stereo guitar, by 1.5", ["method", "times real time, by CPU"], rows)


def main(corpus: Path) -> None:
    notes_table(corpus)
    parts_table(corpus)
    music_table(corpus)
    speed_table(sorted(corpus.glob("guitar/*solo.flac"))[0])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
