"""Train the network with which ``--method trained`` weighs a dense mix.

It starts from the other network, which has heard real instruments but no band of ``studio``. It is
trained on the material that is in no fold, and then further on everything: once for the weights
that ship, and once without each fold, for the figures that are published.
"""

from dataclasses import asdict
from typing import Any

import numpy as np
import torch

from gpseg.poly.dense import evidence
from gpseg.poly.notes import ends
from gpseg.poly.notes.analysis import Analysis
from gpseg.poly.trained import dense, weighing, weights
from training import dense as sums
from training import dense_material
from training.corpus import Corpus
from training.dense_material import SHARES, FittedBand, report_bands
from training.folds import FOLDS, may_fit, scored_in
from training.network import Examples, Model, train
from training.note_material import SEED

EPOCHS, FURTHER_EPOCHS = 6, 3


def fit(corpus: Corpus) -> dict[str, Any]:
    """Print the held-out scores of real bands, and train on everything."""
    torch.manual_seed(SEED)
    every = [examples(corpus, each) for each in dense_material.every(corpus)]
    renders = [each for each in every if not each.clip.folds]
    start = train(Model(renders).knowing(weights.shipped().network), renders, SHARES, EPOCHS)
    networks = {}
    for fold in (*FOLDS, None):
        allowed = [each for each in every if may_fit(each.clip.folds, fold)]
        networks[fold] = train(start, allowed, SHARES, FURTHER_EPOCHS, 0.5).plain()

    def analyse(each: FittedBand) -> tuple[Analysis, ends.Judge]:
        fold = scored_in(each.fitted.clip.folds)
        held_out = networks[fold], sums.without_fold(corpus, fold)
        verdicts = dense.weigh(each.fitted.chunk, each.band, *held_out)
        return each.fitted.analysis(verdicts), weighing.judge_ends

    report_bands("The trained method on bands, held out", dense_material.real(corpus), analyse)
    return {name: array.astype(np.float16) for name, array in asdict(networks[None]).items()}


def examples(corpus: Corpus, each: FittedBand) -> Examples:
    """A clip's candidates, as the weighted sums hand them to the network."""
    found = evidence.believed(each.fitted.chunk, each.band, sums.early_weights(corpus))
    return Examples.of(each.fitted, found, dense.dense_inputs(found))
