"""Fitting the weights of `segment-poly`: the labelled material, and the two fits."""
