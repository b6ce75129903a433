"""A test with its options and its way to a p-value, ready for simulated data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from volroot.arrays import Array
from volroot.exceptions import OptionError
from volroot.inference.distributions import Tail
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.models.base import UnitRootTest
from volroot.models.evaluation import Evaluation

FIT_OPTIONS = ("scheme", "multiplier", "block_size")


class Procedure:
    """A test class with the arguments of its constructor and of its ``fit``.

    Parameters
    ----------
    test : subclass of UnitRootTest
    method : str, optional
        By default the test's own default.
    n_resamples : int
        Draws per replication. Size does not depend on it as long as ``alpha *
        (n_resamples + 1)`` is whole; 199 costs a point or two of power.
    **options
        ``scheme``, ``multiplier`` and ``block_size``; the rest go to the
        constructor.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> conventional = sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")
    """

    def __init__(
        self,
        test: type[UnitRootTest],
        *,
        method: str | None = None,
        n_resamples: int = 199,
        **options: Any,
    ) -> None:
        if not is_test_class(test):
            raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
        self.test, self.method, self.n_resamples = test, method, n_resamples
        self.options = options

    def __repr__(self) -> str:
        options = {"method": self.method, **self.options}
        shown = [
            f"{key}={value!r}" for key, value in options.items() if value is not None
        ]
        return f"{self.test.__name__}({', '.join(shown)})"

    def template(self, length: int) -> UnitRootTest:
        """Return the test, built for batches of ``length + 1`` points."""
        options = {k: v for k, v in self.options.items() if k not in FIT_OPTIONS}
        return self.test.template(length + 1, **options)

    def prepare(self, length: int, alpha: float) -> BatchTest:
        """Check every option at this length, before any replication is run."""
        test = self.template(length)
        fit_options = (self.options.get(name) for name in FIT_OPTIONS)
        plan = Plan.read(
            test.methods, length, self.method, self.n_resamples, *fit_options
        )
        if plan.is_random and alpha * (plan.n_resamples + 1) < 1:
            raise OptionError(f"n_resamples={plan.n_resamples} cannot reach {alpha=}.")
        nulls = test.infer(test.sample.work, test.observe(), plan, INLINE).nulls
        return BatchTest(test, plan, alpha, {k: null.tail for k, null in nulls.items()})


INLINE = Runner(0, nested=True)


def is_test_class(test: Any) -> bool:
    return isinstance(test, type) and issubclass(test, UnitRootTest)


@dataclass(frozen=True)
class Outcome:
    """Statistics and decisions, a row per replication; NaN where one failed."""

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
    decide: Callable[[int], tuple[Any, Any]], count: int, width: int
) -> Outcome:
    outcome = Outcome(
        np.full((count, width), np.nan), np.full((count, width), np.nan), []
    )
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

    test: UnitRootTest
    plan: Plan
    alpha: float
    tails: dict[str, Tail]

    @property
    def headline(self) -> str:
        return self.test.statistic

    @property
    def is_batched(self) -> bool:
        return self.plan.method == "asymptotic"

    def __call__(self, y: Array, seeds: Array, decide: bool) -> Outcome:
        """Test each row; without `decide`, only the statistics are wanted."""
        draws = (decide or self.test.pools_draws) and self.plan.method != "asymptotic"
        batch: Evaluation | None
        try:
            batch = self.test.evaluate(y)
        except Exception:
            batch = None  # One series spoilt it: find out which, below.
        if batch is not None and not draws and np.isfinite(batch.stacked()).all():
            return Outcome(*self._without_draws(batch), [])

        def one(row: int) -> tuple[Any, Any]:
            observed = self.test.evaluate(y[row]) if batch is None else batch.row(row)
            if not draws or not np.isfinite(observed.stacked()).all():
                return self._without_draws(observed)
            runner = Runner(int(seeds[row]), nested=True)
            found = self.test.infer(y[row], observed, self.plan, runner)
            values = [found.statistics[name] for name in self.tails]
            pvalues = [found.nulls[k].pvalue(found.statistics[k]) for k in self.tails]
            return values, np.less_equal(pvalues, self.alpha)

        return _row_by_row(one, len(y), len(self.tails))

    def _without_draws(self, observed: Evaluation) -> tuple[Array, Array]:
        if self.plan.method != "asymptotic":
            return observed.stacked(), np.zeros_like(observed.stacked())
        nulls, values = self.test.asymptotic_nulls(observed), observed.statistics
        rejections = [nulls[k].rejects(values[k], self.alpha) for k in self.tails]
        statistics = np.stack([values[name] for name in self.tails], axis=-1)
        return statistics, np.stack(rejections, axis=-1).astype(float)


@dataclass(frozen=True)
class FunctionTest:
    """Runs an outside test: a function from one series to its p-value."""

    function: Callable[[Array], float]
    alpha: float
    headline = "pvalue"
    is_batched = False

    @property
    def tails(self) -> dict[str, Tail]:
        return {"pvalue": "lower"}

    def __call__(self, y: Array, seeds: Array, decide: bool) -> Outcome:
        def one(row: int) -> tuple[float, bool]:
            pvalue = float(self.function(y[row]))
            return pvalue, pvalue <= self.alpha

        return _row_by_row(one, len(y), 1)


def prepare(test: Any, length: int, alpha: float) -> BatchTest | FunctionTest:
    """Return the runnable form of anything that a study accepts as a test."""
    test = Procedure(test) if is_test_class(test) else test
    if isinstance(test, Procedure):
        return test.prepare(length, alpha)
    if not callable(test):
        raise OptionError(
            f"{test!r} is not a test class, a Procedure or a function giving a p-value."
        )
    return FunctionTest(test, alpha)
