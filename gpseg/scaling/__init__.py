"""Time and pitch scaling that keeps attacks sharp (Thornburg, 2005, chapter 2)."""
