"""Reading tables and TextGrids, and writing formants and trends as tables."""
