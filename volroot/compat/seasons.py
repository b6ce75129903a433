"""How a seasonal unit root test that was stored before 0.5 chooses its model."""

from __future__ import annotations

from volroot.inference.evaluation import Specification
from volroot.models.seasons import short_run
from volroot.numerics.arrays import Array

FIXED_SEASONS_COST = 5.5


def former_criteria(
    x: Array, period: int, spec: Specification, weights: Array, bound: float
) -> Array:
    if spec.lag_rule.lags != "auto":
        return short_run.short_run_criteria(x, period, spec, weights, bound)
    most = short_run.most_lags(spec.lag_rule, len(x), period, len(spec.terms))
    first_cycle = weights[most : most + period] ** -2
    return short_run.moving_average_criteria(
        x, period, most, weights, bound, FIXED_SEASONS_COST, first_cycle
    )
