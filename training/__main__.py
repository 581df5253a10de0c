"""Fit some or all of the models, print their held-out scores, and write their weights."""

import argparse
import sys
from multiprocessing import get_context
from pathlib import Path

from gpseg.base.weights import FOLDER
from training.corpus import CACHE, Corpus
from training.models import FITTERS, rebuild


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder of the sets in training/folds.toml")
    parser.add_argument("models", nargs="*", help=f"of {', '.join(FITTERS)}; by default all")
    parser.add_argument("--out", type=Path, default=FOLDER, help="in place of gpseg/weights")
    parser.add_argument("--cache", type=Path, default=CACHE, help="keeps costly material")
    parser.add_argument("--fraction", type=float, default=1, help="of the material, for a trial")
    options = parser.parse_args(arguments)
    if unknown := [model for model in options.models if model not in FITTERS]:
        parser.error(f"there is no model {unknown[0]!r}: choose from {', '.join(FITTERS)}")
    if not 0 < options.fraction <= 1:
        parser.error(f"--fraction is {options.fraction}, but must be above 0 and at most 1")
    if options.fraction < 1 and options.out == FOLDER:
        parser.error("a trial must not replace the shipped weights: give --out FOLDER")
    corpus = Corpus(options.corpus, options.cache, options.fraction)
    for model in (model for model in FITTERS if model in (options.models or FITTERS)):
        # A fresh interpreter reads the weights that the fitters before this one have written.
        fitter = get_context("spawn").Process(target=rebuild, args=(model, corpus, options.out))
        fitter.start()
        fitter.join()
        if fitter.exitcode:
            sys.exit(f"the fit of {model} failed")


if __name__ == "__main__":
    main(sys.argv[1:])
