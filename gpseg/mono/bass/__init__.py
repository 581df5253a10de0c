"""A band's bass as one line of notes.

`screen` passes over recordings with too little low sound. `track` takes the others a `passage` at a
time, less its `kick` drum. `line` follows the pitch, `onsets` cuts the line into notes, `pitches`
settles each note's pitch under the timbre of them all, and `presence` asks whether a bass played
them. Each of those decisions is a weighted sum of named cues, whose shapes and constants were set
by trial.
"""
