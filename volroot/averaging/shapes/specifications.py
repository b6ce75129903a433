"""The deterministic specifications of a series, which the results call its shapes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from volroot.averaging.tuning import SHAPE
from volroot.numerics.arrays import Array

PRIOR_VARIANCES = dict(zip(("slope", "step", "ramp"), SHAPE.variances, strict=True))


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


TERMS = {
    "constant": (),
    "trend": ("slope",),
    "shift": ("step",),
    "trend with a shift": ("slope", "step"),
    "bend": ("slope", "ramp"),
    "bend with a shift": ("slope", "step", "ramp"),
}
SHAPES = {
    name: Shape(name, SHAPE.probabilities[k], SHAPE.smallest_c[k], terms)
    for k, (name, terms) in enumerate(TERMS.items())
}


def break_dates(length: int) -> Array:
    """Return the rows at which a break may fall, in a sample of `length` changes."""
    edge = max(int(SHAPE.trimming * length), 3)
    return np.arange(edge, length - edge + 1)
