"""Whole analyses: one series diagnosed, many tested, orders of integration."""
