"""Summaries, tables and figures, made from results."""
