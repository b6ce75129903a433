"""Does the series have a unit root, or does it revert?"""

from volroot.models.unit_root import report

__all__ = ["report"]
