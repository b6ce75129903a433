"""Hypotheses, how to draw under each, and the engine that makes p-values."""
