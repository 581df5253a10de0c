"""``transcribe``: any recording as its parts, drums, chords and bars."""
