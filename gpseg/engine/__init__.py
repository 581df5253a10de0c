"""One analysis: its settings, its stages, and the cache that keeps their values."""
