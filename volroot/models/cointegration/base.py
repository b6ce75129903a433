"""What the tests of several series at once share."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np

from volroot.components.lags import LagRule
from volroot.data.sample import MIN_POINTS, NoData, empty_sample
from volroot.data.system import SystemSample, read_system
from volroot.data.values import MAX_POINTS
from volroot.exceptions import DataError, OptionError, each_warning_once, warn
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.plan import Plan, check_kept_lags
from volroot.models.base import HypothesisTest
from volroot.models.cointegration.short_run import SPARE_ROWS, most_lags
from volroot.models.cointegration.system import system_of
from volroot.numerics.arrays import Array, difference, dot
from volroot.numerics.filters import bartlett_variance
from volroot.options import check_choice, check_integer
from volroot.results.results import Caveat

Test = TypeVar("Test", bound="SystemTest")
MOST_SERIES = 12
CRITERIA = ("auto", "aic", "bic")
# With fewer observations for each series, the bootstrap rejects too often.
ROWS_PER_SERIES = 25
CLEAR_DRIFT, STRONG_MA = 3.0, -0.45


def read_series(frame: Any, trend: str, exog: Any, missing: str, time: Any) -> Any:
    """Return the sample of a frame, or an empty one for a template."""
    if isinstance(frame, NoData):
        return empty_sample(frame.nobs, trend, exog, missing)
    return read_system(frame, trend, exog, missing, time)


class SystemTest(HypothesisTest):
    """A test of `width` series, whose `compute` takes arrays of shape (..., p, n)."""

    width: int
    _unlisted = HypothesisTest._unlisted | {"width"}

    def _use_series(self, frame: Any, sample: Any) -> None:
        self.width = frame.width if isinstance(frame, NoData) else len(sample.columns)
        name, width = type(self).__name__, self.width
        if not 2 <= width <= MOST_SERIES:
            advice = (
                "For one series use LikelihoodRatioTest."
                if width < 2
                else "To search many series for pairs, use screen_pairs."
            )
            raise DataError(
                f"{name} takes 2 to {MOST_SERIES} series, not {width}. {advice}"
            )
        n, needed = len(sample), 2 * width + len(sample.terms) + SPARE_ROWS + 2
        if n < needed:
            raise DataError(
                f"{width} series with these terms need at least {needed} observations, "
                f"and there are {n}."
            )
        if isinstance(sample, SystemSample):
            _refuse_collinear(sample)
            if n < ROWS_PER_SERIES * width:
                warn(self._few_rows(n))

    def _few_rows(self, n: int) -> str:
        return (
            f"{n} observations are few for {self.width} series. Below "
            f"{ROWS_PER_SERIES * self.width}, the test can reject far too often."
        )

    def use_lags(self, rule: LagRule) -> None:
        if isinstance(rule.lags, str):
            check_choice("lags", rule.lags, CRITERIA)
        n = len(self.sample)
        most = most_lags(rule, n, self.width, len(self.terms) + 1)
        check_kept_lags(most, n, self.width)
        self.rule = rule

    @classmethod
    def template(cls: type[Test], nobs: int, *, width: int = 2, **options: Any) -> Test:
        """Build the test with no data, to evaluate batches (..., `width`, `nobs`)."""
        nobs = check_integer("nobs", nobs, MIN_POINTS, MAX_POINTS)
        return cls(NoData(nobs, check_integer("width", width, 1)), **options)

    @classmethod
    def from_formula(
        cls: type[Test],
        formula: str,
        data: Any,
        *,
        time: Any = None,
        subset: Any = None,
        **options: Any,
    ) -> Test:
        """Build it from a patsy formula such as ``"np.log(a) ~ b + c + trend"``.

        Terms made from numeric columns are series, like the left side. Dummies,
        categories and calendar terms such as ``seasonal()`` are deterministic. The
        arguments are those of :meth:`HypothesisTest.from_formula`.
        """
        from patsy import EvalEnvironment

        from volroot.data.formulas.reading import read_regression_formula

        if {"trend", "exog"} & options.keys():
            raise OptionError("With a formula, trend and exog go right of the '~'.")
        caller, missing = EvalEnvironment.capture(1), options.get("missing", "trim")
        with each_warning_once():
            panel, trend, exog = read_regression_formula(
                formula, data, time=time, subset=subset, missing=missing, caller=caller
            )
            return cls(panel, trend=trend, exog=exog, **options)

    def _of_one(self, y: Array, spec: Specification) -> Evaluation:
        """Choose the short run of one system (p, n), and return its statistics."""
        raise NotImplementedError

    def _of_draws(self, x: Array, spec: Specification) -> dict[str, Array]:
        """Return the statistics of draws (B, p, n), under what the data chose."""
        raise NotImplementedError

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        if spec.is_draw:
            return Evaluation(self._of_draws(y, spec))
        if y.ndim == 2:
            return self._of_one(y, spec)
        return Evaluation.of_rows([self.compute(system, spec) for system in y])

    def facts(self, observed: Evaluation) -> dict[str, str]:
        short_run, rule = system_of(observed).short_run, self.rule
        most = most_lags(rule, len(self.sample), self.width, len(self.terms))
        how = "fixed"
        if isinstance(rule.lags, str):
            criterion = {"a": "AIC", "b": "BIC"}.get(rule.lags[-3], "")
            how = f"{criterion if rule.lags != 'auto' else 'chosen'}, up to {most}"
        facts = {"Lags": f"{short_run.lags} ({how})"}
        if short_run.theta:
            facts["Moving average"] = (
                f"{short_run.theta:g} in every series, filtered out"
            )
        if short_run.own_thetas is not None:
            pairs = zip(self.sample.name, short_run.own_thetas, strict=True)
            own = ", ".join(f"{theta:g} in {name}" for name, theta in pairs if theta)
            facts["In the draws"] = f"a moving average of {own}"
        return facts

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        n = len(self.sample)
        return [self._few_rows(n)] if n < ROWS_PER_SERIES * self.width else []

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        if system_of(observed).short_run.theta > STRONG_MA:
            return []
        text = (
            "The moving average means that much of each shock dies out, which is hard "
            "to tell from a relation. To leave it out, use lags='bic'."
        )
        return [Caveat(text)]

    def _drift_caveat(self, advice: str) -> list[Caveat]:
        """Say so if a series drifts, which the terms do not allow for."""
        steps = difference(self.sample.work)
        means, length = steps.mean(axis=-1), steps.shape[-1]
        variance = bartlett_variance(steps - means[:, None], int(length ** (1 / 3)))
        drifts = np.abs(means) > CLEAR_DRIFT * np.sqrt(variance / length)
        names = [
            str(n) for n, clear in zip(self.sample.name, drifts, strict=True) if clear
        ]
        if not names:
            return []
        text = (
            f"There is a trend in {', '.join(names)}, and none in the deterministic "
            f"terms. That can imitate cointegration, or hide it. {advice}"
        )
        return [Caveat(text), Caveat(text, on_rejection=True)]


def _refuse_collinear(sample: SystemSample) -> None:
    steps = difference(sample.work)
    steps = steps / np.sqrt(dot(steps, steps))[:, None]
    mixes, sizes, _ = np.linalg.svd(steps, full_matrices=False)
    if sizes[-1] < 1e-6:
        names = [
            repr(n)
            for n, m in zip(sample.name, mixes[:, -1], strict=True)
            if abs(m) > 1e-4
        ]
        raise DataError(
            f"The series {', '.join(names)} are collinear: one is an exact combination "
            "of the others and the deterministic terms. Leave it out."
        )
