"""The web page of a transcription."""
