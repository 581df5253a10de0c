"""From a transcription to its files: the options, the arrangement and each format."""
