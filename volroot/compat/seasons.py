"""How a seasonal unit root test that was stored before 0.5 chooses its model."""

from __future__ import annotations

import copyreg

from volroot import storage
from volroot.inference.evaluation import Specification
from volroot.models.seasons.shifts import LevelShift
from volroot.models.seasons.short_run import SeasonalChoice, moving_average_criteria
from volroot.numerics.arrays import Array

FIXED_SEASONS_COST = 5.5


class FormerChoice(SeasonalChoice):
    def shifts(self, y: Array, spec: Specification) -> list[LevelShift]:
        return []

    def criteria(self, x: Array, spec: Specification, weights: Array) -> Array:
        if spec.lag_rule.lags != "auto":
            return super().criteria(x, spec, weights)
        period, most = self.period, self.most
        first_cycle = weights[most : most + period] ** -2
        return moving_average_criteria(
            x,
            period,
            most,
            weights,
            self.bound,
            fixed_cost=FIXED_SEASONS_COST,
            before=first_cycle,
        )


copyreg.pickle(FormerChoice, storage.reduce)
