# Six-string guitar, acoustic or electric.
lowest: D2  # the lowest string, tuned down a tone
highest: E6  # the 24th fret
instrument: guitar
