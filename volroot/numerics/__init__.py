"""Arithmetic on batches of series, with time last: all the tuning for speed."""
