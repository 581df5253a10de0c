"""The default method: an amplitude for every pitch, then the onsets that are worth a note."""
