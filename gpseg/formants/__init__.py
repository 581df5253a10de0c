"""The pitch and formants of vowels, from a source-filter model (thesis, 2.2.3)."""
