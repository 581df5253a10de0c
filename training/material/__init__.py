"""Labelled sound to fit weights on: a corpus's recordings, remixes of them, and renders.

Everything follows from a seed. Rendering needs FluidSynth and Debian's General MIDI SoundFonts.
"""
