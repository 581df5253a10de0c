"""One task over many files: the inputs, the output rules, and the processes that do the work."""
