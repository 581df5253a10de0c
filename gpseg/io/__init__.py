"""Readers and writers, a folder for each kind of content, and the file handling that they share."""
