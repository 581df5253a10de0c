"""``trend`` beside ruptures: real series, false alarms, hits, and long series.

The corpus holds ``changes/NAME.csv`` (``time,value``) and ``changes/annotations.json``, from the
Turing Change Point Dataset (van den Burg and Williams, 2020), and the Met Office's annual
HadCRUT4 series in ``climate/``.
"""

import json
import math
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import ruptures
from scipy.signal import lfilter

from benchmarks import trend_family
from benchmarks.measure import run_gpseg
from gpseg.commands.trend.command import fit_trend
from gpseg.dsp.arrays import Floats
from gpseg.engine.configure import Overrides
from training.report import print_table

FIRST_SEED = 1000  # the rules and their constants were chosen with other seeds
LONG_ROWS = 100_000

Finder = Callable[[Floats], list[int]]  # from values to the rows at which they change
Draw = Callable[[int, Floats], Floats]  # from a seed, and 1 at the rows after a change, to values


def by_gpseg(overrides: Overrides = None, period: float | None = None) -> Finder:
    def find(values: Floats) -> list[int]:
        trend = fit_trend(values, overrides=overrides, period=period)
        return [segment.first_row for segment in trend.segments[1:]]

    return find


def by_ruptures(search: type, model: str) -> Finder:
    """ruptures has no default penalty. This is 3 log n on standardised values."""

    def find(values: Floats) -> list[int]:
        x = (values - values.mean()) / values.std()
        signal = np.c_[x, np.arange(len(x)), np.ones(len(x))] if model == "linear" else x
        return search(model=model, min_size=3).fit(signal).predict(pen=3 * math.log(len(x)))[:-1]

    return find


def covering(found: Sequence[int], marked: Sequence[int], length: int) -> float:
    """Each marked segment's best overlap, over union, with a found one; weighted by its length."""
    ours, theirs = (list(pairwise(sorted({0, *cuts, length}))) for cuts in (found, marked))
    best = (
        (b - a) * max((min(b, d) - max(a, c)) / (max(b, d) - min(a, c)) for c, d in ours)
        for a, b in theirs
    )
    return sum(best) / length


def _agreement(find: Finder, values: Floats, marks: Iterable[Sequence[int]]) -> float:
    """The mean covering of several people's marks."""
    found = find(values)
    return float(np.mean([covering(found, marked, len(values)) for marked in marks]))


def noise(coefficient: float, length: int, seed: int) -> Floats:
    """AR(1) noise with unit shocks, past its start-up."""
    shocks = np.random.default_rng(seed).normal(size=length + 100)
    return lfilter([1], [1, -coefficient], shocks)[100:]


def _real(folder: Path, systems: dict[str, Finder]) -> None:
    rows = []
    for name, marks in json.loads((folder / "annotations.json").read_text()).items():
        values = np.loadtxt(folder / f"{name}.csv", delimiter=",", skiprows=1)[:, 1]
        rows.append((name, *(_agreement(f, values, marks.values()) for f in systems.values())))
    groups = {"mean": rows, "mean without bank": [row for row in rows if row[0] != "bank"]}
    means = [
        (name, *np.mean([row[1:] for row in group], axis=0).tolist())
        for name, group in groups.items()
    ]
    print_table("Covering", ("Series", *systems), [*rows, *means])


def _family(systems: dict[str, Finder]) -> None:
    rows: list[tuple[Any, ...]] = []
    for kind in trend_family.KINDS:
        drawn = [trend_family.draw(kind, seed) for seed in range(FIRST_SEED, FIRST_SEED + 15)]
        scores = [[_agreement(find, *series) for series in drawn] for find in systems.values()]
        rows.append((kind.__name__.replace("_", " "), *np.mean(scores, axis=1).tolist()))
    mean = "mean", *np.mean([row[1:] for row in rows], axis=0).tolist()
    print_table("Covering on generated series", ("Kind", *systems), [*rows, mean])


def _hadcrut(table: Path) -> None:
    fits = {"-c hadcrut": fit_trend(table, config="hadcrut"), "default": fit_trend(table)}
    fits |= {f"--set domain={d}": fit_trend(table, overrides={"domain": d}) for d in (4, 10, 100)}
    rows = [
        (
            name,
            ", ".join(f"{s.start:.0f}" for s in fit.segments),
            fit.sigma2,
            fit.gamma,
            1 / fit.theta,
            fit.no_change_probability,
            fit.log_likelihood,
            ", ".join(f"{s.slope:.4f} ± {s.slope_error:.4f}" for s in fit.segments),
        )
        for name, fit in fits.items()
    ]
    header = "Options", "Segments start", "σ²", "γ", "1/θ", "P(no change)", "Log likelihood"
    print_table("HadCRUT4", (*header, "Slopes, °C a year"), rows)


def _synthetic(systems: dict[str, Finder]) -> None:
    t = np.arange(200)
    families: dict[str, list[Floats]] = {
        "One line, AR(1) 0 to 0.8": [
            0.02 * t + noise(c, 200, seed) for seed, c in enumerate(np.linspace(0, 0.8, 200))
        ],
        "Random walk": [noise(1, 200, seed) for seed in range(50)],
        "Step of 3, AR(1) 0.3": [3 * (t >= 120) + noise(0.3, 200, seed) for seed in range(50)],
        "Turn of 0.05 a row, AR(1) 0.3": [
            0.05 * np.maximum(t - 120, 0) + noise(0.3, 200, seed) for seed in range(50)
        ],
    }
    rows = [
        (name, len(family), *(sum(bool(find(x)) for x in family) for find in systems.values()))
        for name, family in families.items()
    ]
    walks = [fit_trend(walk).no_change_probability for walk in families["Random walk"]]
    print(f"P(no change) is under 1/3 for {sum(p < 1 / 3 for p in walks)} of the random walks.")
    print_table("Series of 200 rows that get a change", ("Truth", "Series", *systems), rows)


def line_cycle_and_noise(seed: int) -> Floats:
    """48 to 600 rows, with four cycles or more of any of four shapes, from faint to strong."""
    rng = np.random.default_rng(seed)
    length = rng.choice([48, 100, 200, 365, 600])
    period = min(rng.choice([4, 7, 12, 24, 52, rng.uniform(5, length / 4)]), length / 4)
    t = np.arange(length)
    phase = (t / period + rng.random()) % 1
    sine = np.sin(2 * np.pi * phase)
    shapes = sine, sine + 0.5 * np.cos(4 * np.pi * phase), phase, 1.0 * (phase < 2 / 7)
    shape = shapes[rng.integers(len(shapes))]
    cycle = rng.choice([0.5, 1, 3, 10]) * shape / shape.std()
    return rng.normal(0, 0.02) * t + cycle + noise(rng.choice([0, 0.3, 0.6]), length, seed)


def _cycles_counts_and_skew() -> None:
    """Cycles, counts and skew, each without a change and with one at 60 % of its length."""
    rng = np.random.default_rng

    def cyclic(seed: int, after: Floats) -> Floats:
        values = line_cycle_and_noise(seed)
        return values + 5 * after[np.arange(len(values)) * len(after) // len(values)]

    families: dict[str, tuple[int, Draw]] = {
        "A line, a cycle and noise; a step of 5": (200, cyclic),
        "Poisson counts of 0.1; then 1.5": (40, lambda s, a: 1.0 * rng(s).poisson(0.1 + 1.4 * a)),
        "Poisson counts of 2; then 6": (40, lambda s, a: 1.0 * rng(s).poisson(2 + 4 * a)),
        "Log-normal; then 4 times larger": (40, lambda s, a: rng(s).lognormal(np.log(4) * a)),
    }
    rows = []
    after = 1.0 * (np.arange(240) >= 144)
    for name, (count, draw) in families.items():
        seeds = range(FIRST_SEED, FIRST_SEED + count)
        alarms = sum(len(fit_trend(draw(seed, 0 * after)).segments) > 1 for seed in seeds)
        fits = [fit_trend(draw(seed, after)) for seed in seeds[:40]]
        lone = [
            (f.segments[1], math.ceil(0.6 * len(f.times))) for f in fits if len(f.segments) == 2
        ]
        covered = sum(float(s.earliest or 0) <= row <= float(s.latest or 0) for s, row in lone)
        rows.append((name, f"{alarms} of {count}", f"{len(lone)} of {len(fits)}", covered))
    header = "Truth", "False alarms", "Just one change", "Its interval holds the truth"
    print_table("Cycles, counts and skew", header, rows)


def _long() -> None:
    """The whole command's cost on series of `LONG_ROWS` rows."""
    length = LONG_ROWS
    t = np.arange(length)
    few = np.interp(t / length, [0, 0.3, 0.7, 1], [0, 5, -3, 0])
    week = 2 * np.sin(t * np.pi / 12) - 2 * (t % 168 >= 120)
    many = np.repeat(np.random.default_rng(0).normal(0, 5, length // 100), 100)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "long.csv")
        for name, mean in (("2 turns and a weekly cycle", few + week), ("999 steps", many)):
            np.savetxt(table, np.c_[t, mean + noise(0.5, length, 0)], "%d,%.4f")
            cost = run_gpseg("trend", table, "-o", folder)
            found = len(Path(folder, "long.trend.csv").read_text().splitlines()) - 2
            rows.append((name, found, cost.cpu_s, cost.peak_mb))
    print_table(f"{length:,} rows", ("Truth", "Changes found", "CPU (s)", "Peak (MB)"), rows)


def main(corpus: Path) -> None:
    systems = {
        "gpseg": by_gpseg(),
        "PELT, mean": by_ruptures(ruptures.Pelt, "l2"),
        "BinSeg, mean": by_ruptures(ruptures.Binseg, "l2"),
        "BinSeg, line": by_ruptures(ruptures.Binseg, "linear"),
    }
    ablations = {
        "outliers kept": by_gpseg({"skip_outliers": False}),
        "resolution 0": by_gpseg({"resolution": 0}),
        "even noise": by_gpseg({"even_noise": True}),
        "no cycles": by_gpseg(period=0),
        "never a change": lambda _: [],
    }
    _real(corpus / "changes", systems | ablations)
    _family(systems | ablations)
    _hadcrut(corpus / "climate" / "HadCRUT.4.6.0.0.annual_ns_avg.txt")
    _synthetic(systems)
    _cycles_counts_and_skew()
    _long()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
