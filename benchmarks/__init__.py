"""Accuracy, speed and memory, beside other programs. `make bench` runs them."""
