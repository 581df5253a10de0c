"""Beats, bars and key, from notes and, if there is one, their recording."""
