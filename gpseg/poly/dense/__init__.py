"""The notes of a dense mix: the guitars, keyboards and strings between a band's lead and bass.

The model is the one of `gpseg.poly.notes`. Its candidates and their weighing differ, since most of
a band's notes are played again on a pitch that still sounds, under a drum that hides the attack.
"""
