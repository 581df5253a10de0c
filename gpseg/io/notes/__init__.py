"""Reading and writing notes: results, MIDI files and note tables."""
