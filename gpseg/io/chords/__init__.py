"""Chord symbols, as a table and as a chart."""
