"""What was found: plain, immutable data."""

from volroot.former import former_names

__getattr__ = former_names(__name__)
