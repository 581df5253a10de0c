"""``fit-formants`` beside Praat: real vowels, clean and degraded, high synthetic ones, and speed.

The corpus holds ``vowels/ID.flac`` and ``vowels/truth.csv``, with the columns ``id``, ``group``,
``start``, ``steady``, ``end``, ``f1``, ``f2`` and ``f3`` (Hillenbrand, Getty, Clark and Wheeler,
1995).
"""

import csv
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
import soxr

from benchmarks.measure import run, run_gpseg
from data.examples import RATE, VOWELS, formants_of, vowel
from gpseg.commands.formants.command import fit_formants
from gpseg.dsp.arrays import Floats
from training.report import print_table

Case = tuple[Floats, float, Sequence[float]]  # samples at RATE, a time, and the true F1 to F3
Measure = Callable[[Floats, float], Floats]

_HIGH_VOICES = 120
_HEADER = "F1 (Hz)", "F2 (Hz)", "F3 (Hz)"
_PRAAT_BATCH = "import sys, parselmouth as p; [p.Sound(f).to_formant_burg() for f in sys.argv[1:]]"


def by_gpseg(method: str = "free") -> Measure:
    return lambda x, at: fit_formants(x, RATE, at=at, method=method, cache=False).formants_hz[0]


def by_praat(count: int = 5, ceiling_hz: float = 5500) -> Measure:
    def measure(samples: Floats, at: float) -> Floats:
        track = parselmouth.Sound(samples, RATE).to_formant_burg(None, count, ceiling_hz)
        return np.array([track.get_value_at_time(number, at) for number in (1, 2, 3)])

    return measure


def errors(measure: Measure, cases: Sequence[Case]) -> Floats:
    """Absolute errors, a row a case. No estimate counts as 0 Hz; no label gives NaN."""
    return np.array([abs(np.nan_to_num(measure(x, at)) - truth) for x, at, truth in cases])


def high_voices() -> list[Case]:
    """Synthetic vowels at 250 to 400 Hz, from any length of tract and tilt of source."""
    rng = np.random.default_rng(1)
    cases: list[Case] = []
    for i in range(_HIGH_VOICES):
        formants = formants_of(list(VOWELS)[i % len(VOWELS)], rng.uniform(1, 1.35))
        sound = vowel(rng.uniform(250, 400), formants, tilt=float(rng.choice([0, 0.9, 0.97])))
        cases.append((sound + rng.normal(0, 1e-4, len(sound)), 0.15, formants[:3]))
    return cases


def _noisy(samples: Floats) -> Floats:
    return samples + np.random.default_rng(0).normal(0, 0.1 * samples.std(), len(samples))


def _narrow(samples: Floats) -> Floats:
    return soxr.resample(soxr.resample(samples, RATE, 8000), 8000, RATE)


def _compare(title: str, cases: Sequence[Case], systems: dict[str, Measure]) -> None:
    rows = [(name, *np.nanmean(errors(f, cases), axis=0).tolist()) for name, f in systems.items()]
    print_table(f"{title}: mean error on {len(cases)}", ("System", *_HEADER), rows)


def _edges_and_errors(cases: Sequence[Case], labels: Sequence[dict[str, str]]) -> None:
    """Where tracks end against the labelled end of the vowel, and how true their errors are."""
    overruns, answered, scores = [], [], []
    for (samples, at, truth), label in zip(cases, labels, strict=True):
        track = fit_formants(samples, RATE, cache=False, uncertainty=True)
        is_found = np.append(np.isfinite(track.f0_hz), False)
        first, steady, last = (round(100 * float(t)) for t in (label["start"], at, label["end"]))
        overruns.append(10 * (steady + is_found[steady:].argmin() - 1 - last))
        answered += is_found[first : last + 1].tolist()
        scores.append(abs(track.formants_hz[steady] - truth) / np.array(track.errors_hz)[steady])
    header = "Median overrun (ms)", "Share over 40 ms", "Vowel frames measured"
    row = np.median(overruns), np.mean(np.array(overruns) > 40), np.mean(answered)
    print_table("The end of the vowel", header, [tuple(map(float, row))])
    known = np.isfinite(scores).sum(axis=0)
    rows = [(k, *((np.array(scores) < k).sum(axis=0) / known).tolist()) for k in (1, 2)]
    print_table("Labels within so many standard errors", ("Errors", "F1", "F2", "F3"), rows)


def main(corpus: Path) -> None:
    with (corpus / "vowels" / "truth.csv").open(newline="") as file:
        labels = list(csv.DictReader(file))
    paths = [corpus / "vowels" / f"{label['id']}.flac" for label in labels]
    cases: list[Case] = [
        (
            soundfile.read(path)[0],
            float(row["steady"]),
            [float(row[f"f{k}"] or "nan") for k in "123"],
        )
        for path, row in zip(paths, labels, strict=True)
    ]
    both = {"gpseg": by_gpseg(), "Praat": by_praat()}
    groups = np.array([label["group"] for label in labels])
    rows = []
    for name, measure in both.items():
        found = errors(measure, cases)
        parts = {"all": found} | {group: found[groups == group] for group in np.unique(groups)}
        rows += [(name, who, *np.nanmean(part, axis=0).tolist()) for who, part in parts.items()]
    print_table("Real vowels: mean error", ("System", "Talkers", *_HEADER), rows)

    _edges_and_errors(cases, labels)
    some = cases[::5]
    _compare("Every fifth", some, both | {"gpseg, published": by_gpseg("published")})
    _compare("Noise 20 dB down", [(_noisy(x), at, truth) for x, at, truth in some], both)
    narrow = [(_narrow(x), at, truth) for x, at, truth in some]
    _compare("Through 8 kHz", narrow, both | {"Praat, 4 below 4000 Hz": by_praat(4, 4000)})
    _compare("Synthetic, F0 250 to 400 Hz", high_voices(), both)

    seconds = sum(len(samples) for samples, _, _ in cases) / RATE
    with tempfile.TemporaryDirectory() as out:
        costs = {
            "gpseg": run_gpseg("fit-formants", *paths, "-o", out, "-j", "1"),
            "Praat": run([sys.executable, "-c", _PRAAT_BATCH, *paths]),
        }
    speeds = [(name, c.cpu_s, seconds / c.cpu_s) for name, c in costs.items()]
    header = "System", "CPU (s)", "Times real time"
    print_table(f"Tracks of {len(paths)} files, {seconds:.0f} s", header, speeds)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
