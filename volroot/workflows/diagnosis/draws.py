"""How many draws each calculation in a diagnosis gets."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from volroot.core.test import HypothesisTest
from volroot.inference.evaluation import Evaluation
from volroot.inference.plan import FEWEST_DRAWS, MOST_DRAWS, USUAL_DRAWS, Method
from volroot.inference.runner import Runner
from volroot.models.persistence.inversion import SCORE_GAP, WIDE_GAP
from volroot.models.persistence.persistence import Persistence
from volroot.models.persistence.results import PersistenceResults
from volroot.workflows.diagnosis.tuning import DIAGNOSIS


@dataclass(frozen=True)
class Draws:
    """A number that the user named is made in full. Without one, few may do."""

    named: int | None
    alpha: float
    runner: Runner

    @property
    def _enough(self) -> int:
        needed = math.ceil(DIAGNOSIS.tail_draws / self.alpha - 1e-9) - 1
        return min(max(needed, FEWEST_DRAWS), MOST_DRAWS)

    @property
    def _most(self) -> int:
        return self.named or max(self._enough, USUAL_DRAWS)

    def fit(
        self,
        test: HypothesisTest,
        method: Method | None = None,
        observed: Evaluation | None = None,
    ) -> Any:
        """Fit a test: by its default method in rounds, unless a number was named."""
        runner = self.runner
        if self.named is None and method is None:
            return test._fit_in_rounds(runner, self.alpha, self._most, observed)
        return test.fit(
            method=method,
            n_resamples=self._most,
            rng=runner.seed,
            n_jobs=runner.n_jobs,
            progress=runner.progress,
        )

    def estimate(self, model: Persistence) -> PersistenceResults:
        """Fit an estimator, on a coarser grid of sums unless a number was named."""
        plan = model._plan(self.named or min(self._enough, USUAL_DRAWS))
        return model._fit(plan, self.runner, SCORE_GAP if self.named else WIDE_GAP)

    def half_life(self, model: Persistence) -> float:
        return model._half_life(model._plan(self.named or FEWEST_DRAWS), self.runner)
