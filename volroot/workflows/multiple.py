"""One test on every column of a frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from volroot.data.panel import read_panel
from volroot.exceptions import (
    DataError,
    OptionError,
    SeasonalityWarning,
    VolrootError,
    each_warning_once,
    warn,
)
from volroot.inference import multiplicity
from volroot.inference.plan import Plan
from volroot.inference.runner import Progress, Runner
from volroot.models.adaptive import AdaptiveTest
from volroot.models.base import UnitRootTest
from volroot.models.evaluation import Evaluation
from volroot.options import check_choice, check_number, explain_keywords
from volroot.results.multiple import MultipleResults
from volroot.workflows.default_test import default_test
from volroot.workflows.joint_draws import Column, JointDraws

DEFAULT_DRAWS = 1999


class NoColumnError(DataError):
    """No column could be tested; `reasons` says why for each."""

    reasons: dict[Any, str]


class MultipleTest:
    """Run a test on every column, and control the errors over all of them.

    Parameters
    ----------
    frame : DataFrame or 2-D array
        A column per series. They may start and end on different dates.
    test : subclass of UnitRootTest, optional
        By default :class:`LikelihoodRatioTest`. An option that only
        :class:`AdaptiveTest` has, such as ``cbar``, selects that test.
    correction : str
        "fdr_bh" or "fdr_by" control the false discovery rate; "romano_wolf",
        "holm" or "bonferroni" the family-wise error rate. "sqt" is the sequential
        quantile test, and "none" leaves the p-values as they are.
    alpha : float
        The level.
    quantiles : sequence of float, optional
        For "sqt", the shares of stationary series to test in turn; by default
        quarters.
    time : str or list of str, optional
        The column of dates, or columns such as ``["year", "quarter"]``.
    **options
        Passed to the test: ``trend``, ``lags``, ``missing`` and so on.

    Notes
    -----
    All columns share one multiplier per date, so the draws keep their dependence.
    With m series and ordered p-values, Benjamini and Hochberg's adjusted value is
    :math:`\\min_{j \\ge i} m p_{(j)} / j`. A column that cannot be tested has its
    reason in the table and does not count in m.

    References
    ----------
    The sequential quantile test is that of Smeekes (2015).

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> panel = np.log(macro[["realgdp", "realcons", "realinv", "cpi"]])
    >>> res = vr.MultipleTest(panel, trend="ct").fit(rng=0)
    >>> list(res.table.columns)
    ['statistic', 'pvalue', 'adjusted_pvalue', 'reject', 'lags', 'nobs', 'error']
    """

    @each_warning_once()
    def __init__(
        self,
        frame: Any,
        *,
        test: Callable[..., UnitRootTest] | None = None,
        correction: str = "fdr_bh",
        alpha: float = 0.05,
        quantiles: Sequence[float] | None = None,
        time: Any = None,
        **options: Any,
    ) -> None:
        self.correction = check_choice(
            "correction", correction, multiplicity.CORRECTIONS
        )
        self.alpha = check_number("alpha", alpha, 0, 1)
        if quantiles is not None and correction != "sqt":
            raise OptionError("quantiles needs correction='sqt'.")
        self.quantiles = None
        if correction == "sqt":
            shares = (0.25, 0.5, 0.75) if quantiles is None else np.ravel(quantiles)
            self.quantiles = [
                check_number("quantiles", q, 0, 1, closed=True) for q in shares if q
            ]
        test = default_test(options, AdaptiveTest) if test is None else test
        if not callable(test):
            raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
        panel = read_panel(frame, time)
        self.columns, self.dates = panel.frame.columns, panel.frame.index
        self.tests: dict[Any, UnitRootTest] = {}
        self.errors: dict[Any, VolrootError] = {}
        for name, column in panel.items():
            try:
                with each_warning_once(SeasonalityWarning):
                    self.tests[name] = test(column, **options)
            except VolrootError as error:
                self.errors[name] = error
        require_one(self.tests, self.errors)
        for advice in _seasonal_advice(self.tests):
            warn(advice, SeasonalityWarning)

    def __repr__(self) -> str:
        return f"<MultipleTest: {len(self.columns)} series, {self.correction}>"

    @explain_keywords
    def fit(
        self,
        *,
        method: str | None = None,
        n_resamples: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        progress: Progress = "auto",
        scheme: str | None = None,
        multiplier: str | None = None,
        block_size: int | None = None,
    ) -> MultipleResults:
        """Test every column. The arguments are those of :meth:`UnitRootTest.fit`.

        Two defaults differ. Every column gets `n_resamples` draws, by default 1999,
        and those near the smallest p-value get more if the correction needs them.
        With no `scheme`, each column has a sieve of its own, and the panel and
        sequential quantile tests also allow for dependence between columns at lags.
        """
        methods = next(iter(self.tests.values())).methods
        typical = int(np.median([len(test.sample) for test in self.tests.values()])) - 1
        asked = DEFAULT_DRAWS if n_resamples is None else n_resamples
        if scheme is None and block_size is not None and methods[0] == "bootstrap":
            # A block length alone asks for the scheme that release 0.1 used.
            scheme = "autoregressive" if method in (None, "bootstrap") else None
        plan = Plan.read(
            methods, typical, method, asked, scheme, multiplier, block_size
        )
        from_draws = self.correction in multiplicity.FROM_JOINT_DRAWS
        if from_draws and plan.method != "bootstrap":
            raise OptionError(
                f"correction={self.correction!r} needs method='bootstrap'."
            )
        total = self._most_draws(plan, chosen=n_resamples is not None)
        plan = replace(plan, n_resamples=total) if from_draws else plan
        runner = Runner.read(rng, n_jobs, progress, random=plan.is_random)
        errors = dict(self.errors)
        prepared = self._prepare(plan, runner, errors)

        panel: tuple[float | None, float | None] = (None, None)
        inferences = {name: ready for name, (_, ready) in prepared.items()}
        if plan.is_random:
            columns = JointDraws(inferences, len(self.dates) - 1, runner)
            draws = columns.draw(plan, list(prepared))
            inferences = columns.pool(draws)
            joint = spread = columns.side_by_side(inferences)
            inferences |= columns.sharpen(plan, draws, joint, total)
        if plan.method == "bootstrap":
            if scheme is None and len(prepared) > 1:
                spread = columns.with_lagged_dependence(joint, typical)
            panel = multiplicity.panel_test(spread)
        results = {
            name: self.tests[name].report(found, inferences[name], plan, runner)
            for name, (found, _) in prepared.items()
        }
        if from_draws:
            # Dependence that is lost makes a minimum safer, but not a quantile.
            source = joint if self.quantiles is None else spread
            adjusted = multiplicity.step_down(source, self.quantiles)
        else:
            pvalues = np.array([result.pvalue for result in results.values()])
            adjusted = multiplicity.adjust(pvalues, self.correction)
        floor = min(result.smallest_pvalue for result in results.values())
        made = round(1 / floor) - 1 if plan.is_random else 0
        floor = max(result.smallest_pvalue for result in results.values())
        if not plan.is_random and self._needed * floor > 1:
            warn(
                f"With method={plan.method!r} no p-value is below {floor:.2g}, so no "
                f"series can be rejected on its own among {len(results)}. Use "
                "method='bootstrap'."
            )
        line = plan.describe(runner, {})
        if made > plan.n_resamples:
            line += f"; {made} near the smallest p-value"
        return MultipleResults(
            self.correction,
            self.alpha,
            plan.method,
            made,
            runner.seed if plan.is_random else None,
            *panel,
            self.columns,
            results,
            dict(zip(results, adjusted.tolist(), strict=True)),
            {name: str(error) for name, error in errors.items()},
            line,
            None if panel[1] is None else 1 / len(joint),
            tuple(_seasonal_advice(self.tests)),
        )

    @property
    def _needed(self) -> int:
        return multiplicity.draws_needed(self.correction, len(self.tests), self.alpha)

    def _most_draws(self, plan: Plan, chosen: bool) -> int:
        """Return the draws for a column that may have to be rejected on its own."""
        if not chosen:
            return max(plan.n_resamples, 2 * self._needed - 1)
        if not plan.is_random or plan.n_resamples >= self._needed - 1:
            return plan.n_resamples
        warn(
            f"With {plan.n_resamples} draws no series could be rejected on its own "
            f"after the correction, so {self._needed} are made where that matters."
        )
        return self._needed

    def _prepare(
        self, plan: Plan, runner: Runner, errors: dict[Any, VolrootError]
    ) -> dict[Any, tuple[Evaluation, Any]]:
        """Return each column's statistics with its `Column`, or its inference."""
        prepared: dict[Any, tuple[Evaluation, Any]] = {}
        for name, test in self.tests.items():
            y = test.sample.work
            try:
                found = test.observe()
                if plan.is_random:
                    dates = self.dates.get_indexer(test.sample.index[1:]) - 1
                    replicate = test.replicator(y, found, plan)
                    prepared[name] = found, Column(test, found, replicate, dates)
                else:
                    prepared[name] = found, test.infer(y, found, plan, runner)
            except VolrootError as error:
                errors[name] = error
        require_one(prepared, errors)
        return prepared


def _seasonal_advice(tests: dict[Any, UnitRootTest]) -> list[str]:
    """Return one message for all the columns that share a seasonal pattern."""
    names: dict[Any, list[str]] = {}
    for name, test in tests.items():
        if test._season is not None:
            names.setdefault(test._season, []).append(str(name))
    return [
        season.advice(f"{', '.join(found)} {'has' if len(found) == 1 else 'have'}")
        for season, found in names.items()
    ]


def require_one(usable: dict[Any, Any], errors: dict[Any, VolrootError]) -> None:
    """With no column left, the fault is more likely in the call: raise it."""
    if usable:
        return
    for error in errors.values():
        if isinstance(error, OptionError):
            raise error
    name, error = next(iter(errors.items()))
    failure = NoColumnError(f"No column can be tested. In {name!r}: {error}")
    failure.reasons = {name: str(error) for name, error in errors.items()}
    raise failure
