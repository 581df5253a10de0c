"""Drums: whether a recording has any, their hits, their sound, and the recording without them."""
