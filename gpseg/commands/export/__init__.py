"""``export`` and `gpseg.save`: notes and other results, written to files of any format."""
