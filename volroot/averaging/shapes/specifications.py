"""The shapes that the mean of a series may have, and their priors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.numerics.arrays import Array

# The prior variance of each term's coefficient, in typical shock variances.
PRIOR_VARIANCES = {"slope": 0.25, "step": 16.0, "ramp": 0.25}
TRIMMING = 0.1


@dataclass(frozen=True)
class Shape:
    """A constant and further `terms`. Reversion is no slower than `smallest_c` / T."""

    name: str
    prior: float
    smallest_c: float
    terms: tuple[str, ...] = ()

    @property
    def trends(self) -> bool:
        return "slope" in self.terms

    @property
    def is_broken(self) -> bool:
        return "step" in self.terms or "ramp" in self.terms

    def with_priors(self, pivots: list[Array]) -> list[tuple[Array, float]]:
        """Return the pivot of each term beside the prior variance of its slope."""
        return [
            (p, PRIOR_VARIANCES[t]) for p, t in zip(pivots, self.terms, strict=True)
        ]

    def columns(self, n: int, date: int) -> dict[str, Array]:
        """Return the terms in levels. `date` is the first row on a new level."""
        time = np.arange(float(n))
        paths = {
            "slope": time,
            "step": 1.0 * (time >= date),
            "ramp": np.maximum(time - date, 0),
        }
        return {term: paths[term] for term in self.terms}


SHAPES = {
    shape.name: shape
    for shape in (
        Shape("constant", 0.25, 7.0),
        Shape("trend", 0.35, 9.5, ("slope",)),
        Shape("shift", 0.10, 9.5, ("step",)),
        Shape("trend with a shift", 0.05, 13.0, ("slope", "step")),
        Shape("bend", 0.20, 13.0, ("slope", "ramp")),
        Shape("bend with a shift", 0.05, 13.0, ("slope", "step", "ramp")),
    )
}


def break_dates(length: int) -> Array:
    """Return the rows at which a break may fall, in a sample of `length` changes."""
    edge = max(int(TRIMMING * length), 3)
    return np.arange(edge, length - edge + 1)
