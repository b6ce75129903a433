"""The null of no bubble, and its draws."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import UnitRoot
from volroot.inference.processes import Process, SeriesMaker, stationary
from volroot.models.tuning import PUBLISHED
from volroot.numerics.arrays import TINY, Array, lagged, pad_start
from volroot.numerics.filters import ar_filter, recurse
from volroot.numerics.regression import coefficients, driftless_steps, factor
from volroot.numerics.smoothing import pilot_weights


@dataclass(frozen=True)
class NoBubble(UnitRoot):
    """A unit root throughout, with any drift. Every shock gets a sign of its own.

    A bubble is a run of large changes of one sign, and must not be copied whole as
    outliers are.
    """

    statement: str = "The series has a unit root throughout."
    alternative: str = "The series is explosive during one or more periods."
    subject: str = "the absence of explosive periods"
    kind: str = "no bubble"
    against_reversion: bool = False

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        return recurse(pad_start(shocks, 1), [1 + 5 / shocks.shape[-1]])

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        steps = driftless_steps(y, spec.terms)
        order = spec.lag_rule.largest(len(y), len(spec.terms))
        shocks = steps - np.median(steps)
        # Weights taken from the changes play down their runs, and so understate the
        # serial correlation. The second round takes them from the shocks.
        for _ in range(2):
            weights = pilot_weights(shocks)
            mean = np.average(steps, weights=weights**2)
            ar = stationary(_short_run(steps - mean, weights, order))
            shocks = ar_filter(steps - mean, ar)
        scores = weights**2 * shocks / np.sum(weights**2) / (1 - ar.sum())
        drift = mean * _shrinkage(mean**2 / (scores @ scores + TINY))
        return Process(shocks, ar, mean=drift * np.arange(len(y)))


def _short_run(steps: Array, weights: Array, order: int) -> Array:
    """Return the lag coefficients of the changes, apart from any longer run.

    A bubble correlates the changes at all short lags alike. The sum of the next few
    lags takes that up, so that the draws do not learn it as serial correlation.
    """
    reach = order + PUBLISHED.run_lags
    past = lagged(pad_start(steps, reach), reach)[1:]
    lower = factor([past[order:].sum(axis=0)[None], past[:order], steps[None]], weights)
    explained, left = lower[-1, 1:-1], lower[-1, -1]
    f_ratio = len(steps) * (explained @ explained) / (order * left**2 + TINY)
    return coefficients(lower)[1:] * _shrinkage(f_ratio)


def _shrinkage(squared_t: float) -> float:
    """Return the share of an estimate to keep: none, if chance could well explain it.

    Noise in the drift or in the lags makes draws run away, which costs power.
    """
    return math.sqrt(max(1 - PUBLISHED.shrinkage / (squared_t + TINY), 0.0))
