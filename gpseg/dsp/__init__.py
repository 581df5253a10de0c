"""Signal processing that more than one job needs, as functions of arrays and signals."""
