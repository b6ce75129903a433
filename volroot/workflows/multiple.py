"""One test on every column of a frame."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from volroot.data.panel import read_dated_panel
from volroot.exceptions import (
    DataError,
    OptionError,
    SeasonalityWarning,
    VolrootError,
    each_warning_once,
    warn,
)
from volroot.former import former_names
from volroot.inference import multiplicity
from volroot.inference.engine import Trial, null_of, start
from volroot.inference.joint_draws import Column, JointDraws
from volroot.inference.plan import MOST_DRAWS, Plan
from volroot.inference.runner import Progress, Runner
from volroot.models.base import HypothesisTest
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.options import (
    FixedOptions,
    as_keywords,
    check_choice,
    check_number,
    explain_keywords,
    fixed_options,
)
from volroot.results.multiple import MultipleResults
from volroot.workflows.default_test import default_test

DEFAULT_DRAWS = 1999


class NoColumnError(DataError):
    """No column could be tested; `reasons` says why for each."""

    reasons: dict[Any, str]


@fixed_options
class MultipleTest(FixedOptions):
    """Run a test on every column, and control the errors over all of them.

    Parameters
    ----------
    frame : DataFrame or 2-D array
        A column per series. They may start and end on different dates.
    test : subclass of HypothesisTest, optional
        By default :class:`LikelihoodRatioTest`. An option that only
        :class:`AdaptiveTest` has, such as ``cbar``, selects that test.
    correction : str, default="fdr_bh"
        How errors are controlled over the columns.

        - "fdr_bh": the false discovery rate, by Benjamini and Hochberg.
        - "fdr_by": the same under any dependence, by Benjamini and Yekutieli.
        - "romano_wolf": the family-wise error rate, from the joint draws.
        - "holm": the family-wise error rate, by Holm.
        - "bonferroni": the same, by Bonferroni.
        - "sqt": the sequential quantile test.
        - "none": the p-values are left as they are.
    alpha : float, default=0.05
        The level.
    quantiles : sequence of float, optional
        For "sqt", the shares of stationary series to test in turn; by default
        quarters.
    time : str or list of str, optional
        The column of dates, or columns such as ``["year", "quarter"]``.
    **options
        Passed to the test: ``trend``, ``lags``, ``missing`` and so on.

    See Also
    --------
    diagnose : A full page for each column.
    integration_order : How often to difference each column.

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

    _call: tuple[str, ...] = ()

    @each_warning_once()
    def __init__(
        self,
        frame: Any,
        *,
        test: Callable[..., HypothesisTest] | None = None,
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
        self.quantiles = _read_quantiles(quantiles) if correction == "sqt" else None
        passed: dict[str, Any] = {
            "test": test,
            "correction": correction,
            "alpha": alpha,
        }
        passed |= {"quantiles": quantiles, "time": time}
        self._call = tuple(as_keywords(MultipleTest, passed | options))
        test = default_test(options, AdaptiveTest) if test is None else test
        if not callable(test):
            raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
        panel = read_dated_panel(frame, time)
        self.columns, self.dates = panel.frame.columns, panel.frame.index
        # A function that builds tests is not kept, since it may not pickle.
        self.test, self.time = test if isinstance(test, type) else None, time
        self.errors: dict[Any, VolrootError] = {}
        series = dict(panel.items())
        with each_warning_once(SeasonalityWarning):
            self.tests: dict[Any, HypothesisTest] = _for_each(
                series, lambda name: test(series[name], **options), self.errors
            )
        if not all(isinstance(built, HypothesisTest) for built in self.tests.values()):
            raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
        if len({null_of(built).kind for built in self.tests.values()}) > 1:
            raise OptionError(
                "Every column must be tested for the same null hypothesis."
            )
        for advice in _seasonal_advice(self.tests):
            warn(advice, SeasonalityWarning)

    def __repr__(self) -> str:
        return (
            f"MultipleTest({', '.join([f'<{len(self.columns)} series>', *self._call])})"
        )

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
        """Test every column. The arguments are those of :meth:`HypothesisTest.fit`.

        Two defaults differ. Every column gets `n_resamples` draws, by default 1999,
        and those near the smallest p-value get more if the correction needs them.
        With no `scheme`, each column has a sieve of its own, and the panel and
        sequential quantile tests also allow for dependence between columns at lags.
        """
        methods = next(iter(self.tests.values())).methods
        if (method or methods[0]) == "bootstrap" and block_size is not None:
            # A block length alone asks for the scheme that release 0.1 used.
            scheme = "autoregressive" if scheme is None else scheme
        asked = DEFAULT_DRAWS if n_resamples is None else n_resamples
        plan = Plan.read(
            methods, self._length, method, asked, scheme, multiplier, block_size
        )
        from_draws = self.correction in multiplicity.FROM_JOINT_DRAWS
        if from_draws and plan.method != "bootstrap":
            raise OptionError(
                f"correction={self.correction!r} needs method='bootstrap'."
            )
        most = self._most_draws(plan, chosen=n_resamples is not None)
        plan = replace(plan, n_resamples=most) if from_draws else plan
        runner = Runner.read(rng, n_jobs, progress, random=plan.is_random)
        errors = dict(self.errors)
        trials = _for_each(self.tests, lambda k: start(self.tests[k], plan), errors)

        panel: tuple[float | None, float | None] = (None, None)
        if plan.is_random:
            columns = _for_each(trials, lambda k: self._column(trials[k]), errors)
            draws = JointDraws(columns, len(self.dates) - 1, runner)
            inferences, joint = draws.infer(plan, most)
        else:
            inferences = _for_each(trials, lambda k: trials[k].infer(runner), errors)
        if plan.method == "bootstrap":
            spread = joint
            if scheme is None and len(inferences) > 1:
                spread = draws.with_lagged_dependence(joint, self._length)
            panel = multiplicity.panel_test(spread)
        results = {
            name: trials[name].test._assemble(trials[name], inference, runner)
            for name, inference in inferences.items()
        }
        if from_draws:
            # Dependence that is lost makes a minimum safer, but not a quantile.
            source = joint if self.quantiles is None else spread
            adjusted = multiplicity.step_down(source, self.quantiles)
        else:
            pvalues = np.array([result.pvalue for result in results.values()])
            adjusted = multiplicity.adjust(pvalues, self.correction)
        floors, made, line = [r.smallest_pvalue for r in results.values()], 0, ""
        if not plan.is_random:
            self._check_floor(max(floors), plan.method)
        elif (made := round(1 / min(floors)) - 1) > plan.n_resamples:
            line = f"; {made} near the smallest p-value"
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
            plan.describe(runner, {}) + line,
            1 / (1 + plan.n_resamples),
            tuple(_seasonal_advice(self.tests)),
        )

    @property
    def _length(self) -> int:
        """The changes in a typical column, which may be far fewer than the rows."""
        return int(np.median([len(test.sample) for test in self.tests.values()])) - 1

    @property
    def _needed(self) -> int:
        return multiplicity.draws_needed(self.correction, len(self.tests), self.alpha)

    def _most_draws(self, plan: Plan, chosen: bool) -> int:
        """Return the draws for a column that may have to be rejected on its own."""
        if plan.is_random and self._needed > MOST_DRAWS:
            raise OptionError(
                f"To reject one of {len(self.tests)} series at alpha={self.alpha:g} "
                f"takes {self._needed:,} draws, and the limit is {MOST_DRAWS:,} (1e7). "
                "Raise alpha, or test fewer series."
            )
        if not chosen:
            return max(plan.n_resamples, min(2 * self._needed - 1, MOST_DRAWS))
        if not plan.is_random or plan.n_resamples >= self._needed - 1:
            return plan.n_resamples
        warn(
            f"With {plan.n_resamples} draws no series could be rejected on its own "
            f"after the correction, so {self._needed} are made where that matters."
        )
        return self._needed

    def _check_floor(self, floor: float, method: str) -> None:
        if self._needed * floor > 1:
            warn(
                f"With method={method!r} no p-value is below {floor:.2g}, so no series "
                f"can be rejected on its own among {len(self.tests)}. Use "
                "method='bootstrap'."
            )

    def _column(self, trial: Trial) -> Column:
        dates = self.dates.get_indexer(trial.test.sample.index[1:]) - 1
        return Column(trial, trial.replicator(), dates)


def _read_quantiles(quantiles: Sequence[float] | None) -> list[float]:
    shares = (0.25, 0.5, 0.75) if quantiles is None else np.ravel(quantiles)
    return [check_number("quantiles", q, 0, 1, closed=True) for q in shares if q]


def _for_each(
    names: Iterable[Any], step: Callable[[Any], Any], errors: dict[Any, VolrootError]
) -> dict[Any, Any]:
    """Take one step for every column; those that fail it go to `errors`."""
    done = {}
    for name in names:
        try:
            done[name] = step(name)
        except VolrootError as error:
            errors[name] = error
    require_one(done, errors)
    return done


def _seasonal_advice(tests: dict[Any, HypothesisTest]) -> list[str]:
    """Return one message for all the columns that share a seasonal pattern."""
    names: dict[Any, list[str]] = {}
    for name, test in tests.items():
        if test.sample.season is not None:
            names.setdefault(test.sample.season, []).append(str(name))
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


__getattr__ = former_names(__name__)
