"""Null distributions: resampled, simulated or tabulated."""
