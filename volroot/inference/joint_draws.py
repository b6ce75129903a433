"""Bootstrap draws for many series at once, with one multiplier per date."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from volroot.inference.distributions import DrawnDistribution, orientation
from volroot.inference.engine import Inference, Replicator, Trial
from volroot.inference.lagged_dependence import (
    lost_correlation,
    unit_shocks,
    with_common_factor,
)
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.numerics.arrays import Array

# Columns that share one pass of the noise; several jobs keep the workers busy.
COLUMNS_PER_JOB = 16
# With more extreme draws than this, further ones would tell little.
FEW_EXTREME = 10


@dataclass(frozen=True, eq=False)
class Column:
    """One series ready for its draws; `dates` are its changes among the frame's."""

    trial: Trial
    replicate: Replicator
    dates: Array

    def oriented(self, inference: Inference) -> Array:
        """Return the statistic followed by its draws, with small values extreme."""
        name = self.trial.test.statistic
        drawn = inference.distributions[name]
        assert isinstance(drawn, DrawnDistribution)
        sign = orientation(drawn.tail)
        return sign * np.append(inference.statistics[name], drawn.draws)


def _on_shared_noise(columns: list[Column], noise: Array) -> Array:
    return np.hstack([c.replicate(noise.take(c.dates, axis=1)) for c in columns])


@dataclass(frozen=True, eq=False)
class JointDraws:
    """Draws for the columns of a frame with `length` changes."""

    columns: Mapping[Any, Column]
    length: int
    runner: Runner

    def draw(self, plan: Plan, names: list[Any], stream: int = 0) -> dict[Any, Array]:
        """Return the draws of some columns. Each `stream` has noise of its own."""
        groups = [
            [self.columns[name] for name in names[k : k + COLUMNS_PER_JOB]]
            for k in range(0, len(names), COLUMNS_PER_JOB)
        ]
        plan = replace(
            plan,
            relative_cost=max(
                c.trial.plan.relative_cost for c in self.columns.values()
            ),
        )
        key = (stream,) if stream else ()
        jobs = [
            plan.job(partial(_on_shared_noise, g), self.length, key) for g in groups
        ]
        table = np.hstack([np.concatenate(part) for part in self.runner.run(jobs)])
        widths = [len(self.columns[name].trial.observed.statistics) for name in names]
        return dict(zip(names, np.hsplit(table, np.cumsum(widths)[:-1]), strict=True))

    def pool(self, draws: Mapping[Any, Array]) -> dict[Any, Inference]:
        trials = {name: self.columns[name].trial for name in draws}
        return {k: t.test.pool(t.observed, draws[k]) for k, t in trials.items()}

    def infer(self, plan: Plan, most: int) -> tuple[dict[Any, Inference], Array]:
        """Return each column's inference, and the statistics above the shared draws.

        Columns near the smallest p-value are brought up to `most` draws.
        """
        draws = self.draw(plan, list(self.columns))
        inferences = self.pool(draws)
        joint = np.column_stack(
            [self.columns[k].oriented(v) for k, v in inferences.items()]
        )
        few = (joint[1:] <= joint[0]).sum(axis=0) < FEW_EXTREME
        near = list(compress(draws, few))
        if near and most > plan.n_resamples:
            more = self.draw(
                replace(plan, n_resamples=most - plan.n_resamples), near, 1
            )
            inferences |= self.pool({k: np.vstack([draws[k], more[k]]) for k in near})
        return inferences, joint

    def with_lagged_dependence(self, joint: Array, length: int) -> Array:
        """Add to the joint draws the dependence that the columns have at lags."""
        shocks = np.zeros((len(self.columns), self.length))
        for row, column in zip(shocks, self.columns.values(), strict=True):
            row[column.dates] = unit_shocks(column.trial.y, column.trial.spec.terms)
        lost = lost_correlation(shocks, length)
        return with_common_factor(joint, lost, self.runner.seed)
