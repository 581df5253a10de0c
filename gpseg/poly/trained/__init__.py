"""``--method trained``: the default method, with its candidates weighed by a small network."""
