"""Changes of trend: piecewise lines with restored Brownian errors (thesis, 2.4)."""
