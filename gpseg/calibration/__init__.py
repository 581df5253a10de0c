"""Choosing settings by their scores on annotated clips."""
