"""The ranges and tolerances that every reader of notes shares."""

LATEST_S = 1_000_000.0
LOWEST_HZ, HIGHEST_HZ = 7.9, 13_000.0  # MIDI numbers 0 to 127, give or take half a semitone
STRAY_SEMITONES = 0.9  # no measured note is this far from its own semitone, in the piece's tuning
MOVED_SEMITONES = 0.6  # where there is another sign of an edit, this far is enough
