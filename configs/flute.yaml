# A concert flute or a bansuri, for segment-mono. Add --pitch-bends to keep the slides.
lowest: G3
highest: D7
instrument: flute
