"""``inpaint`` on 20 ms gaps inside sustained notes, and ``--refine-pitch`` on detuned notes.

The corpus needs the folders of `SETS`, each of ``<id>.flac`` with ``<id>.notes.csv``, and
``notes/<instrument>/<MIDI number>.flac``. A second argument sets the number of gaps a folder.
"""

import io
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.measure import run_gpseg
from gpseg.base.fields import Value
from gpseg.commands.inpaint.command import inpaint
from gpseg.commands.segment.refine import RATE
from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import hz_to_midi, midi_to_hz
from gpseg.dsp.sound import ArraySignal
from gpseg.dsp.tape import Tape
from gpseg.music.notes import Note
from gpseg.restore import pitch
from gpseg.restore.draft import draft, predict_between
from gpseg.restore.dropouts import find_dropouts
from gpseg.restore.gaps import Gap, passages
from gpseg.restore.settings import InpaintSettings
from training.report import print_table

SETS = ("guitar", "piano", "solo")
SMEARS = ("48 kHz", "16 kHz", "MP3", "OGG")
GAP_S, MARGIN_S = 0.02, 1.0
CONTEXT_S, LONGEST_DROPOUT_S = InpaintSettings.context, InpaintSettings.longest_dropout

Filler = Callable[[Floats, int, slice], Floats]


def cases(folder: Path, count: int) -> Iterator[tuple[Floats, int, slice]]:
    """Excerpts, each with a gap at least 0.1 s inside a labelled note. The files take turns."""
    rng, paths = np.random.default_rng(7), sorted(folder.glob("*.flac"))
    for index in range(count):
        path = paths[index % len(paths)]
        sound, rate = soundfile.read(path)
        labels = np.loadtxt(path.with_suffix(".notes.csv"), delimiter=",", skiprows=1)[:, :2]
        inside = (labels[:, 0] > MARGIN_S) & (labels[:, 1] < len(sound) / rate - MARGIN_S)
        onset_s, offset_s = rng.choice(labels[inside & (labels[:, 1] - labels[:, 0] > 0.3)])
        start = round(rate * rng.uniform(onset_s + 0.1, min(offset_s - 0.1 - GAP_S, onset_s + 1)))
        margin, length = round(MARGIN_S * rate), round(GAP_S * rate)
        excerpt = sound[start - margin : start + length + margin].copy()
        yield excerpt, rate, slice(margin, margin + length)


def _predicted(sound: Floats, rate: int, gap: slice) -> Floats:
    context = round(CONTEXT_S * rate)
    before, after = sound[gap.start - context : gap.start], sound[gap.stop : gap.stop + context]
    return predict_between(before, after, gap.stop - gap.start)


def _drafted(sound: Floats, rate: int, gap: slice) -> Floats:
    [passage] = passages([Gap(gap.start, gap.stop, 0)], round(CONTEXT_S * rate), len(sound))
    return draft(sound[passage.start : passage.stop, None], passage)[0].samples


def _inpainted(sound: Floats, rate: int, gap: slice, **keys: Value) -> Floats:
    span = gap.start / rate, gap.stop / rate
    return inpaint(sound, rate, gaps=[span], overrides=keys, cache=False).samples[gap]


FILLERS: dict[str, Filler] = {
    "inpaint (ECQ)": _inpainted,
    "EC": partial(_inpainted, kernel="ec"),
    "EQ": partial(_inpainted, kernel="eq"),
    "ECQ, no mixture": partial(_inpainted, mixture=False),
    "EC, no mixture": partial(_inpainted, kernel="ec", mixture=False),
    "EQ, no mixture": partial(_inpainted, kernel="eq", mixture=False),
    "two-sided linear prediction": _predicted,
    "autoregressive interpolation": _drafted,
}


def snr_db(filler: Filler, sound: Floats, rate: int, gap: slice) -> float:
    """Silence the gap and fill it. The signal-to-noise ratio is that within the gap."""
    broken = sound.copy()
    broken[gap] = 0
    error = filler(broken, rate, gap) - sound[gap]
    return float(10 * np.log10(np.sum(sound[gap] ** 2) / np.sum(error**2)))


def gaps_table(corpus: Path, count: int) -> None:
    sets = [list(cases(corpus / name, count)) for name in SETS]
    rows = []
    for name, filler in FILLERS.items():
        filler(*sets[0][0])  # loads the compiled code
        started = time.process_time()
        scores = np.array([[snr_db(filler, *case) for case in each] for each in sets])
        cost_s = (time.process_time() - started) / scores.size
        rows.append([name, *np.median(scores, axis=1), scores.mean(), cost_s])
    header = ["method", *SETS, "mean of all", "CPU s a gap"]
    print_table(f"Median SNR in dB within {count} gaps a set", header, rows)


def smeared(sound: Floats, rate: int, how: str) -> tuple[Floats, int]:
    """The sound at another rate, or through one of soundfile's codecs."""
    if how.endswith("kHz"):
        new_rate = 1000 * int(how.split()[0])
        return np.round(soxr.resample(sound, rate, new_rate) * 2**15) / 2**15, new_rate
    file = io.BytesIO()
    soundfile.write(file, sound, rate, format=how)
    return soundfile.read(io.BytesIO(file.getvalue()))


def dropouts_table(corpus: Path, count: int) -> None:
    """``--auto`` against the true gap with margins of 1 ms, on smeared silences of 6 to 20 ms."""
    excerpts = [case for name in SETS for case in cases(corpus / name, count)]
    rows = []
    for how in SMEARS:
        scores = []
        for number, (sound, rate, gap) in enumerate(excerpts):
            start_s = gap.start / rate
            end_s = start_s + (0.006, 0.01, GAP_S)[number % 3]
            broken = sound.copy()
            broken[gap.start : round(end_s * rate)] = 0
            (clean, _), (broken, rate) = smeared(sound, rate, how), smeared(broken, rate, how)
            found = inpaint(broken, rate, auto=True, cache=False)
            if found.gaps:
                given = inpaint(broken, rate, gaps=[(start_s - 1e-3, end_s + 1e-3)], cache=False)
                lost = slice(round(start_s * rate), round(end_s * rate))
                errors = [np.sum((x.samples - clean)[lost] ** 2) for x in (found, given)]
                scores.append(10 * np.log10(np.sum(clean[lost] ** 2) / np.array(errors)))
        auto, by_hand = np.transpose(scores)
        hits = f"{len(auto)} of {len(excerpts)}"
        rows.append([how, hits, np.median(auto), np.median(by_hand), max(by_hand - auto)])
    print_table(
        "Smeared dropouts, SNR in dB", ["after", "found", "auto", "given", "most lost"], rows
    )
    alarms, minutes = 0, 0.0
    for path in sorted(corpus.glob("*/*.flac")):
        sound, rate = soundfile.read(path, always_2d=True)
        tape = Tape([sound], sound.shape[1])
        alarms += len(find_dropouts(tape, len(sound), rate, LONGEST_DROPOUT_S))
        minutes += len(sound) / rate / 60
    print(f"\nIn {minutes:.0f} minutes that were not damaged, {alarms} dropouts were found.")


def command_table(corpus: Path) -> None:
    """The whole command, start-up included, on two piano recordings as the two channels."""
    (left, rate), (right, _) = map(soundfile.read, sorted((corpus / "piano").glob("*.flac"))[:2])
    stereo = np.column_stack([left[: 12 * rate], right[: 12 * rate]])
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stereo.wav")
        soundfile.write(path, soxr.resample(stereo, rate, 44_100), 44_100)
        for count in (1, 8):
            gaps = [f"--gap={second}:{second + GAP_S}" for second in range(3, 3 + count)]
            cost = run_gpseg("inpaint", path, *gaps, "-o", folder)
            rows.append([count, cost.cpu_s, cost.peak_mb])
    print_table("The command at 44.1 kHz in stereo", ["gaps", "CPU s", "peak MB"], rows)


def first_partial_hz(sound: Floats, near_hz: float) -> float:
    """The reference pitch: the mean rate of phase of the first partial alone, by demodulation."""
    shifted = sound * np.exp(-2j * np.pi * near_hz * np.arange(len(sound)) / RATE)
    envelope = np.convolve(shifted, np.hanning(round(6 * RATE / near_hz)), "valid")[RATE // 30 :]
    return float(near_hz + np.angle(np.vdot(envelope[:-1], envelope[1:])) * RATE / (2 * np.pi))


def pitch_table(corpus: Path) -> None:
    """Each note is detuned by up to 0.4 semitone, and refined from the nearest semitone."""
    rng, notes = np.random.default_rng(7), []
    for path in sorted(corpus.glob("notes/*/*.flac")):
        if 36 <= int(path.stem) <= 96:
            sound, rate = soundfile.read(path)
            ratio = 2 ** (rng.uniform(-0.4, 0.4) / 12)
            sound = soxr.resample(sound, rate * ratio, RATE)[: round(0.8 * RATE)]
            true_midi = hz_to_midi(first_partial_hz(sound, ratio * midi_to_hz(int(path.stem))))
            notes.append((sound / sound.std(), true_midi))
    pairs = [[notes[i] for i in rng.choice(len(notes), 2, replace=False)] for _ in range(60)]
    groups = [[note] for note in notes], [p for p in pairs if abs(p[0][1] - p[1][1]) > 2]
    rows = []
    for name, lengths_s in ("ECQ", pitch.ECQ_LENGTHS_S), ("EC", (np.inf,)):
        errors = [np.concatenate([_errors(g, lengths_s) for g in each]) for each in groups]
        alone, paired = ((np.sqrt(np.mean(e**2)), np.median(abs(e))) for e in errors)
        rows.append([name, *alone, *paired])
    print_table(
        f"Pitch error in semitones, on {len(groups[0])} notes and {len(groups[1])} pairs",
        ["kernel", "alone, RMS", "median", "in pairs, RMS", "median"],
        rows,
    )


def _errors(group: list[tuple[Floats, float]], lengths_s: tuple[float, ...]) -> Floats:
    """Mix a group of notes, each a sound and its true pitch. Gives the errors in semitones."""
    length = min(len(sound) for sound, _ in group)
    mix = ArraySignal(np.sum([sound[:length] for sound, _ in group], axis=0), RATE)
    guesses = [Note(0, length / RATE, midi_to_hz(round(midi)), round(midi)) for _, midi in group]
    found_hz = [note.frequency_hz for note in pitch.refine(mix, guesses, lengths_s)]
    return hz_to_midi(found_hz) - [midi for _, midi in group]


def main(corpus: Path, count: int = 24) -> None:
    command_table(corpus)
    gaps_table(corpus, count)
    dropouts_table(corpus, count // 4)
    pitch_table(corpus)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
