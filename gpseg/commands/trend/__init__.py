"""``trend``: changes of level and slope in a series."""
