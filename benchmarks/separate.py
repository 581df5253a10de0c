"""Separation against the true stems, and its time and memory.

Run it as ``python -m benchmarks.separate CORPUS``.
"""

import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile
from scipy.optimize import linear_sum_assignment
from scipy.signal import fftconvolve, resample_poly

import gpseg
from benchmarks.measure import run_gpseg
from gpseg.dsp.arrays import Floats
from gpseg.dsp.pitch import midi_to_hz
from training.report import print_table
from training.stems.material import tracks_of
from training.stems.scores import sdr_db

RATE = 22050
INSTRUMENTS = ("violin", "clarinet", "saxophone", "bassoon")
ANGLES = (0.2, 0.6, 0.95, 1.35)  # of each one's pan, from 0 at the left to π/2 at the right
BAND_ANGLES = (0.785, 0.785, 0.7, 0.3)  # of the lead, the bass, the drums and the rest
JITTER_S = 0.04
MINUTES = (1, 5)  # of the recordings that are timed
TIMED = ("multitrack", "--band"), ("song", "--lead"), ("ensemble", "--parts", "4")
PAIR_S = 10
PAIRS = ("piano", "guitar"), ("concert", "flute"), ("singing", "guitar"), ("singing", "piano")

Row = tuple[str, float, float]  # a task, and the mean SDR of the mixture and of the result


def scored(task: str, stems: Sequence[Floats], mix: Floats, result: gpseg.Separated) -> Row:
    """The mean SDR before and after, under the best pairing of the stems with the parts."""
    ratios = np.array([[sdr_db(s, part) for part in list(result.values())[:-1]] for s in stems])
    before = np.mean([sdr_db(stem, mix) for stem in stems])
    return task, float(before), float(ratios[linear_sum_assignment(-ratios)].mean())


def placed(stem: Floats, angle: float, rng: np.random.Generator | None) -> Floats:
    """A stem in stereo: panned or, given ``rng``, at spaced microphones in a room of 0.7 s."""
    response = np.zeros((RATE // 2, 2))
    delay = round(20 * (np.pi / 4 - angle)) if rng else 0
    response[20, 0], response[20 + delay, 1] = np.cos(angle), np.sin(angle)
    if rng:
        tail = rng.normal(size=response.shape) * np.exp(-np.arange(RATE // 2) / 2200)[:, None]
        response[200:] += 0.6 * tail[200:] / np.linalg.norm(tail[200:])
    return fftconvolve(stem[:, None], response, axes=0)[20 : 20 + len(stem)]


def roughened(note: gpseg.Note, rng: np.random.Generator) -> gpseg.Note:
    """A note as a user might list it: on a whole semitone, and with errors in its times."""
    onset_s, offset_s = np.sort(rng.normal((note.onset_s, note.offset_s), JITTER_S))
    hz = float(midi_to_hz(note.pitch_midi))
    return replace(note, onset_s=onset_s, offset_s=offset_s, frequency_hz=hz)


def chorales(corpus: Path) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    for number, path in enumerate(sorted(corpus.glob("ensemble/*.flac"))):
        solos = [corpus / f"solo/{path.stem}-{name}.flac" for name in INSTRUMENTS]
        mix = soundfile.read(path)[0]
        stems = [soundfile.read(solo)[0][: len(mix)] for solo in solos]
        notes = {solo.stem: gpseg.load_notes(solo.with_suffix(".notes.csv")) for solo in solos}
        rough = {name: [roughened(note, rng) for note in part] for name, part in notes.items()}
        one = number % len(solos)
        for task, wanted, listed in (
            ("Chorales, true notes", stems, notes),
            ("Chorales, semitones and rough times", stems, rough),
            ("Chorales, one part listed", [stems[one]], notes[solos[one].stem]),
        ):
            yield scored(task, wanted, mix, gpseg.separate(path, notes=listed, config="ensemble"))
        yield scored(
            "Chorales, --parts 4", stems, mix, gpseg.separate(path, parts=4, config="ensemble")
        )
        for task, room in ("panned", None), ("in a stereo room", rng):
            images = [placed(stem, angle, room) for stem, angle in zip(stems, ANGLES, strict=True)]
            mix = np.sum(images, axis=0)
            result = gpseg.separate(mix, RATE, notes=notes, config="ensemble")
            yield scored(f"Chorales, true notes, {task}", images, mix, result)


def songs(corpus: Path) -> Iterator[Row]:
    for path in sorted(corpus.glob("song/*.flac")):
        mix, voice = (soundfile.read(p)[0] for p in (path, path.parent / "voice" / path.name))
        yield scored("Songs, --lead", [voice], mix, gpseg.separate(path, lead=True, config="voice"))


def bands(corpus: Path) -> Iterator[Row]:
    """Each song's lead, bass and drums: as it was mixed, in mono, and in a made stereo room."""
    rng = np.random.default_rng(0)
    for path in sorted(corpus.glob("multitrack/*.flac")):
        tracks = tracks_of(path)
        images = [placed(t, angle, rng) for t, angle in zip(tracks, BAND_ANGLES, strict=True)]
        for task, stems in ("Bands", list(tracks)), ("Bands in a stereo room", images):
            mix = np.sum(stems, axis=0)
            result = gpseg.separate(mix, RATE, band=True)
            for name, stem in zip(("lead", "bass", "drums"), stems, strict=False):
                if stem.any():
                    yield f"{task}, {name}", sdr_db(stem, mix), sdr_db(stem, result[name])


def pairs(corpus: Path) -> Iterator[Row]:
    """Unrelated clips at equal power: the last two of each set, on which nothing was chosen."""
    for kinds in PAIRS:
        for place in (-1, -2):
            paths = [sorted(corpus.glob(f"{kind}/*.flac"))[place] for kind in kinds]
            clips = [soundfile.read(path, PAIR_S * RATE, fill_value=0)[0] for path in paths]
            stems = [0.05 * clip / clip.std() for clip in clips]
            mix = np.sum(stems, axis=0)
            notes = {path.stem: path.with_suffix(".notes.csv") for path in paths}
            yield scored("Pairs, true notes", stems, mix, gpseg.separate(mix, RATE, notes=notes))
            if kinds[0] == "singing":
                yield scored("Pairs, --lead", stems[:1], mix, gpseg.separate(mix, RATE, lead=True))


def costs(corpus: Path) -> None:
    """Print the time and memory of the command, with an empty cache, in stereo at 44.1 kHz."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, *options in TIMED:
            clips = [soundfile.read(path)[0] for path in sorted(corpus.glob(f"{kind}/*.flac"))]
            sound = resample_poly(np.concatenate(clips), 2, 1)
            for length in MINUTES:
                path, left = Path(folder, "long.wav"), np.resize(sound, 120 * RATE * length)
                soundfile.write(path, np.column_stack([left, np.roll(left, 9)]) / 2, 2 * RATE)
                cost = run_gpseg("separate", path, *options, "-o", folder, "--force")
                rows.append((" ".join(options), length, 60 * length / cost.cpu_s, cost.peak_mb))
    print_table("Cost", ("Option", "Minutes", "Times real time, by CPU", "Peak MB"), rows)


def main(corpus: Path) -> None:
    warnings.simplefilter("ignore", gpseg.GpsegWarning)
    tasks: dict[str, list[list[float]]] = {}
    for task, *figures in (*bands(corpus), *chorales(corpus), *songs(corpus), *pairs(corpus)):
        tasks.setdefault(task, []).append(figures)
    rows = [(task, len(figures), *np.mean(figures, axis=0)) for task, figures in tasks.items()]
    print_table("SDR in dB", ("Task", "Clips", "Mixture", "Separated"), rows)
    costs(corpus)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
