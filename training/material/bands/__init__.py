"""Renders of whole bands, mixed as records are, with their stems and every label."""
