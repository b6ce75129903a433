"""What the tests of cointegration share."""

from __future__ import annotations

from itertools import compress

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import Caveat
from volroot.core.system import SystemTest
from volroot.core.two_step import TwoStepTest
from volroot.data.system import SystemSample
from volroot.exceptions import DataError, warn
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation
from volroot.inference.plan import Plan, check_kept_lags
from volroot.models.cointegration.short_run import SPARE_ROWS, most_lags
from volroot.models.cointegration.system import System
from volroot.numerics.arrays import Array, difference, dot, residualise
from volroot.numerics.filters import bartlett_variance, cumulate
from volroot.numerics.terms import Terms
from volroot.options import check_choice
from volroot.reporting.formats import series_in_words

CRITERIA = {"auto": "chosen", "aic": "AIC", "bic": "BIC"}
# With fewer observations for each series, the bootstrap rejects too often.
ROWS_PER_SERIES = 25
KPSS_5_PERCENT = 0.463
CLEAR_DRIFT, STRONG_MA, OFTEN_HELD = 3.0, -0.45, 0.4


class CointegrationTest(SystemTest, TwoStepTest[System]):
    """A test whose draws keep the short run that is chosen for the data."""

    def _few_rows(self, n: int) -> str:
        return (
            f"{n} observations are few for {self.width} series. Below "
            f"{ROWS_PER_SERIES * self.width}, the test can reject far too often."
        )

    def use_lags(self, rule: LagRule) -> None:
        if isinstance(rule.lags, str):
            check_choice("lags", rule.lags, CRITERIA)
        n, needed = len(self.sample), 2 * self.width + len(self.terms) + SPARE_ROWS + 2
        if n < needed:
            raise DataError(
                f"{self.width} series with these terms need at least {needed} "
                f"observations, and there are {n}."
            )
        if isinstance(self.sample, SystemSample) and n < ROWS_PER_SERIES * self.width:
            warn(self._few_rows(n))
        most = most_lags(rule, n, self.width, len(self.terms) + 1)
        check_kept_lags(most, n, self.width)
        self.rule = rule

    def facts(self, observed: Evaluation) -> dict[str, str]:
        short_run, rule = observed.kept(System).short_run, self.rule
        most = most_lags(rule, len(self.sample), self.width, len(self.terms))
        how = "fixed"
        if isinstance(rule.lags, str):
            how = f"{CRITERIA[rule.lags]}, up to {most}"
        facts = {"Lags": f"{short_run.lags} ({how})"}
        if short_run.theta:
            facts["Moving average"] = (
                f"{short_run.theta:g} in every series, filtered out"
            )
        if short_run.own_thetas is not None:
            names = map(series_in_words, self.sample.name)
            pairs = zip(names, short_run.own_thetas, strict=True)
            own = ", ".join(f"{theta:g} in {name}" for name, theta in pairs if theta)
            facts["In the draws"] = f"a moving average of {own}"
        return facts

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        n = len(self.sample)
        return [self._few_rows(n)] if n < ROWS_PER_SERIES * self.width else []

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        caveats = []
        if observed.kept(System).short_run.theta <= STRONG_MA:
            text = (
                "The moving average means that much of each shock dies out, which is "
                "hard to tell from a relation. To leave it out, use lags='bic'."
            )
            caveats.append(Caveat(text))
        held = np.mean(difference(self.sample.values) == 0, axis=-1)
        if held.max() > OFTEN_HELD:
            name = series_in_words(self.sample.name[held.argmax()])
            text = (
                f"On {held.max():.0%} of the dates {name} is unchanged. Prices that "
                "are carried forward catch up with each other later, which can pass "
                "for a relation. Check this at a lower frequency."
            )
            caveats.append(Caveat(text, on_rejection=True))
        if names := self._named(
            _drift_changes(difference(self.sample.work), self.terms)
        ):
            text = (
                f"The drift of {names} changes over the sample, which can pass for a "
                "relation. Check this with more lags, or with a ramp in the terms."
            )
            caveats.append(Caveat(text, on_rejection=True))
        return caveats

    def _named(self, is_named: Array) -> str:
        return " and ".join(map(series_in_words, compress(self.sample.name, is_named)))

    def _drift_caveat(self, advice: str) -> list[Caveat]:
        """Say so if a series drifts, which the terms do not allow for."""
        steps = difference(self.sample.work)
        means, length = steps.mean(axis=-1), steps.shape[-1]
        variance = bartlett_variance(steps - means[:, None], int(length ** (1 / 3)))
        drifts = np.abs(means) > CLEAR_DRIFT * np.sqrt(variance / length)
        if not (names := self._named(drifts)):
            return []
        text = (
            f"There is a trend in {names}, and none in the deterministic "
            f"terms. That can imitate cointegration, or hide it. {advice}"
        )
        return [Caveat(text), Caveat(text, on_rejection=True)]


def _drift_changes(steps: Array, terms: Terms) -> Array:
    """Return whether the KPSS test rejects a constant mean in each series' changes."""
    length = steps.shape[-1]
    rows = (
        terms.differenced
        if terms.spans(1)
        else np.vstack([terms.differenced, np.ones(length)])
    )
    steps = residualise(steps, rows)
    sums, variance = cumulate(steps), bartlett_variance(steps, int(length ** (1 / 3)))
    return dot(sums, sums) > KPSS_5_PERCENT * length**2 * variance
