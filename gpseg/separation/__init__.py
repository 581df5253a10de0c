"""A recording taken apart: a model of each part is fitted to it, and gives a Wiener filter."""
