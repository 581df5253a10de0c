"""Thornburg's dynamic Bayesian network on spectral peaks (2005, chapters 3 and 4)."""
