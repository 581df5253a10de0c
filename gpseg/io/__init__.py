"""Readers and writers. Apart from the cache, nothing else touches files."""
