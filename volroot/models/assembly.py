"""From a finished trial to the results that users get."""

from __future__ import annotations

from collections.abc import Mapping
from functools import singledispatch
from typing import Any, ClassVar, Protocol, cast

import numpy as np

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.exceptions import warn
from volroot.inference.distributions import Distribution, DrawnDistribution
from volroot.inference.engine import Inference, Testable, Trial, null_of
from volroot.inference.evaluation import Evaluation
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.results.results import Doubt, Fitted, UnitRootResults, Wording

NOT_ROBUST = (
    "The asymptotic p-value assumes constant variance and is not valid when "
    "volatility changes; method='bootstrap' is."
)


class Described(Testable, Protocol):
    """The hooks by which a test words its results; `HypothesisTest` documents them."""

    title: ClassVar[str]
    limit_is_robust: ClassVar[bool]
    labels: Mapping[str, str]

    def facts(self, observed: Evaluation) -> dict[str, str]: ...
    def notes(self, observed: Evaluation, method: str) -> list[str]: ...
    def doubts(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Doubt]: ...
    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression | None: ...
    def results(self, observed: Evaluation, **fields: Any) -> UnitRootResults: ...


@singledispatch
def assemble(trial: Trial, inference: Inference, runner: Runner) -> UnitRootResults:
    """Return the results of a test on its own series."""
    test, observed = cast(Described, trial.test), trial.observed
    return test.results(
        observed,
        statistic=inference.statistics[test.statistic],
        pvalue=inference.pvalue(test.statistic),
        statistic_name=test.statistic,
        lags=int(observed.lags or 0),
        method=trial.plan.method,
        seed=runner.seed if trial.plan.is_random else None,
        _statistics=inference.statistics,
        _distributions=inference.distributions,
        _sample=test.sample,
        _wording=_wording(test, trial, inference, runner),
        _fitted=Fitted(
            observed.detrended,
            observed.volatility,
            trial.spec.increments(trial.y, observed.lags),
            test.auxiliary(observed),
        ),
    )


def _wording(
    test: Described, trial: Trial, inference: Inference, runner: Runner
) -> Wording:
    observed, plan, spec = trial.observed, trial.plan, trial.spec
    distribution, season = inference.distributions[test.statistic], test.sample.season
    facts = test.facts(observed)
    if observed.lags is not None:
        rule = spec.lag_rule.describe(spec.nobs, len(spec.terms))
        facts.setdefault("Lags", f"{observed.lags} ({rule})")
    facts["Method"] = plan.describe(runner, inference.block_sizes)
    notes = test.notes(observed, plan.method)
    if plan.method == "asymptotic" and not test.limit_is_robust:
        notes.append(NOT_ROBUST)
    if isinstance(distribution, DrawnDistribution):
        draws = distribution.draws
        if failed := np.sum(~np.isfinite(draws)):
            notes.append(
                f"{failed} of {len(draws)} draws were degenerate. They count "
                "as extreme, which raises the p-value."
            )
            warn(notes[-1])
    return Wording(
        test.title,
        *null_of(test).wording(spec.terms),
        tuple(facts.items()),
        tuple(notes),
        tuple(test.doubts(observed, distribution, plan)),
        () if season is None else (season.advice(),),
        tuple(test.labels.items()),
    )
