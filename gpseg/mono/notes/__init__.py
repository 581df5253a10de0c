"""The default method: follow the period, then cut its contour into notes."""
