"""The thesis's checkable claims about its models, run again, with its figures beside ours."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from gpseg.base.errors import GpsegError, InputError
from gpseg.base.settings import TemplateName
from gpseg.dsp.arrays import Floats
from gpseg.io.audio.recording import Recording
from gpseg.models import circulant
from gpseg.models.circulant import SparseModel
from gpseg.models.energies import Energy
from gpseg.models.templates import THESIS_RATE, Template
from training.report import print_table

HELD = Path(__file__).parent.parent / "data" / "held"
# Section 3.3.1 gives neither its periods nor its lengths. These periods are those of 2.3 and 2.2.3.
CASES = ((range(5, 41), 100), (range(5, 41), 1000), (range(20, 103), 1000))
TRIALS = 1000
EXCERPT_S = 0.25
FULL_SCALE = 32768  # the thesis's α and β are those of 16-bit samples
ENERGIES = (Energy(), Energy("gamma-gaussian", 5, 5, 10), Energy("log-gaussian", iterations=10))
CLAIMS: dict[tuple[TemplateName, TemplateName], tuple[str, str, str]] = {
    ("white", "white"): ("100", "100", "nearly always"),
    ("white", "flattened"): ("40", "100", "nearly always"),
    ("flattened", "white"): ("accurate", "accurate", "nearly always"),
}


def recognised(
    sound: TemplateName, model: TemplateName, energy: Energy, periods: range, length: int
) -> float:
    """The percentage of sampled notes whose least energy is at their own period."""
    rng = np.random.default_rng(0)
    hz, f0_hz = np.fft.rfftfreq(length, 1 / THESIS_RATE), THESIS_RATE / np.array(periods)[:, None]
    truth = rng.integers(len(periods), size=TRIALS)
    notes = circulant.sample(Template(sound, gamma=0).spectrum(hz, f0_hz)[truth], length, rng)
    templates = Template(model, gamma=0).spectrum(hz, f0_hz).astype(np.float32)
    counts = circulant.multiplicity(length).astype(np.float32)
    powers = circulant.periodogram(notes).astype(np.float32)
    found = [energy(power, templates, counts).argmin() for power in powers]
    return float(100 * np.mean(found == truth))


def wrong_templates() -> None:
    rows = [
        [*pair, energy.name, claim, *(f"{recognised(*pair, energy, *case):.1f}" for case in CASES)]
        for pair, claims in CLAIMS.items()
        for energy, claim in zip(ENERGIES, claims, strict=True)
    ]
    cases = (f"Periods {periods[0]}-{periods[-1]}, {length} samples" for periods, length in CASES)
    header = ["Sound", "Template", "Energy", "Thesis", *cases]
    print_table(f"Section 3.3.1: % of {TRIALS} periods recognised", header, rows)


def misfit(model: SparseModel, samples: Floats) -> tuple[float, float]:
    """The negative log likelihood at the best β, and that β. ``model`` must have β = 1."""
    beta = len(samples) / float(model.quadratic_form(samples))
    return -float((model * SparseModel(scale=beta)).log_density(samples)), beta


def fit(
    comb: Callable[[int, float], SparseModel], lag: int, smoothings: int, samples: Floats
) -> list[object]:
    """Fit a comb times some smoothers. Gives the -log likelihood, log α, log β and γ, as text."""

    def model(point: Floats) -> SparseModel:
        factors = [circulant.smoother(-math.expm1(point[1]))] * smoothings
        return math.prod(factors, start=comb(lag, math.exp(point[0])))

    best = minimize(
        lambda point: misfit(model(point), samples)[0] / len(samples),
        (3, -2),
        method="Nelder-Mead",
        bounds=((-10, 20), (-7, 0)),
    ).x
    value, beta = misfit(model(best), samples)
    gamma = f"{-math.expm1(best[1]):.2f}" if smoothings else ""
    return [f"{value:,.0f}", f"{best[0] + math.log(beta):.1f}", f"{math.log(beta):.1f}", gamma]


def spectrum_fits(title: str, path: Path, claims: dict[str, str]) -> None:
    """Fit each model to the loudest quarter second of a held note."""
    signal = Recording(path).mono()
    size = round(EXCERPT_S * signal.rate)
    pieces = (signal.read(start, start + size) for start in range(0, len(signal), size // 2))
    samples = max(pieces, key=np.var).astype(np.float64) * FULL_SCALE
    if not samples.any():
        raise InputError(f"{path}: it is silent")
    period = min(
        range(signal.rate // 2000, signal.rate // 50),
        key=lambda j: misfit(circulant.periodic_brownian_motion(j, 100, 0.5), samples)[0],
    )
    fits = {
        "white": fit(circulant.periodic_white_noise, period, 0, samples),
        "brownian": fit(circulant.periodic_white_noise, period, 1, samples),
        "smooth": fit(circulant.periodic_white_noise, period, 2, samples),
        "odd": fit(circulant.odd_harmonics, period // 2, 1, samples),
    }
    print_table(
        f"Section 2.2, {title}: {path.name}, {size} samples, period {period} at {signal.rate} Hz",
        ("Model", "-log likelihood", "log α", "log β", "γ", "Thesis, on its own recording"),
        [[name, *figures, claims.get(name, "")] for name, figures in fits.items()],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("flute", "clarinet"):
        parser.add_argument(f"--{name}", type=Path, default=HELD / f"{name}.flac", help="one note")
    arguments = parser.parse_args()
    flute = {"white": "251,842; -9; -20", "brownian": "190,182; -15; -21; 0.98"}
    try:
        spectrum_fits("flute", arguments.flute, flute)
        spectrum_fits("clarinet", arguments.clarinet, {"odd": "fits, by eye"})
    except GpsegError as error:
        parser.error(str(error))
    wrong_templates()


if __name__ == "__main__":
    main()
