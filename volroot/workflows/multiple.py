"""One test on every column of a frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from volroot.arrays import Array
from volroot.data.dates import in_time_order
from volroot.data.panel import read_panel
from volroot.exceptions import (
    DataError,
    OptionError,
    VolrootError,
    each_warning_once,
    warn,
)
from volroot.inference import multiplicity
from volroot.inference.distributions import orientation
from volroot.inference.plan import Plan
from volroot.inference.runner import Progress, Runner
from volroot.models.adaptive import AdaptiveTest
from volroot.models.base import Inference, Replicator, UnitRootTest
from volroot.models.evaluation import Evaluation
from volroot.options import check_choice, check_number, explain_keywords
from volroot.results.multiple import MultipleResults
from volroot.results.results import UnitRootResults

DEFAULT_DRAWS = 1999
# Every chunk passes through all columns, so it is kept short enough to share out.
DRAWS_PER_CHUNK = 250


class MultipleTest:
    """Run a test on every column, and control the errors over all of them.

    Parameters
    ----------
    frame : DataFrame or 2-D array
        A column per series. They may start and end on different dates.
    test : subclass of UnitRootTest
    correction : str
        "fdr_bh" or "fdr_by" control the false discovery rate; "romano_wolf",
        "holm" or "bonferroni" the family-wise error rate. "sqt" is the sequential
        quantile test, and "none" leaves the p-values as they are.
    alpha : float
        The level.
    quantiles : sequence of float, optional
        For "sqt", the shares of stationary series to test in turn; by default
        quarters.
    time : str, optional
        The column of dates, if they are not the index.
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
        test: Callable[..., UnitRootTest] = AdaptiveTest,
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
        if not callable(test):
            raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
        frame = read_panel(frame, time)
        # Each test sorts its own column, along with any array that goes with it.
        self.columns, self.dates = frame.columns, in_time_order(frame).index
        self.tests: dict[Any, UnitRootTest] = {}
        self.errors: dict[Any, VolrootError] = {}
        for name, column in frame.items():
            try:
                self.tests[name] = test(column, **options)
            except VolrootError as error:
                self.errors[name] = error
        _require_one(self.tests, self.errors)

    def __repr__(self) -> str:
        return f"<MultipleTest: {len(self.columns)} series, {self.correction}>"

    @explain_keywords
    def fit(
        self,
        *,
        method: str | None = None,
        n_resamples: int | None = None,
        rng: Any = None,
        n_jobs: int = 1,
        progress: Progress = "auto",
        scheme: str | None = None,
        multiplier: str | None = None,
        block_size: int | None = None,
    ) -> MultipleResults:
        """Test every column. The arguments are those of :meth:`UnitRootTest.fit`.

        Two defaults differ. `scheme` is "autoregressive", because a sieve per
        column would lose the dependence between columns at lags. `n_resamples` is
        1999 or, if more, twice what one series needs to be rejected on its own
        after the correction. A number too small for that is raised, with a warning.
        """
        methods = next(iter(self.tests.values())).methods
        if (method or methods[0]) == "bootstrap" and scheme is None:
            scheme = "autoregressive"
        needed = multiplicity.draws_needed(self.correction, len(self.tests), self.alpha)
        asked = (
            max(DEFAULT_DRAWS, 2 * needed - 1) if n_resamples is None else n_resamples
        )
        plan = Plan.read(
            methods, len(self.dates) - 1, method, asked, scheme, multiplier, block_size
        )
        if plan.is_random and plan.n_resamples < needed - 1:
            warn(
                f"With {asked} draws no series could be rejected on its own after "
                f"the correction, so {needed} are made."
            )
            plan = replace(plan, n_resamples=needed)
        from_draws = self.correction in multiplicity.FROM_JOINT_DRAWS
        if from_draws and plan.method != "bootstrap":
            raise OptionError(
                f"correction={self.correction!r} needs method='bootstrap'."
            )
        runner = Runner.read(rng, n_jobs, progress, random=plan.is_random)
        results, errors = self._fit_columns(plan, runner)

        panel: tuple[float | None, float | None] = (None, None)
        if plan.method == "bootstrap":
            joint = np.column_stack([_oriented(result) for result in results.values()])
            panel = multiplicity.panel_test(joint)
        if from_draws:
            adjusted = multiplicity.step_down(joint, self.quantiles)
        else:
            pvalues = np.array([result.pvalue for result in results.values()])
            adjusted = multiplicity.adjust(pvalues, self.correction)
        return MultipleResults(
            self.correction,
            self.alpha,
            plan.method,
            plan.n_resamples if plan.is_random else 0,
            runner.seed if plan.is_random else None,
            *panel,
            self.columns,
            results,
            dict(zip(results, adjusted.tolist(), strict=True)),
            {name: str(error) for name, error in errors.items()},
            plan.describe(runner, {}),
        )

    def _fit_columns(
        self, plan: Plan, runner: Runner
    ) -> tuple[dict[Any, UnitRootResults], dict[Any, VolrootError]]:
        errors = dict(self.errors)
        observed: dict[Any, Evaluation] = {}
        inferences: dict[Any, Inference] = {}
        replicators = []
        for name, test in self.tests.items():
            y = test.sample.work
            try:
                found = test.observe()
                if plan.is_random:
                    dates = self.dates.get_indexer(test.sample.index[1:]) - 1
                    replicators.append((test.replicator(y, found, plan), dates))
                else:
                    inferences[name] = test.infer(y, found, plan, runner)
                observed[name] = found
            except VolrootError as error:
                errors[name] = error
        _require_one(observed, errors)
        if plan.is_random:
            task = partial(_on_shared_noise, replicators)
            draws, start = (
                plan.draw(task, len(self.dates) - 1, runner, DRAWS_PER_CHUNK),
                0,
            )
            for name, found in observed.items():
                stop = start + len(found.statistics)
                inferences[name] = self.tests[name].pool(found, draws[:, start:stop])
                start = stop
        results = {
            name: self.tests[name].report(found, inferences[name], plan, runner)
            for name, found in observed.items()
        }
        return results, errors


def _on_shared_noise(
    replicators: list[tuple[Replicator, Array]], noise: Array
) -> Array:
    return np.hstack([draw(noise.take(dates, axis=1)) for draw, dates in replicators])


def _oriented(result: UnitRootResults) -> Array:
    """Return the statistic followed by its draws, with small values extreme."""
    assert result.null_distribution is not None
    values = np.append(result.statistic, result.null_distribution)
    return values * orientation(result._null.tail)


def _require_one(usable: dict[Any, Any], errors: dict[Any, VolrootError]) -> None:
    """With no column left, the fault is more likely in the call: raise it."""
    if usable:
        return
    for error in errors.values():
        if isinstance(error, OptionError):
            raise error
    name, error = next(iter(errors.items()))
    raise DataError(f"No column can be tested. In {name!r}: {error}")
