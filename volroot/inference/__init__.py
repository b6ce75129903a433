"""Hypotheses, how to draw under each, and the engine that makes p-values."""

from volroot.former import former_names

__getattr__ = former_names(__name__)
