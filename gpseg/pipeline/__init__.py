"""The public functions, the cached stages that they run, and batches of files."""
