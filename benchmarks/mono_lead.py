"""Fit the weights of the lead tracker's cues, and cross-validate them by singer and by piece.

It prints the scores on `benchmarks.mono_mixes` of the weights as shipped and of those fitted to the
other folds, and fresh tables for ``gpseg/mono/lead/weights.py`` and ``presence.py``. The second is
fitted to the tracker as it stands, so after changing the first, run this again.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.mono_mixes import Mix, mixes, unled
from gpseg.dsp.sound import ArraySignal
from gpseg.mono.lead import presence
from gpseg.mono.lead.candidates import COUNT, Candidates, Sieve
from gpseg.mono.lead.chain import Chain, weigh
from gpseg.mono.lead.cues import Adapter, Cues, general_cues
from gpseg.mono.lead.foreground import HOP, find_peaks
from gpseg.mono.lead.line import HIGHEST, LOWEST, RATE
from gpseg.mono.lead.moving import moving_part
from gpseg.mono.lead.track import follow_passage
from gpseg.mono.lead.weights import FIRST, SECOND
from training.material.clip import Array
from training.report import print_table

SIEVE = Sieve(LOWEST, HIGHEST)
FOLDS = 3
STRIDE = 4  # neighbouring frames say much the same
SONG_WEIGHT = 3.5  # the real songs are few, and their accompaniments fit their tunes
PRESENCE_RIDGE = 0.3
UNLED_WEIGHT = 2  # a false lead does more harm than a faint one that is missed
RIDGE, NEWTON_STEPS, LONGEST_STEP = 3.0, 12, 1.5  # a step is the spread of the change in log odds


@dataclass(frozen=True, eq=False)
class Example:
    """A mix with its candidates and their cues. ``truth`` is its pitch in their frames."""

    mix: Mix
    found: Candidates
    cues: Cues

    @property
    def truth(self) -> Array:
        return self.mix.pitch[::2]


def example(mix: Mix) -> Example:
    signal, count = ArraySignal(mix.sound, RATE), len(mix.pitch[::2])
    peaks = find_peaks(signal, range(count), ArraySignal(moving_part(signal, 0, count * HOP), RATE))
    found = SIEVE.candidates(peaks)
    return Example(mix, found, general_cues(found))


def fit(examples: list[Example]) -> dict[str, float]:
    """Multinomial logistic regression over each frame's candidates and a rest, by Newton."""
    cues = np.vstack([np.stack(list(e.cues.values()), -1, dtype="f4")[::STRIDE] for e in examples])
    errors = np.vstack([np.abs(e.found.pitch - e.truth[:, None])[::STRIDE] for e in examples])
    truths = [e.truth[::STRIDE] for e in examples]
    sung = np.concatenate(truths) > 0
    weights = [SONG_WEIGHT if e.mix.kind == "song" else 1 for e in examples]
    counts = np.repeat(weights, [len(truth) for truth in truths]) * (~sung | (errors.min(1) < 0.7))
    counts = counts.astype(np.float32)[:, None]
    chosen = np.eye(COUNT, dtype=np.float32)[errors.argmin(1)] * sung[:, None]
    rows, slopes = cues.reshape(-1, cues.shape[2]), np.zeros(cues.shape[2], np.float32)
    for _ in range(NEWTON_STEPS):
        odds = np.exp(np.clip(rows @ slopes, -30, 30)).reshape(chosen.shape)
        shares = odds / (1 + odds.sum(1, keepdims=True))
        means = np.einsum("tc,tcn->tn", shares, cues)
        curvature = (rows.T * (shares * counts).ravel()) @ rows - (means * counts).T @ means
        gradient = ((chosen - shares) * counts).ravel() @ rows - RIDGE * slopes
        step = np.linalg.solve(curvature + RIDGE * np.eye(len(slopes)), gradient).astype("f4")
        spread = np.sqrt(np.average((rows @ step) ** 2, weights=shares.ravel()))
        slopes += step * min(1, LONGEST_STEP / spread)
    return dict(zip(examples[0].cues, slopes.tolist(), strict=True))


def adapted(e: Example, first: dict[str, float]) -> Example:
    lead = Chain(e.found.pitch).posteriors(e.cues, first)
    return Example(e.mix, e.found, e.cues | Adapter(e.found, e.cues).cues(lead))


def fit_both(examples: list[Example]) -> tuple[dict[str, float], dict[str, float]]:
    """The weights of the first weighing, and of those that know the lead."""
    first = fit(examples)
    return first, fit([adapted(e, first) for e in examples])


def score(e: Example, first: dict[str, float], second: dict[str, float]) -> tuple[float, float]:
    """The shares of the lead's frames, and of all frames, that are right."""
    lead = weigh(e.found, e.cues, first, second)
    pitch = np.take_along_axis(e.found.pitch, lead.argmax(1)[:, None], 1)[:, 0]
    voiced, sung = lead.sum(1) > 0.5, e.truth > 0
    right = np.where(sung, voiced & (np.abs(pitch - e.truth) < 0.5), ~voiced)
    return float(right[sung].mean()) if sung.any() else np.nan, float(right.mean())


def report(examples: list[Example]) -> None:
    """Print the tracker's scores by kind of mix, and weights fitted to all of them."""
    groups = sorted({e.mix.group for e in examples})
    folds = [groups.index(e.mix.group) % FOLDS for e in examples]
    unseen = [
        fit_both([e for e, own in zip(examples, folds, strict=True) if own != fold])
        for fold in range(FOLDS)
    ]
    scores: dict[str, list[tuple[float, ...]]] = {}
    for e, fold in zip(examples, folds, strict=True):
        scores.setdefault(e.mix.kind, []).append(
            (*score(e, FIRST, SECOND), *score(e, *unseen[fold]))
        )
    header = "Mixes", "Pitch", "Overall", "Pitch, held out", "Overall, held out"
    print_table("Lead", header, [(kind, *np.mean(s, axis=0)) for kind, s in scores.items()])
    first, second = fit_both(examples)
    for name, weight in second.items():
        print(f'    "{name}": ({first.get(name, 0):.2f}, {weight:.2f}),')


def signs_of(mix: Mix) -> Array:
    """A row of `presence.signs`, which are NaN if next to nothing is voiced."""
    frames = range(len(mix.sound) // HOP + 1)
    signs = follow_passage(ArraySignal(mix.sound, RATE), SIEVE, frames).signs
    return np.array([signs[name] if signs else np.nan for name in presence.WEIGHTS])


def fit_presence(rows: Array, led: Array) -> Array:
    """Logistic regression, shrunk in units of each sign's spread."""
    known = ~np.isnan(rows[:, 0])
    rows, led = rows[known], led[known]
    counts = np.where(led, 1, UNLED_WEIGHT)
    ridge, slopes = PRESENCE_RIDGE * np.diag(rows.var(axis=0)), np.zeros(rows.shape[1])
    for _ in range(NEWTON_STEPS):
        shares = 1 / (1 + np.exp(-rows @ slopes))
        curvature = (rows.T * counts * shares * (1 - shares)) @ rows + ridge
        slopes += np.linalg.solve(curvature, (counts * (led - shares)) @ rows - ridge @ slopes)
    return slopes


def report_presence(clips: list[Mix], rows: Array) -> None:
    """Print how many clips of each kind are taken to have a lead, and weights fitted to all."""
    led, kinds = np.array([m.pitch.any() for m in clips]), np.array([m.kind for m in clips])
    folds = np.unique([m.group for m in clips], return_inverse=True)[1] % FOLDS
    shipped = np.array(list(presence.WEIGHTS.values()))
    unseen = np.array([fit_presence(rows[folds != n], led[folds != n]) for n in range(FOLDS)])
    found, held_out = rows @ shipped > 0, np.sum(rows * unseen[folds], axis=1) > 0
    table = [
        (kind, *(int(which[kinds == kind].sum()) for which in (kinds == kind, found, held_out)))
        for kind in dict.fromkeys(kinds.tolist())
    ]
    print_table("Is there a lead?", ("Clips", "Count", "Yes", "Yes, held out"), table)
    print(dict(zip(presence.WEIGHTS, fit_presence(rows, led).round(2).tolist(), strict=True)))


def main(corpus: Path) -> None:
    made = mixes(corpus)
    report([example(mix) for mix in made])
    clips = made + unled(corpus)
    report_presence(clips, np.array([signs_of(mix) for mix in clips]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
