# Bass guitar or plucked double bass, with four or five strings.
lowest: A0  # a five-string bass's lowest string, tuned down a tone
highest: G4  # the 24th fret
instrument: bass
