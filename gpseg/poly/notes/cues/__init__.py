"""What speaks for and against each candidate onset.

A cue is a function from `Surroundings` to one number for each candidate. Nearly all are logarithms
of ratios, so none depends on the recording's gain.
"""
