"""Is the series explosive for a time?"""

from volroot.models.bubbles import report

__all__ = ["report"]
