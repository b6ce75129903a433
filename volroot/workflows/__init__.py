"""Whole analyses: one series diagnosed, many tested, orders of integration."""

from volroot.former import former_names

__getattr__ = former_names(__name__)
