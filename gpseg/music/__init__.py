"""Music as plain data: notes, parts, drum hits, chords, bars, timbre and the written score."""
