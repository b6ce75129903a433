"""Bootstrap draws for many series at once, with one multiplier per date."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from volroot.inference.distributions import DrawnDistribution, orientation
from volroot.inference.engine import Inference, Replicator, Trial, start
from volroot.inference.evaluation import Evaluation
from volroot.inference.lagged_dependence import (
    lost_correlation,
    unit_shocks,
    with_common_factor,
)
from volroot.inference.plan import Plan
from volroot.inference.runner import Meter, Runner
from volroot.interface.exceptions import VolrootError
from volroot.numerics.arrays import Array
from volroot.workflows.multiple.rounds import Rounds

# The share of a column's work that is done after its first round, and after its last.
FIRST_SHARE, DRAWN_SHARE = 0.6, 0.85


@dataclass(frozen=True, eq=False)
class Column:
    """A test of one series, with the places of its changes among the frame's.

    Its process is fitted anew in each round, being far larger than the series.
    """

    test: Any
    dates: Array
    observed: Evaluation | None = None

    def trial(self, plan: Plan) -> Trial:
        y = None if self.observed is None else self.test.sample.work
        return start(self.test, plan, y, self.observed)

    def oriented(self, inference: Inference) -> Array:
        """Return the statistic followed by its draws, with small values extreme."""
        name = self.test.statistic
        drawn = inference.distributions[name]
        assert isinstance(drawn, DrawnDistribution)
        sign = orientation(drawn.tail)
        return sign * np.append(
            drawn.as_ranked(inference.statistics[name]), drawn.draws
        )


def _at_dates(replicate: Replicator, dates: Array, noise: Array) -> Array:
    return replicate(noise.take(dates, axis=1))


def _draw_column(
    plan: Plan,
    length: int,
    number: int,
    with_shocks: bool,
    column: Column,
    runner: Runner,
) -> tuple[Evaluation | None, Array, Array | None]:
    """Return the draws of one round, and from the first what was observed."""
    trial = column.trial(plan)
    replicate = partial(_at_dates, trial.replicator(), column.dates)
    draws = runner.collect(plan.job(replicate, length, (number,) if number else ()))
    shocks = unit_shocks(trial.y, trial.spec.terms) if with_shocks else None
    return None if number else trial.observed, draws, shocks


@dataclass(eq=False)
class JointDraws:
    """Draws for the columns of a frame with `length` changes.

    A column whose test fails moves from `columns` to `errors`.
    """

    columns: dict[Any, Column]
    length: int
    runner: Runner
    meter: Meter
    #: Whether :meth:`with_lagged_dependence` will be called.
    keeps_shocks: bool = False
    errors: dict[Any, VolrootError] = field(default_factory=dict)
    _shocks: dict[Any, Array] = field(default_factory=dict)

    def draw(self, plan: Plan, names: list[Any], number: int = 0) -> dict[Any, Array]:
        """Return the draws of some columns. Each round has noise of its own."""
        with_shocks = self.keeps_shocks and not number
        step = partial(_draw_column, plan, self.length, number, with_shocks)
        share = (DRAWN_SHARE - FIRST_SHARE) / 2**number if number else FIRST_SHARE
        chosen, draws = {name: self.columns[name] for name in names}, {}
        outputs = self.runner.for_each(step, chosen, self.meter, share)
        for name, found in outputs.items():
            if isinstance(found, VolrootError):
                if number:
                    raise found
                self.errors[name] = found
                del self.columns[name]
                continue
            observed, draws[name], shocks = found
            if not number:
                self.columns[name] = replace(chosen[name], observed=observed)
                self._shocks[name] = shocks
        return draws

    def pool(self, draws: Mapping[Any, Array]) -> dict[Any, Inference]:
        columns = {name: self.columns[name] for name in draws}
        return {k: c.test.pool(c.observed, draws[k]) for k, c in columns.items()}

    def infer(self, plan: Plan, rounds: Rounds) -> tuple[dict[Any, Inference], Array]:
        """Return each column's inference, and the statistics above the shared draws."""
        # Chunks of one size give every column the same noise.
        cost = max(c.test._adapted.relative_cost for c in self.columns.values())
        plan = replace(plan, n_resamples=rounds.first, relative_cost=cost)
        draws = self.draw(plan, list(self.columns))
        inferences, names = self.pool(draws), list(draws)
        joint = np.empty((rounds.first + 1, len(names)))
        for k, name in enumerate(names):
            joint[:, k] = self.columns[name].oriented(inferences[name])

        def pvalues_of(names: list[Any]) -> list[float]:
            return [inferences[k].pvalue(self.columns[k].test.statistic) for k in names]

        pvalues, made, number = np.array(pvalues_of(names)), rounds.first, 0
        is_open = rounds.is_open(pvalues, made)
        while (total := rounds.next_total(pvalues, is_open, made)) > made:
            number, going_on = number + 1, list(compress(names, is_open))
            more = self.draw(replace(plan, n_resamples=total - made), going_on, number)
            draws = {
                name: np.vstack([draws[name], more.pop(name)]) for name in going_on
            }
            inferences |= self.pool(draws)
            pvalues[is_open], made = pvalues_of(going_on), total
            is_open &= rounds.is_open(pvalues, made)
        return inferences, joint

    def with_lagged_dependence(self, joint: Array, length: int) -> Array:
        """Add to the joint draws the dependence that the columns have at lags."""
        shocks = np.zeros((len(self.columns), self.length))
        for row, (name, column) in zip(shocks, self.columns.items(), strict=True):
            row[column.dates] = self._shocks[name]
        lost = lost_correlation(shocks, length)
        return with_common_factor(joint, lost, self.runner.seed)
