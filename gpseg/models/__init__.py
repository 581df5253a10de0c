"""Spectra, determinants, energies and priors, as pure functions of arrays."""
