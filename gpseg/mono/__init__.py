"""Melodies: three searches for notes that sound one at a time."""
