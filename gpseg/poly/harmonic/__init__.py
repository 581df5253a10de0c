"""Bayesian inference in a harmonic sinusoidal model (Vincent and Plumbley, 2008)."""
