"""Formulas. They need patsy, so nothing imports them until one is read."""
