"""Scoring notes against a reference, and searching for the settings that score best."""
