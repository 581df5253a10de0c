"""As much of a MIDI player as it takes to know which notes a file sounds, and when."""
