"""A union of tests on shared bootstrap draws."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import Caveat
from volroot.core.test import HypothesisTest
from volroot.core.unit_root import UnitRootTest
from volroot.data.sample import NoData, Sample
from volroot.inference.distributions import (
    Distribution,
    DrawnDistribution,
    Tail,
    common_scale,
    orientation,
)
from volroot.inference.engine import Inference, Replicator, Trial, null_of, start
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import UNIT_ROOT_KIND, NullHypothesis, UnitRoot
from volroot.inference.plan import Plan
from volroot.interface.aliases import Exog, Lags, Missing, SeriesLike, Trend
from volroot.interface.exceptions import (
    OptionError,
    SeasonalityWarning,
    each_warning_once,
)
from volroot.interface.options import inherits, returning
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.results import UnionResults
from volroot.numerics.arrays import Array
from volroot.numerics.terms import TRENDS

TERMS_WORDS = {"n": "no terms", "c": "constant", "ct": "trend", "ctt": "quadratic"}
DEFAULT_TRENDS = {"n": ("n", "c"), "c": ("c", "ct"), "ct": ("ct",), "ctt": ("ctt",)}


@dataclass(frozen=True, eq=False)
class UnionDistribution(DrawnDistribution):
    """Draws of the union, with its observed value and the draws of each test in it."""

    statistic: float
    parts: tuple[Distribution, ...]


class UnionTest(UnitRootTest):
    r"""Union of rejections: several unit root tests at one overall level.

    Parameters
    ----------
    %(endog)s
    %(trend)s
    %(exog)s
    statistic : {"union"}, default="union"
        The normal score of the smallest p-value, which is the only statistic.
    %(missing)s
    tests : list or dict, optional
        The tests to combine: classes, ``(class, options)`` pairs, or tests built
        on the same series. Each must have a unit root as its null hypothesis.
        The keys of a dict label them. By default
        :class:`AdaptiveTest`, which is best when the series starts near its
        mean, and :class:`ADFTest`, which is best when it starts far from it.
        With ``trend="c"`` both are run with and without a linear trend, and with
        ``trend="n"`` with and without a constant.
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The number of lagged differences, or the criterion that chooses it, in the
        default tests.

        - "auto": the smaller of the rescaled MAIC's choice and BIC's plus two.
        %(criteria)s
    %(max_lags)s

    %(raises)s

    See Also
    --------
    LikelihoodRatioTest : Averages over alternatives instead.
    MultipleTest : One test on many series.

    Notes
    -----
    With :math:`p_i` the bootstrap p-value of test i on its own,

    .. math:: U = \min_i \Phi^{-1}(p_i),

    after a continuity correction that also breaks ties between the tests.
    All tests share the multipliers, so the draws of U carry their dependence.

    References
    ----------
    After Smeekes and Taylor [1]_.

    .. [1] Smeekes, S. and A. M. R. Taylor (2012). Bootstrap union tests for unit roots
       in the presence of nonstationary volatility. *Econometric Theory* 28, 422-456.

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
    fit = returning(UnionResults, HypothesisTest.fit)

    @each_warning_once()
    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["union"] = "union",
        missing: Missing = "trim",
        tests: Sequence[Any] | Mapping[str, Any] | None = None,
        lags: Lags = "auto",
        max_lags: int | None = None,
    ) -> None:
        super().__init__(
            endog, trend=trend, exog=exog, statistic=statistic, missing=missing
        )
        self.lags = lags
        self.max_lags = max_lags
        if isinstance(sample := self.sample, Sample):
            # The tests may differ in their terms, so none are taken out beforehand.
            self.sample = replace(sample, work=sample.values / sample.scale)
        self._print_as_passed(tests=tests)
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
        self.tests: dict[str, HypothesisTest] = {}
        for label, entry in named:
            with each_warning_once(SeasonalityWarning):
                test = self._build(entry, endog, shared)
            label = str(label or _code_label(test))
            taken = label in self.tests or label == "union"
            self.tests[f"{label} {len(self.tests) + 1}" if taken else label] = test

    def _build(self, entry: Any, endog: Any, shared: dict[str, Any]) -> HypothesisTest:
        test, options = entry if isinstance(entry, tuple) else (entry, {})
        if callable(test):
            options = {**shared, **getattr(test, "keywords", {}), **options}
            if isinstance(endog, NoData) and hasattr(test, "template"):
                test = test.template(endog.nobs, **options)
            else:
                test = test(endog, **options)
        if not isinstance(test, HypothesisTest) or test.pools_draws:
            raise OptionError(f"{entry!r} is not a single unit root test.")
        if (null := null_of(test)).kind != UNIT_ROOT_KIND:
            raise OptionError(
                f"{type(test).__name__} cannot join a union of unit root tests: its "
                f"null hypothesis is {null.subject}."
            )
        if "bootstrap" not in test.methods:
            raise OptionError(f"{type(test).__name__} has no bootstrap to share.")
        ours, theirs = self.sample, test.sample
        is_same = len(ours) == len(theirs)
        if is_same and isinstance(ours, Sample):
            # What fills a gap depends on each test's terms.
            filled = np.zeros(0, int) if ours.filled is None else ours.filled
            is_same = not np.delete(test.sample.values != ours.values, filled).any()
        if not is_same:
            raise OptionError(f"{test!r} was built on another series or sample.")
        return test

    @property
    def null(self) -> NullHypothesis:  # type: ignore[override]
        """A unit root, against whatever the tests in the union find."""
        tests = self.tests.values()
        if not all(null_of(test).against_reversion for test in tests):
            alternative = "The alternative of one of the tests holds."
            return UnitRoot(alternative=alternative, against_reversion=False)
        if any(test.terms.names != self.terms.names for test in tests):
            alternative = "The series reverts to the terms of one of the tests."
            return UnitRoot(alternative=alternative)
        return UnitRoot()

    @property
    def labels(self) -> Mapping[str, str]:  # type: ignore[override]
        """The tests in words, unless the user has named them."""
        return {
            label: label.replace(_code_label(test), _label_in_words(test))
            for label, test in self.tests.items()
        }

    @property
    def column_tails(self) -> Mapping[str, Tail]:
        return {label: t.tails[t.statistic] for label, t in self.tests.items()}

    def _seen_by(self, test: HypothesisTest, y: Array) -> Array:
        return test.terms.clear(y) * (self.sample.scale / test.sample.scale)

    def _parts(self, trial: Trial) -> list[Trial]:
        pairs = zip(self.tests.values(), trial.observed.parts, strict=True)
        return [start(t, trial.plan, self._seen_by(t, trial.y), p) for t, p in pairs]

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        tests = self.tests.values()
        parts = tuple(test.evaluate(self._seen_by(test, y)) for test in tests)
        statistics = {
            label: part.statistics[test.statistic]
            for (label, test), part in zip(self.tests.items(), parts, strict=True)
        }
        return Evaluation(statistics, parts=parts)

    def null_draws(self, trial: Trial) -> Replicator:
        columns = [
            (
                part.replicator(),
                list(part.observed.statistics).index(part.test.statistic),
            )
            for part in self._parts(trial)
        ]
        return partial(_headlines, columns)

    def prepare_batch(self, trial: Trial) -> Evaluation:
        parts = tuple(part.prepared().observed for part in self._parts(trial))
        return replace(trial.observed, parts=parts)

    def pool(self, observed: Evaluation, draws: Array) -> Inference:
        alone = super().pool(observed, draws)
        signs = [orientation(tail) for tail in self.column_tails.values()]
        union = common_scale(np.vstack([observed.stacked(), draws]) * signs).min(axis=1)
        value, parts = float(union[0]), tuple(alone.distributions.values())
        pooled = UnionDistribution(union[1:], "lower", value, parts)
        return Inference(
            {"union": value, **alone.statistics},
            {"union": pooled, **alone.distributions},
        )

    @property
    def _counts_extreme_draws(self) -> bool:
        return inherits(self, UnionTest, "pool")

    def _lags_in_words(self, observed: Evaluation) -> str:
        return ", ".join(str(int(part.lags or 0)) for part in observed.parts)

    def facts(self, observed: Evaluation) -> dict[str, str]:
        lags = self._lags_in_words(observed)
        return {"Lags": f"{lags} (in the order of the tests below)"}

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        if not isinstance(distribution, UnionDistribution):
            return []
        if distribution.pvalue(distribution.statistic) <= 0.01:
            return []
        parts = zip(
            self.tests.values(), observed.parts, distribution.parts, strict=True
        )
        # A test's own p-value counts once for every test in the union.
        shorter = [
            (caveat.pvalue * len(self.tests), caveat.text)
            for test, part, own in parts
            for caveat in test.caveats(part, own, plan)
            if caveat.pvalue is not None and not caveat.on_rejection
        ]
        return [Caveat(text, pvalue) for pvalue, text in sorted(shorter)[:1]]

    def results(self, observed: Evaluation, **fields: Any) -> UnionResults:
        fields["lags"] = max(int(part.lags or 0) for part in observed.parts)
        return UnionResults(**fields)


def _headlines(replicators: list[tuple[Replicator, int]], noise: Array) -> Array:
    return np.stack([draw(noise)[:, column] for draw, column in replicators], axis=-1)


def _code_label(test: HypothesisTest) -> str:
    name = type(test).__name__.removesuffix("Test")
    return f"{name} {test.statistic} ({test.terms.kind or 'exog'})"


def _label_in_words(test: HypothesisTest) -> str:
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(test).__name__.removesuffix("Test"))
    return f"{name}, {TERMS_WORDS.get(test.terms.kind or '', 'own terms')}"
