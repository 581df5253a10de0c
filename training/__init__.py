"""Every fit of weights that gpseg ships, and the labelled material for it.

``python -m training CORPUS`` runs the fitters that `training.models` lists. They share one table
of folds (`training.folds`), one regression (`training.regression`) and one writer.
"""
