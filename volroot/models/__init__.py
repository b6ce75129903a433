"""The base of every test, then a folder for each question."""

from volroot.former import former_names

__getattr__ = former_names(__name__)
