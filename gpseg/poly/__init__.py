"""Searches for the notes of polyphonic music."""
