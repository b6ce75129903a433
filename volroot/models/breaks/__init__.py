"""Is there a unit root, if the trend may break at an unknown date?"""

from volroot.models.breaks import report

__all__ = ["report"]
