"""``fit-formants``."""
