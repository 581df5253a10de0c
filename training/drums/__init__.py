"""The material and the fits of `gpseg.drums`."""
