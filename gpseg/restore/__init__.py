"""Change-window Gaussian processes (Alvarado and Stowell, 2016): gap filling and fine pitch."""
