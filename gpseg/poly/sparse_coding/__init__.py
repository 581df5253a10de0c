"""Non-negative sparse coding of power spectra (Abdallah and Plumbley, 2004)."""
