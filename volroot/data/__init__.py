"""From what users pass in to a checked series and its deterministic terms."""

from volroot.former import former_names

__getattr__ = former_names(__name__)
