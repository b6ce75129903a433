"""Is the autoregressive root fixed, or random?"""

from volroot.models.random_root import report

__all__ = ["report"]
