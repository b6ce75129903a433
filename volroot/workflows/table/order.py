"""The orders of integration that a row of tests allows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

LEVEL = 0.05


class Votes(NamedTuple):
    """Whether each test rejects, by its null hypothesis."""

    unit_root: list[bool]
    stationarity: list[bool]

    @property
    def show_stationarity(self) -> bool:
        """A failure to reject stationarity does not show it, if it stands alone."""
        return (
            any(self.unit_root) and all(self.unit_root) and not any(self.stationarity)
        )

    def show_a_unit_root(self, d: int) -> bool:
        """In differences, a test of stationarity must also speak for a further one."""
        has_evidence = self.stationarity or (self.unit_root and not d)
        return bool(has_evidence) and all(self.stationarity) and not any(self.unit_root)


def allowed_orders(votes: Sequence[Votes]) -> tuple[int, float]:
    """Return the lowest and the highest order, from the votes after d differences."""
    is_open = (d for d, own in enumerate(votes) if not own.show_a_unit_root(d))
    settled = (d for d, own in enumerate(votes) if own.show_stationarity)
    return next(is_open, len(votes)), next(settled, math.inf)


def order_by_stars(votes: Sequence[Votes]) -> int | None:
    """Return the order that a reader would take from the tests of a unit root.

    It is one more than the differences shown if none rejects.
    """
    if not votes[0].unit_root:
        return None
    return next((d for d, own in enumerate(votes) if any(own.unit_root)), len(votes))
