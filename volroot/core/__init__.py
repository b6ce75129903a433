"""The bases: tests of a series and of a system, estimators, and their results."""
