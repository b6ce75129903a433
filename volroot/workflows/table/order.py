"""From a row of tests to an order of integration."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from volroot.core.test import HypothesisTest
from volroot.inference.engine import null_of
from volroot.inference.hypotheses import UNIT_ROOT_KIND, Stationarity
from volroot.inference.runner import Runner
from volroot.interface.exceptions import VolrootWarning, each_warning_once
from volroot.workflows.integration.orders import integration_order

LEVEL = 0.05


class Votes(NamedTuple):
    """Whether each test rejects, by its null hypothesis."""

    unit_root: list[bool]
    stationarity: list[bool]

    @property
    def show_stationarity(self) -> bool:
        """A unit root is rejected, and no test speaks against stationarity."""
        return any(self.unit_root) and not any(self.stationarity)

    @property
    def show_a_unit_root(self) -> bool:
        """There are tests, and all of them point to a unit root."""
        has_tests = bool(self.unit_root or self.stationarity)
        return has_tests and all(self.stationarity) and not any(self.unit_root)


def votes_of(pvalues: Mapping[HypothesisTest, float]) -> Votes:
    """Sort the decisions by their null. A test of another question has no vote."""
    votes = Votes([], [])
    for test, pvalue in pvalues.items():
        null = null_of(test)
        if null.kind == UNIT_ROOT_KIND and null.against_reversion:
            votes.unit_root.append(pvalue <= LEVEL)
        elif null.kind == Stationarity.kind:
            votes.stationarity.append(pvalue <= LEVEL)
    return votes


def allowed_orders(votes: Sequence[Votes]) -> tuple[int, float]:
    """Return the lowest and the highest order, from the votes after d differences.

    The votes never force a second difference, which low power would often grant.
    """
    settled = (d for d, own in enumerate(votes) if own.show_stationarity)
    return int(votes[0].show_a_unit_root), next(settled, math.inf)


@each_warning_once(VolrootWarning)
def settled_order(
    votes: Sequence[Votes], level: pd.Series, trend: Any, runner: Runner
) -> tuple[int, tuple[int, float] | None]:
    """Return the order, with the step and the p-value of any test that settled it."""
    lowest, highest = allowed_orders(votes)
    if lowest == highest:
        return lowest, None
    run: dict[str, Any] = {"rng": runner.seed, "n_jobs": runner.n_jobs}
    # Like the table's own tests, it takes any seasons as fixed.
    found = integration_order(level, trend=trend, period=1, progress=False, **run)
    order = int(min(max(lowest, found.order.iloc[0]), highest))
    step = found.steps.get(lowest)
    return order, (lowest, step.first_results.pvalue) if step else None


def order_by_stars(votes: Sequence[Votes]) -> int | None:
    """Return the first difference in which some test rejects a unit root.

    With none, a reader would take a series in levels alone to be I(1).
    """
    rejected = (d for d, own in enumerate(votes) if any(own.unit_root))
    return next(rejected, 1 if len(votes) == 1 and votes[0].unit_root else None)
