"""Tables of notes, as gpseg, other programs and people write them."""
