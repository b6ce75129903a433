"""What users can swap: detrending, lag choice, long-run variance and volatility."""

from volroot.former import former_names

__getattr__ = former_names(__name__)
