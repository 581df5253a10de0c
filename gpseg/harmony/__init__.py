"""Chord symbols, from the levels of a recording or from notes alone."""
