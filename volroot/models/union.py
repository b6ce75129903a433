"""A union of tests on shared bootstrap draws."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from volroot.arrays import Array
from volroot.components.lags import LagRule, Lags
from volroot.data.sample import Missing
from volroot.data.terms import TRENDS, Trend
from volroot.exceptions import OptionError, SeasonalityWarning, each_warning_once
from volroot.inference.distributions import DrawnNull, Null, common_scale, orientation
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.models.adaptive import AdaptiveTest
from volroot.models.adf import ADFTest
from volroot.models.base import Inference, Replicator, UnitRootTest
from volroot.models.evaluation import Evaluation
from volroot.results.results import Doubt, UnitRootResults
from volroot.results.union import UnionResults

DEFAULT_TRENDS = {"n": ("n", "c"), "c": ("c", "ct"), "ct": ("ct",), "ctt": ("ctt",)}


class UnionTest(UnitRootTest):
    r"""Reject if any of several tests does, at the right overall level.

    Parameters
    ----------
    endog, trend, exog, missing
        See :class:`UnitRootTest`.
    statistic : {"union"}
    tests : list or dict, optional
        The tests to combine: classes, ``(class, options)`` pairs, or tests built
        on the same series. The keys of a dict label them. By default
        :class:`AdaptiveTest`, which is best when the series starts near its
        mean, and :class:`ADFTest`, which is best when it starts far from it.
        With ``trend="c"`` both are run with and without a linear trend, and with
        ``trend="n"`` with and without a constant.
    lags, max_lags
        For the default tests, as in :class:`ADFTest`.

    Notes
    -----
    With :math:`p_i` the bootstrap p-value of test i on its own,

    .. math:: U = \min_i \Phi^{-1}(p_i),

    after a continuity correction that also breaks ties between the tests.
    All tests share the multipliers, so the draws of U carry their dependence.

    References
    ----------
    After Smeekes and Taylor (2012).

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.UnionTest(macro["tbilrate"]).fit(rng=0)
    >>> len(res.components)
    4
    >>> pair = [vr.AdaptiveTest, (vr.MTest, {"detrend": "ols"})]
    >>> res = vr.UnionTest(macro["tbilrate"], tests=pair).fit(rng=0)
    """

    title = "Union of unit root tests"
    tails = {"union": "lower"}
    methods = ("bootstrap",)
    pools_draws = True

    @each_warning_once()
    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        statistic: str = "union",
        missing: Missing = "trim",
        tests: Sequence[Any] | Mapping[str, Any] | None = None,
        lags: Lags = "auto",
        max_lags: int | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        # The tests may differ in their terms, so none are taken out beforehand.
        self.sample = replace(self.sample, work=self.sample.values / self.sample.scale)
        if tests is None:
            tests = [
                (test, {"trend": kind, "lags": lags, "max_lags": max_lags})
                for test in (AdaptiveTest, ADFTest)
                for kind in DEFAULT_TRENDS[trend]
                if kind == trend or not self.terms.spans(TRENDS.index(kind) - 1)
            ]
        elif not LagRule(lags, max_lags).is_default:
            raise OptionError("With tests given, set lags in each test's own options.")
        if not isinstance(tests, (list, tuple, Mapping)) or not tests:
            raise OptionError("tests must be a list or dict of one or more tests.")
        shared = {"trend": trend, "exog": exog, "missing": missing}
        named = (
            tests.items() if isinstance(tests, Mapping) else [(None, t) for t in tests]
        )
        self.tests: dict[str, UnitRootTest] = {}
        for label, entry in named:
            with each_warning_once(SeasonalityWarning):
                test = self._build(entry, endog, shared)
            name = type(test).__name__.removesuffix("Test")
            label = str(
                label or f"{name} {test.statistic} ({test.terms.kind or 'exog'})"
            )
            taken = label in self.tests or label == "union"
            self.tests[f"{label} {len(self.tests) + 1}" if taken else label] = test

    def _build(self, entry: Any, endog: Any, shared: dict[str, Any]) -> UnitRootTest:
        test, options = entry if isinstance(entry, tuple) else (entry, {})
        if callable(test):
            test = test(endog, **{**shared, **getattr(test, "keywords", {}), **options})
        if not isinstance(test, UnitRootTest) or test.pools_draws:
            raise OptionError(f"{entry!r} is not a single unit root test.")
        if "bootstrap" not in test.methods:
            raise OptionError(f"{type(test).__name__} has no bootstrap to share.")
        if not np.array_equal(test.sample.values, self.sample.values):
            raise OptionError(f"{test!r} was built on another series or sample.")
        return test

    def _seen_by(self, test: UnitRootTest, y: Array) -> Array:
        return test.terms.clear(y) * (self.sample.scale / test.sample.scale)

    def evaluate(self, y: Array) -> Evaluation:
        tests = self.tests.values()
        parts = tuple(test.evaluate(self._seen_by(test, y)) for test in tests)
        statistics = {
            label: part.statistics[test.statistic]
            for (label, test), part in zip(self.tests.items(), parts, strict=True)
        }
        return Evaluation(statistics, parts=parts)

    def bootstrap(self, y: Array, observed: Evaluation, plan: Plan) -> Replicator:
        return partial(
            _headlines,
            [
                (
                    test.bootstrap(self._seen_by(test, y), part, plan),
                    list(part.statistics).index(test.statistic),
                )
                for test, part in zip(self.tests.values(), observed.parts, strict=True)
            ],
        )

    def _with_fits(self, y: Array, observed: Evaluation, plan: Plan) -> Evaluation:
        pairs = zip(self.tests.values(), observed.parts, strict=True)
        parts = (t._with_fits(self._seen_by(t, y), part, plan) for t, part in pairs)
        return replace(observed, parts=tuple(parts))

    def pool(self, observed: Evaluation, draws: Array) -> Inference:
        tails = {
            label: test.tails[test.statistic] for label, test in self.tests.items()
        }
        signs = [orientation(tail) for tail in tails.values()]
        union = common_scale(np.vstack([observed.stacked(), draws]) * signs).min(axis=1)
        statistics = {"union": float(union[0])}
        nulls: dict[str, Null] = {"union": DrawnNull(union[1:], "lower")}
        for column, (label, tail) in enumerate(tails.items()):
            statistics[label] = float(observed.statistics[label])
            nulls[label] = DrawnNull(draws[:, column].copy(), tail)
        return Inference(statistics, nulls)

    def hypotheses(self) -> tuple[str, str, str]:
        null, alternative, subject = super().hypotheses()
        if any(test.terms.names != self.terms.names for test in self.tests.values()):
            alternative = "The series reverts to the terms of one of the tests."
        return null, alternative, subject

    def facts(self, observed: Evaluation) -> dict[str, str]:
        lags = ", ".join(str(int(part.lags or 0)) for part in observed.parts)
        return {"Lags": f"{lags} (in the order of the tests below)"}

    def report(
        self, observed: Evaluation, inference: Inference, plan: Plan, runner: Runner
    ) -> UnitRootResults:
        results = super().report(observed, inference, plan, runner)
        parts = zip(self.tests.items(), observed.parts, strict=True)
        # A test's own p-value counts once for every test in the union.
        shorter = [
            (doubt.pvalue * len(self.tests), doubt.text)
            for (label, test), part in parts
            if results.pvalue > 0.01
            for doubt in test.doubts(part, inference.nulls[label], plan)
            if doubt.pvalue is not None and not doubt.on_rejection
        ]
        doubts = tuple(Doubt(text, pvalue) for pvalue, text in sorted(shorter)[:1])
        return replace(results, _wording=replace(results._wording, doubts=doubts))

    def results(self, observed: Evaluation, **fields: Any) -> UnionResults:
        fields["lags"] = max(int(part.lags or 0) for part in observed.parts)
        return UnionResults(**fields)


def _headlines(replicators: list[tuple[Replicator, int]], noise: Array) -> Array:
    return np.stack([draw(noise)[:, column] for draw, column in replicators], axis=-1)
