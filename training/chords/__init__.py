"""The fit of the network that names chords, and its material."""
