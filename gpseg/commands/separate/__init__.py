"""``separate``: a recording taken apart."""
