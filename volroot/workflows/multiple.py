"""One test on every column of a frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from volroot.data.panel import read_dated_panel
from volroot.data.seasonality import joint_advice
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
from volroot.inference.engine import Inference, null_of, start
from volroot.inference.joint_draws import Column, JointDraws
from volroot.inference.plan import MOST_DRAWS, Plan
from volroot.inference.rounds import FEW_EXTREME, MOST_HELD, USUAL_DRAWS, Rounds
from volroot.inference.runner import Meter, Progress, Runner
from volroot.models.base import HypothesisTest
from volroot.models.persistence.persistence import Persistence
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.numerics.arrays import Array
from volroot.options import (
    FixedOptions,
    as_keywords,
    check_choice,
    check_number,
    explain_keywords,
    fixed_options,
)
from volroot.results.multiple import MultiplePersistence, MultipleResults
from volroot.workflows.default_test import default_test


class NoColumnError(DataError):
    """No column could be tested; `reasons` says why for each."""

    reasons: dict[Any, str]


@fixed_options
class MultipleTest(FixedOptions):
    """Run a test on every column, and control the errors over all of them.

    Parameters
    ----------
    frame : DataFrame or 2-D array
        A column per series, and at most 50,000. They may start and end on different
        dates.
    test : subclass of HypothesisTest, or Persistence, optional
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
    The rounds follow Besag and Clifford (1991), and the sequential quantile test
    Smeekes (2015).

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> panel = np.log(macro[["realgdp", "realcons", "realinv", "cpi"]])
    >>> res = vr.MultipleTest(panel, trend="ct").fit(rng=0)
    >>> list(res.table.columns[:4])
    ['statistic', 'pvalue', 'adjusted_pvalue', 'reject']
    """

    _call: tuple[str, ...] = ()

    @each_warning_once()
    def __init__(
        self,
        frame: Any,
        *,
        test: Callable[..., Any] | None = None,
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
        panel = read_dated_panel(frame, time).for_missing(options.get("missing"))
        self.columns, self.dates = panel.frame.columns, panel.frame.index
        # A function that builds tests is not kept, since it may not pickle.
        self.test, self.time = test if isinstance(test, type) else None, time
        self.errors: dict[Any, VolrootError] = {}
        built: dict[Any, Any] = {}
        with each_warning_once(SeasonalityWarning):
            for name, series in panel.items():
                try:
                    built[name] = test(series, **options)
                except VolrootError as error:
                    built[name] = error.with_traceback(None)
        self.tests = _split_off_errors(built, self.errors)
        if self._estimates:
            if correction not in ("fdr_bh", "none"):
                raise OptionError(
                    "Persistence gives intervals, and takes no correction."
                )
        elif not all(isinstance(each, HypothesisTest) for each in self.tests.values()):
            raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
        elif len({null_of(each).kind for each in self.tests.values()}) > 1:
            raise OptionError(
                "Every column must be tested for the same null hypothesis."
            )
        for advice in _seasonal_advice(self.tests):
            warn(advice, SeasonalityWarning)

    @classmethod
    def _of(
        cls,
        built: dict[Any, Any],
        columns: Any,
        dates: Any,
        correction: str,
        alpha: float,
    ) -> MultipleTest:
        """Return the same for tests built already, or errors in their place."""
        many = cls.__new__(cls)
        errors: dict[Any, VolrootError] = {}
        vars(many).update(
            correction=correction,
            alpha=check_number("alpha", alpha, 0, 1),
            quantiles=_read_quantiles(None) if correction == "sqt" else None,
            columns=columns,
            dates=dates,
            errors=errors,
            tests=_split_off_errors(built, errors),
        )
        return many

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

        Two defaults differ. Without `n_resamples` the draws come in rounds, and a
        column stops once its corrected decision is settled. A number that you name is
        made for every column, and more only if the correction could not otherwise
        reject one.

        With no `scheme`, each column has a sieve of its own, and the panel and
        sequential quantile tests also allow for dependence between columns at lags.
        """
        if self._estimates:
            if (method, scheme, block_size) != (None, None, None):
                raise OptionError("Persistence takes no method, scheme or block_size.")
            runner = Runner.read(rng, n_jobs, progress)
            return self._estimate(
                USUAL_DRAWS if n_resamples is None else n_resamples, multiplier, runner
            )
        methods = next(iter(self.tests.values())).methods
        if (method or methods[0]) == "bootstrap" and block_size is not None:
            # A block length alone asks for the scheme that release 0.1 used.
            scheme = "autoregressive" if scheme is None else scheme
        asked = USUAL_DRAWS if n_resamples is None else n_resamples
        plan = Plan.read(
            methods, self._length, method, asked, scheme, multiplier, block_size
        )
        from_draws = self.correction in multiplicity.FROM_JOINT_DRAWS
        if from_draws and plan.method != "bootstrap":
            raise OptionError(
                f"correction={self.correction!r} needs method='bootstrap'."
            )
        rounds = self._rounds(plan, named=n_resamples is not None)
        runner = Runner.read(rng, n_jobs, progress, random=plan.is_random)
        errors, adjusted, panel = dict(self.errors), None, [None, None]
        with closing(Meter(progress, len(self.tests), "series")) as meter:
            if plan.is_random:
                lagged = plan.method == "bootstrap" and scheme is None
                columns = {
                    name: self._column(test) for name, test in self.tests.items()
                }
                draws = JointDraws(columns, len(self.dates) - 1, runner, meter, lagged)
                inferences, joint = draws.infer(plan, rounds)
                require_one(inferences, errors := errors | draws.errors)
                if plan.method == "bootstrap":
                    *panel, adjusted = self._joint_tests(draws, joint)
                drawn = {
                    name: (columns[name], found) for name, found in inferences.items()
                }
                share = 1 - meter.done / meter.total
                found = runner.for_each(partial(_of_draws, plan), drawn, meter, share)
            else:
                found = runner.for_each(
                    partial(_without_draws, plan), self.tests, meter
                )
        results = _split_off_errors(found, errors)
        if adjusted is None:
            pvalues = np.array([result.pvalue for result in results.values()])
            corrected = multiplicity.adjust(pvalues, self.correction)
            adjusted = dict(zip(results, corrected, strict=True))
        made = max(result.n_resamples for result in results.values())
        line = replace(plan, n_resamples=rounds.first).describe(runner, {})
        if not plan.is_random:
            self._check_floor(
                max(r.smallest_pvalue for r in results.values()), plan.method
            )
        elif made > rounds.first:
            line += f"; up to {made} where the decision was still open"
            if n_resamples is not None:
                warn(
                    f"With {n_resamples} draws no series could be rejected on its own "
                    f"after the correction, so up to {rounds.most} are made where that "
                    "matters."
                )
        return MultipleResults(
            self.correction,
            self.alpha,
            plan.method,
            made,
            runner.seed if plan.is_random else None,
            panel[0],
            panel[1],
            self.columns,
            results,
            {name: float(adjusted[name]) for name in results},
            {name: str(error) for name, error in errors.items()},
            line,
            1 / (1 + rounds.first),
            tuple(_seasonal_advice(self.tests)),
            {name: result.findings for name, result in results.items()},
        )

    def _joint_tests(self, draws: JointDraws, joint: Array) -> tuple[Any, Any, Any]:
        """Return the panel statistic, its p-value, and any step-down p-values."""
        spread, adjusted = joint, None
        if draws.keeps_shocks and joint.shape[1] > 1:
            spread = draws.with_lagged_dependence(joint, self._length)
        if self.correction in multiplicity.FROM_JOINT_DRAWS:
            # Dependence that is lost makes a minimum safer, but not a quantile.
            source = joint if self.quantiles is None else spread
            pvalues = multiplicity.step_down(source, self.quantiles)
            adjusted = dict(zip(draws.columns, pvalues, strict=True))
        return *multiplicity.panel_test(spread), adjusted

    def _estimate(
        self, n_resamples: int, multiplier: str | None, runner: Runner
    ) -> MultiplePersistence:
        plan = Plan.read(
            ["bootstrap"], self._length, None, n_resamples, None, multiplier
        )
        with closing(Meter(runner.progress, len(self.tests), "series")) as meter:
            step = partial(_persistence, n_resamples, multiplier)
            found = runner.for_each(step, self.tests, meter)
        results = _split_off_errors(found, errors := dict(self.errors))
        # This also refuses a level that the draws cannot reach.
        findings = {name: each.findings(self.alpha) for name, each in results.items()}
        return MultiplePersistence(
            *("none", self.alpha, plan.method, n_resamples, runner.seed, None, None),
            *(self.columns, results, {}),
            {name: str(error) for name, error in errors.items()},
            f"inverted tests; {plan.describe(runner, {})}",
            remarks=tuple(_seasonal_advice(self.tests)),
            _findings=findings,
        )

    @property
    def _estimates(self) -> bool:
        return all(isinstance(built, Persistence) for built in self.tests.values())

    @property
    def _length(self) -> int:
        """The changes in a typical column, which may be far fewer than the rows."""
        return int(np.median([len(test.sample) for test in self.tests.values()])) - 1

    @property
    def _needed(self) -> int:
        return multiplicity.draws_needed(self.correction, len(self.tests), self.alpha)

    def _rounds(self, plan: Plan, named: bool) -> Rounds:
        count, needed, first = len(self.tests), self._needed, plan.n_resamples
        if plan.is_random and needed > MOST_DRAWS:
            raise OptionError(
                f"To reject one of {count} series at alpha={self.alpha:g} "
                f"takes {needed:,} draws, and the limit is {MOST_DRAWS:,} (1e7). "
                "Raise alpha, or test fewer series."
            )
        if named:
            most = first if first >= needed - 1 else needed
        else:
            most = max(first, min(2 * needed - 1, MOST_DRAWS))
        if self.correction in multiplicity.FROM_JOINT_DRAWS:
            if most > first and named:
                warn(f"{first} draws cannot reach alpha, so {most} are made.")
            # Each decision rests on the draws of every column, so none can stop.
            first = most
        elif not named:
            return Rounds.by_default(count, most, self.correction, self.alpha)
        if plan.is_random and count * first > MOST_HELD:
            raise OptionError(
                f"{first:,} draws for each of {count:,} series are more than the limit "
                f"of {MOST_HELD:,} in all. Use fewer, or leave n_resamples unset."
            )
        return Rounds(first, most, FEW_EXTREME, self.correction, self.alpha)

    def _check_floor(self, floor: float, method: str) -> None:
        if self._needed * floor > 1:
            warn(
                f"With method={method!r} no p-value is below {floor:.2g}, so no series "
                f"can be rejected on its own among {len(self.tests)}. Use "
                "method='bootstrap'."
            )

    def _column(self, test: HypothesisTest) -> Column:
        return Column(test, self.dates.get_indexer(test.sample.index[1:]) - 1)


def _of_draws(plan: Plan, drawn: tuple[Column, Inference], runner: Runner) -> Any:
    column, inference = drawn
    made = len(column.oriented(inference)) - 1
    trial = column.trial(replace(plan, n_resamples=made))
    results = trial.test._assemble(trial, inference, runner)
    return replace(results, stopped_early=True) if made < plan.n_resamples else results


def _without_draws(plan: Plan, test: HypothesisTest, runner: Runner) -> Any:
    trial = start(test, plan)
    return trial.test._assemble(trial, trial.infer(runner), runner)


def _persistence(
    n_resamples: int, multiplier: str | None, model: Persistence, runner: Runner
) -> Any:
    run: dict[str, Any] = {
        "rng": runner.seed,
        "n_jobs": runner.n_jobs,
        "multiplier": multiplier,
    }
    return model.fit(n_resamples=n_resamples, progress=False, **run)


def _read_quantiles(quantiles: Sequence[float] | None) -> list[float]:
    shares = (0.25, 0.5, 0.75) if quantiles is None else np.ravel(quantiles)
    return [check_number("quantiles", q, 0, 1, closed=True) for q in shares if q]


def _split_off_errors(found: dict[Any, Any], errors: dict[Any, Any]) -> dict[Any, Any]:
    """Return what succeeded, and move the rest to `errors`."""
    errors |= {k: v for k, v in found.items() if isinstance(v, VolrootError)}
    usable = {name: each for name, each in found.items() if name not in errors}
    require_one(usable, errors)
    return usable


def _seasonal_advice(tests: dict[Any, HypothesisTest]) -> list[str]:
    return joint_advice({name: test.sample.season for name, test in tests.items()})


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
