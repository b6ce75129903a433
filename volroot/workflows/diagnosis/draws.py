"""How many draws each calculation in a diagnosis gets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from volroot.core.test import HypothesisTest
from volroot.inference.evaluation import Evaluation
from volroot.inference.plan import FEWEST_DRAWS, USUAL_DRAWS, Method, draws_for_tail
from volroot.inference.runner import Runner
from volroot.models.persistence.persistence import Persistence
from volroot.models.persistence.results import PersistenceResults
from volroot.workflows.diagnosis.tuning import DIAGNOSIS

# A median takes fewer draws than the ends of an interval.
MEDIAN_DRAWS = 199


@dataclass(frozen=True)
class Draws:
    """A number that the user named is made in full. Without one, few may do."""

    named: int | None
    alpha: float
    runner: Runner

    def most(self, length: int) -> int:
        """Return the most draws of a test, which are fewer for a very long series."""
        usual = max(draws_for_tail(DIAGNOSIS.tail_draws, self.alpha), USUAL_DRAWS)
        affordable = DIAGNOSIS.most_values // length // 100 * 100 - 1
        least = draws_for_tail(DIAGNOSIS.tail_draws // 2, self.alpha)
        return self.named or max(min(usual, affordable), least)

    def fit(
        self,
        test: HypothesisTest,
        method: Method | None = None,
        observed: Evaluation | None = None,
    ) -> Any:
        """Fit a test in rounds, unless a number was named."""
        runner, most = self.runner, self.most(len(test.sample))
        if self.named is None and method is None:
            return test._fit_in_rounds(runner, self.alpha, most, observed)
        return test.fit(
            method=method,
            n_resamples=most,
            rng=runner.seed,
            n_jobs=runner.n_jobs,
            progress=runner.progress,
        )

    def estimate(self, model: Persistence) -> PersistenceResults:
        """Return results that are sure to hold the half-life, but not its interval."""
        if self.named:
            return model._fit(model._plan(self.named), self.runner)
        return model._quick_estimate(model._plan(MEDIAN_DRAWS), self.runner)

    def with_interval(
        self, model: Persistence, estimate: PersistenceResults
    ) -> PersistenceResults:
        """Return the whole results, with the same half-life."""
        if self.named:
            return estimate
        count = min(
            draws_for_tail(DIAGNOSIS.tail_draws, self.alpha), self.most(estimate.nobs)
        )
        plan = model._plan(min(count, USUAL_DRAWS))
        return model._quick_fit(plan, self.runner, estimate)

    def half_life(self, model: Persistence) -> float:
        plan = model._plan(self.named or FEWEST_DRAWS)
        return model._quick_estimate(plan, self.runner).half_life
