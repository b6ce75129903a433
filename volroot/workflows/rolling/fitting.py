"""From the tests or estimators of some windows to their rows in the table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from volroot.core.estimator import Estimator, Row, fit_in_a_run
from volroot.core.test import HypothesisTest
from volroot.core.unit_root import UnitRootTest
from volroot.inference.distributions import check_level
from volroot.inference.engine import Inference, Trial, infer_together, start
from volroot.inference.plan import USUAL_DRAWS, Plan, draws_for_tail
from volroot.inference.runner import Runner
from volroot.interface.exceptions import VolrootError, attempt
from volroot.interface.options import inherits, is_ours
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.reporting.estimates import headline_column

# By default a window may make enough draws for so many to lie beyond the level.
TAIL_DRAWS = 20
#: The entry of an estimator's row that names the estimate behind its decision.
HEADLINE = "headline of the window"


class Fit(NamedTuple):
    """A window's `row` in the table, and its `results` if they were wanted."""

    row: dict[str, Any]
    results: Any = None


@dataclass(frozen=True)
class Fitter:
    """The level, and the options of ``fit`` that say how to draw."""

    alpha: float
    named: dict[str, Any]

    def plan(self, test: HypothesisTest) -> Plan:
        count = self.named["n_resamples"]
        if count is None:
            count = max(draws_for_tail(TAIL_DRAWS, self.alpha), USUAL_DRAWS)
        named = self.named | {"n_resamples": count}
        return Plan.read(test.methods, len(test.sample) - 1, **named)

    def __call__(self, models: Sequence[Any], runner: Runner) -> list[Any]:
        """Return each model's `Fit` or error. Only the last fit keeps its results."""
        trials, found = self._batch(models), list[Any]()
        is_last, drawn = True, self._drawn(trials, runner)
        for k, model in reversed([*enumerate(models)]):
            if isinstance(model, Estimator):
                model = attempt(self._of_estimator, model, runner)
            elif isinstance(model, HypothesisTest):
                model = attempt(
                    self._of_test, model, trials.get(k), drawn.get(k), runner, is_last
                )
            if isinstance(model, Fit):
                model, is_last = model if is_last else Fit(model.row), False
            found.append(model)
        return found[::-1]

    def _batch(self, models: Sequence[Any]) -> dict[int, Trial]:
        """Compute the statistics and fit the nulls of like windows at once."""
        places = [k for k, model in enumerate(models) if can_be_batched(model)]
        places = [k for k in places if models[k].terms is models[places[0]].terms]
        if len(places) < 2:
            return {}
        first, y = models[places[0]], np.array([models[k].sample.work for k in places])
        try:
            with np.errstate(all="raise", under="ignore"):
                batch = start(first, self.plan(first), y).prepared()
        except (VolrootError, ArithmeticError, np.linalg.LinAlgError):
            # One window spoilt it, and will say why on its own.
            return {}
        is_finite = np.isfinite(batch.observed.stacked())
        return {
            k: replace(batch.row(row), test=models[k])
            for row, k in enumerate(places)
            if is_finite[row].all()
        }

    def _drawn(self, trials: dict[int, Trial], runner: Runner) -> dict[int, Inference]:
        """Make a named number of draws for several windows at once."""
        listed = [*trials.values()]
        if not (listed and self.named["n_resamples"] and listed[0].plan.is_random):
            return {}
        found = attempt(infer_together, listed, runner)
        return dict(zip(trials, found, strict=True)) if isinstance(found, list) else {}

    def _of_test(
        self,
        test: HypothesisTest,
        trial: Trial | None,
        drawn: Inference | None,
        runner: Runner,
        is_kept: bool,
    ) -> Fit:
        trial = trial or start(test, self.plan(test))
        plan, name = trial.plan, trial.test.statistic
        if plan.is_random and self.named["n_resamples"] is None:
            inference, made = trial.infer_in_rounds(runner, self.alpha)
            trial = replace(trial, plan=replace(plan, n_resamples=made))
        else:
            inference = drawn or trial.infer(runner)
            made = plan.n_resamples * plan.is_random
        distribution, pvalue = inference.distributions[name], inference.pvalue(name)
        if made == plan.n_resamples or not made:
            check_level(self.alpha, distribution, drawn=plan.is_random)
        results, found = None, {}
        if is_kept or not inherits(trial.test, HypothesisTest, "results"):
            results = trial.test._assemble(trial, inference, runner)
            results = replace(results, stopped_early=0 < made < plan.n_resamples)
            found = results._in_a_window()
        row = {
            "statistic": inference.statistics[name],
            "pvalue": pvalue,
            "reject": pvalue <= self.alpha,
            "critical_value": float(distribution.critical_value(self.alpha)),
            **found,
            "lags": results.lags if results else int(trial.observed.lags or 0),
            "nobs": len(test.sample),
            "n_resamples": made,
        }
        return Fit(row, results)

    def _of_estimator(self, estimator: Estimator, runner: Runner) -> Fit:
        is_default = all(value is None for value in self.named.values())
        found = estimator._quick_row(runner, self.alpha) if is_default else None
        results, row, pvalue = found or Row.of(
            fit_in_a_run(estimator, runner, **self.named), self.alpha
        )
        if pvalue is None:
            decision = {"reject": results.reject(self.alpha)}
        else:
            decision = {"pvalue": pvalue, "reject": pvalue <= self.alpha}
        headline = {HEADLINE: headline_column(results, row)}
        return Fit(row | decision | results.counts | headline, results)


def can_be_batched(model: Any) -> bool:
    """Whether a test's statistic reads nothing of its own sample but the terms."""
    if not (isinstance(model, UnitRootTest) and is_ours(type(model))):
        return False
    # The results of others need more than a batch keeps.
    if not (
        inherits(model, HypothesisTest, "results")
        or isinstance(model, LikelihoodRatioTest)
    ):
        return False
    return model.exog is None and not np.ndim(getattr(model, "volatility", 0))
