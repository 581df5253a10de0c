"""``fit-formants``: the pitch and formants of vowels."""
