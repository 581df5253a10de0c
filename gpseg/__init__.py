"""Turn recordings into notes with Gaussian-process models and no training data."""

__version__ = "0.1.0"
