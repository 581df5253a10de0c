"""``inpaint``."""
