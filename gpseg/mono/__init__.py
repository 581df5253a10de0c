"""Melodies: three methods for notes that sound one at a time, and a tracker for a song's lead."""
