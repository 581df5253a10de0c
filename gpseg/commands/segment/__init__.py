"""``segment-poly`` and ``segment-mono``: their methods, shared stages and formats."""
