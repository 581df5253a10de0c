"""The table of fitted models.

A fitter is a module with ``fit(corpus: Corpus) -> dict[str, Any]``. It prints its scores on
held-out folds, and returns the weights that all of the material gives, for `write_weights`.
A model comes after those whose results it reads.
"""

from importlib import import_module
from pathlib import Path

from training.corpus import Corpus
from training.weights import write_weights

FITTERS = {
    "lead": "training.lead",
    "backing": "training.backing",
    "band_lead": "training.band_lead",
    "drum_screen": "training.drums.screen",
    "drums": "training.drums.fit",
    "melody": "training.melody",
    "bass": "training.bass.fit",
    "notes": "training.log_linear",
    "ends": "training.ends",
    "network": "training.network",
    "soft": "training.soft",
    "dense": "training.dense",
    "lineup": "training.lineup",
    "beats": "training.beats.fit",
    "tune": "training.tune.fit",
    "divisions": "training.divisions",
    "fingering": "training.fingering",
    "hands": "training.hands",
    "lengths": "training.lengths",
    "chords": "training.chords.fit",
    "key": "training.key",
    "stems": "training.stems.fit",
}


def rebuild(model: str, corpus: Corpus, folder: Path) -> None:
    """Run one model's fitter, and write what it returns."""
    weights = import_module(FITTERS[model]).fit(corpus)
    for path in write_weights(folder, model, weights):
        print(f"\nWrote {path}", flush=True)
