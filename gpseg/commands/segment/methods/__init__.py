"""One module a transcription method, which chains its stages."""
