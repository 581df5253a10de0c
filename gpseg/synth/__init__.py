"""From notes back to sound: fitting how each note sounds, and sampling it."""
