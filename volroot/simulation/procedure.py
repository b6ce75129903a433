"""A test with its options and its way to a p-value, ready for simulated data."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from volroot.core.estimator import Estimator, EstimatorResults, fit_with
from volroot.core.system import SystemTest
from volroot.core.test import HypothesisTest
from volroot.inference.distributions import Tail, check_level
from volroot.inference.engine import Inference, Trial, start
from volroot.inference.plan import Method, Plan
from volroot.inference.runner import Runner
from volroot.interface.exceptions import (
    OptionError,
    SeasonalityWarning,
    VolrootWarning,
    each_warning_once,
)
from volroot.numerics.arrays import Array

FIT_OPTIONS = ("scheme", "multiplier", "block_size")
Levels = float | Sequence[float]


class Procedure:
    """A test class with the arguments of its constructor and of its ``fit``.

    Parameters
    ----------
    test : subclass of HypothesisTest or of Estimator
        The class to run on each replication. An estimator rejects where an interval
        leaves out the option ``null_value``, by default that of its results.
    method : str, optional
        By default the test's own default.
    n_resamples : int, default=199
        Draws per replication. Size does not depend on it as long as ``alpha *
        (n_resamples + 1)`` is whole; 199 costs a point or two of power.
    **options
        ``scheme``, ``multiplier`` and ``block_size``; the rest go to the
        constructor.

    Raises
    ------
    OptionError
        If the test or its settings are not valid.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> conventional = sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")
    """

    def __init__(
        self,
        test: type[HypothesisTest] | type[Estimator],
        *,
        method: Method | None = None,
        n_resamples: int = 199,
        **options: Any,
    ) -> None:
        if not is_test_class(test):
            raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
        self.test: Any = test
        self.method, self.n_resamples = method, n_resamples
        self.options = options

    def __repr__(self) -> str:
        options = {"method": self.method, **self.options}
        shown = [f"{k}={value!r}" for k, value in options.items() if value is not None]
        return f"{self.test.__name__}({', '.join(shown)})"

    @property
    def test_options(self) -> dict[str, Any]:
        """The options that go to the constructor."""
        return {k: v for k, v in self.options.items() if k not in FIT_OPTIONS}

    def template(self, length: int, width: int | None = None) -> HypothesisTest:
        """Return the test, built for batches of ``length + 1`` points.

        `width` is the number of series that a design makes at once.
        """
        options, takes_several = self.test_options, issubclass(self.test, SystemTest)
        if width is not None and takes_several != (width > 1):
            needed = "SystemDesign" if takes_several else "Design of one series"
            raise OptionError(f"{self.test.__name__} needs a {needed}.")
        if takes_several and width is not None:
            options["width"] = width
        return self.test.template(length + 1, **options)

    def prepare(
        self, length: int, alpha: Levels, all_statistics: bool = True, width: int = 1
    ) -> BatchTest | BatchEstimator:
        """Check every option at this length, before any replication is run."""
        if issubclass(self.test, Estimator):
            return BatchEstimator.of(self, length, np.atleast_1d(alpha), width)
        test = self.template(length, width)._adapted
        fit_options = (self.options.get(name) for name in FIT_OPTIONS)
        plan = Plan.read(
            test.methods, length, self.method, self.n_resamples, *fit_options
        )
        levels = np.atleast_1d(alpha)
        if plan.is_random and levels.min() * (plan.n_resamples + 1) < 1 - 1e-9:
            raise OptionError(
                f"n_resamples={plan.n_resamples} cannot reach alpha={levels.min():g}."
            )
        distributions = _pilot(test, plan).distributions
        for level in levels:
            check_level(level, distributions[test.statistic])
        tails = {name: found.tail for name, found in distributions.items()}
        return BatchTest(test, plan, levels, tails, all_statistics)


INLINE = Runner(0, nested=True)
PILOT_REPLICATIONS = 20


def _pilot(test: HypothesisTest, plan: Plan) -> Inference:
    """Run one replication under the null, so that bad options fail at the call."""
    shape = PILOT_REPLICATIONS, test.specification.nobs - 1
    *spare, last = test.null.example(np.random.default_rng(0).standard_normal(shape))
    with np.errstate(all="ignore"):
        for y in spare:
            # A test may fail on some series; a study counts those as it goes.
            with contextlib.suppress(Exception):
                return start(test, plan, y).infer(INLINE)
        return start(test, plan, last).infer(INLINE)


def is_test_class(test: Any) -> bool:
    return isinstance(test, type) and issubclass(test, (HypothesisTest, Estimator))


@dataclass(frozen=True)
class Outcome:
    """Statistics, and decisions by level, a row per replication; NaN if one failed."""

    statistics: Array
    rejections: Array
    errors: list[str]

    @classmethod
    def join(cls, parts: list[Outcome]) -> Outcome:
        return cls(
            np.concatenate([part.statistics for part in parts]),
            np.concatenate([part.rejections for part in parts]),
            [error for part in parts for error in part.errors],
        )


def _row_by_row(
    decide: Callable[[int], tuple[Any, Any]], count: int, width: int, levels: Array
) -> Outcome:
    decisions = np.full((count, width, len(levels)), np.nan)
    outcome = Outcome(np.full((count, width), np.nan), decisions, [])
    for row in range(count):
        try:
            statistics, rejections = decide(row)
            if not np.isfinite(statistics).all():
                raise ArithmeticError("the statistic or p-value is not finite")
            outcome.statistics[row], outcome.rejections[row] = statistics, rejections
        except Exception as error:
            outcome.errors.append(f"{type(error).__name__}: {error}")
    return outcome


@dataclass(frozen=True)
class BatchTest:
    """Runs one of the library's tests on batches of one length."""

    test: HypothesisTest
    plan: Plan
    levels: Array
    tails: dict[str, Tail]
    all_statistics: bool = True

    @property
    def headline(self) -> str:
        return self.test.statistic

    @property
    def is_batched(self) -> bool:
        """Whether a whole batch is decided at once, with no draws."""
        return self.plan.method == "asymptotic"

    def __call__(self, y: Array, seeds: Array, decide: bool) -> Outcome:
        """Test each row; without `decide`, only the statistics are wanted."""
        draws = (decide or self.test.pools_draws) and not self.is_batched
        batch: Trial | None
        try:
            batch = start(self.test, self.plan, y)
            batch = batch.prepared() if draws else batch
        except Exception:
            batch = None  # One series spoilt it: find out which, below.
        if batch and not draws and np.isfinite(batch.observed.stacked()).all():
            return Outcome(*self._without_draws(batch), [])

        def one(row: int) -> tuple[Any, Any]:
            trial = batch.row(row) if batch else start(self.test, self.plan, y[row])
            if not draws or not np.isfinite(trial.observed.stacked()).all():
                return self._without_draws(trial)
            runner = Runner(int(seeds[row]), nested=True)
            if decide or not self.all_statistics:
                found = trial.decide(runner, self.levels.max(), self.all_statistics)
            else:
                found = trial.infer(runner)
            if self.plan.method == "subsampling":
                # The count of blocks depends on the block size that this series chose.
                check_level(self.levels.min(), found.distributions[self.headline])
            values = [found.statistics[name] for name in self.tails]
            pvalues = [found.pvalue(name) for name in self.tails]
            return values, np.less_equal.outer(pvalues, self.levels)

        return _row_by_row(one, len(y), len(self.tails), self.levels)

    def _without_draws(self, trial: Trial) -> tuple[Array, Array]:
        if not self.is_batched:
            statistics = trial.observed.stacked()
            return statistics, np.zeros((*statistics.shape, len(self.levels)))
        tables, values = trial.asymptotic_distributions(), trial.observed.statistics
        rejections = [
            np.stack([tables[k].rejects(values[k], a) for a in self.levels], axis=-1)
            for k in self.tails
        ]
        statistics = np.stack([values[name] for name in self.tails], axis=-1)
        return statistics, np.stack(rejections, axis=-2).astype(float)


@dataclass(frozen=True)
class BatchEstimator:
    """Runs an estimator. It rejects where an interval leaves out the value tested."""

    procedure: Procedure
    levels: Array
    headline: str = ""
    #: An estimate has no tail in which it rejects.
    tails: dict[str, None] = field(default_factory=dict)

    @classmethod
    def of(
        cls, procedure: Procedure, length: int, levels: Array, width: int
    ) -> BatchEstimator:
        """Fit one walk, so that bad options fail at the call."""
        if width > 1:
            raise OptionError(
                f"{procedure.test.__name__} needs a Design of one series."
            )
        walk = np.random.default_rng(0).standard_normal(length + 1).cumsum()
        with each_warning_once(VolrootWarning, SeasonalityWarning):
            pilot = cls(procedure, levels)._fit(walk, 0)
        names = pilot.intervals(levels.min()).index
        return cls(procedure, levels, pilot.headline, dict.fromkeys(names))

    def _fit(self, y: Array, seed: int) -> EstimatorResults:
        procedure, options = self.procedure, self.procedure.test_options
        options.pop("null_value", None)
        noise = {name: procedure.options.get(name) for name in FIT_OPTIONS}
        run = {"n_resamples": procedure.n_resamples, "rng": seed, "progress": False}
        return fit_with(procedure.test(y, **options), n_jobs=1, **run, **noise)

    def __call__(self, y: Array, seeds: Array, decide: bool) -> Outcome:
        def one(row: int) -> tuple[Any, Any]:
            with each_warning_once(VolrootWarning, SeasonalityWarning):
                found = self._fit(y[row], int(seeds[row]))
            value = self.procedure.options.get("null_value", found.null_value)
            tables = [found.intervals(alpha) for alpha in self.levels]
            missed = [(t["lower"] > value) | (t["upper"] < value) for t in tables]
            return found.params.to_numpy(), np.transpose(missed)

        return _row_by_row(one, len(y), len(self.tails), self.levels)


@dataclass(frozen=True)
class FunctionTest:
    """Runs an outside test: a function from one series to its p-value."""

    function: Callable[[Array], float]
    levels: Array
    headline = "pvalue"
    is_batched = False

    @property
    def tails(self) -> dict[str, Tail]:
        return {"pvalue": "lower"}

    def __call__(self, y: Array, seeds: Array, decide: bool) -> Outcome:
        def one(row: int) -> tuple[float, Array]:
            pvalue = float(self.function(y[row].T))
            return pvalue, pvalue <= self.levels

        return _row_by_row(one, len(y), 1, self.levels)


def prepare(
    test: Any, length: int, alpha: Levels, all_statistics: bool = True, width: int = 1
) -> BatchTest | BatchEstimator | FunctionTest:
    """Return the runnable form of anything that a study accepts as a test."""
    test = Procedure(test) if is_test_class(test) else test
    if isinstance(test, Procedure):
        return test.prepare(length, alpha, all_statistics, width)
    if not callable(test):
        raise OptionError(
            f"{test!r} is not a test class, a Procedure or a function giving a p-value."
        )
    return FunctionTest(test, np.atleast_1d(alpha))
