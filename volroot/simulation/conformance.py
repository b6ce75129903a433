"""The check that any test, the library's or yours, should pass."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.estimator import Estimator
from volroot.core.test import HypothesisTest
from volroot.data.sample import MIN_POINTS
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.runner import read_seed
from volroot.interface.aliases import Jobs, Progress, Seed
from volroot.interface.exceptions import (
    OptionError,
    SeasonalityWarning,
    VolrootWarning,
    each_warning_once,
)
from volroot.interface.options import check_integer
from volroot.numerics.arrays import Array, difference
from volroot.simulation.design import Design
from volroot.simulation.procedure import Procedure
from volroot.simulation.rules import Outcomes, Z, check_rules
from volroot.simulation.study import run_study
from volroot.simulation.volatility import Shift

# A test passes if its true size may lie within this share of the level, either way.
SIZE_SLACK = 0.3
SIZE_LEVELS = (0.05, 0.01)
TOLERANCE = 1e-6
SERIES = 8
POWER_REPLICATIONS = 100


class ConformanceError(AssertionError):
    """A test failed :func:`check_test`. ``table`` holds the outcome of every check."""

    table: pd.DataFrame


@dataclass(frozen=True, kw_only=True)
class _UnderHypothesis(Design):
    """The shocks of a design, made into series by a null hypothesis."""

    null: NullHypothesis = field(repr=False)
    holds: bool = True

    @property
    def width(self) -> int:  # type: ignore[override]
        return getattr(self.null, "width", 1)

    def simulate(
        self, length: int | None = None, count: int | None = None, *, rng: Any = None
    ) -> Array:
        shocks = difference(super().simulate(length, count, rng=rng))
        if self.holds:
            return self.null.example(shocks)
        return np.asarray(self.null.counterexample(shocks, rng))


def check_test(
    test: type[HypothesisTest],
    *,
    nobs: int = 100,
    n_replications: int = 2000,
    rng: Seed = 0,
    n_jobs: Jobs = None,
    progress: Progress = "auto",
    **options: Any,
) -> pd.DataFrame:
    r"""Check that a test class keeps the rules on which its p-values rest.

    Parameters
    ----------
    test : subclass of HypothesisTest
        The class to check.
    nobs : int, default=100
        The length of the series tried.
    n_replications : int, default=2000
        Replications for each check of size. With 0, only the statistics are checked.
    rng, n_jobs, progress
        As in :meth:`HypothesisTest.fit`.
    **options
        As in :class:`~volroot.simulation.Procedure`: ``method``, ``trend``, ``lags``
        and so on.

    Returns
    -------
    DataFrame
        A row per check: whether it ``passed``, and what was ``found``.

    Raises
    ------
    ConformanceError
        If a check fails. It is an ``AssertionError``, and names every failure.

    See Also
    --------
    volroot.simulation.run_study : Size and power in designs of your own.

    Notes
    -----
    The statistics must not change with the scale of a series or with its deterministic
    terms, and must be the same in a batch, alone and from ``fit``. On series drawn
    under the declared null, with constant variance, after a fall in variance and with
    the shocks of :meth:`~volroot.simulation.Design.with_leverage`, the rejection rate
    at each level :math:`a` of 5% and 1% must lie within

    .. math:: a \pm \big(0.3 a + 3.5 \sqrt{a (1 - a) / R}\big)

    for R replications. Under the declared alternative it must be clearly above 5%,
    which catches a wrong tail or a wrong null. The harm from leverage grows with the
    sample, so check a test that weights by volatility at ``nobs=1000`` too. The
    tests against a random root are known to fail under leverage, and their nulls leave
    it out.

    Two checks compare verdicts on the same 40 series. An effect that is 10 or 1,000
    times as large must not be found less often. One reading that is 30 standard
    deviations too high must be named in the summary, and must not cause rejections; if
    the test ``sets_spikes_aside``, it must not prevent them either.

    Examples
    --------
    >>> import volroot as vr
    >>> table = vr.check_test(vr.ADFTest, lags=0, n_replications=200)
    >>> bool(table["passed"].all())
    True
    """
    if isinstance(test, type) and issubclass(test, Estimator):
        raise OptionError("check_test needs a test such as ADFTest, not an estimator.")
    options.setdefault("n_resamples", 99)
    procedure = Procedure(test, **options)
    length = check_integer("nobs", nobs, MIN_POINTS) - 1
    check_integer("n_replications", n_replications, 0)
    template, seed = procedure.template(length)._adapted, read_seed(rng)
    generator = np.random.default_rng(seed)
    y = template.null.example(generator.standard_normal((SERIES, length)))
    found = _check_statistics(procedure, template, y, generator)
    if n_replications and all(passed for passed, _ in found.values()):
        run = {"rng": seed, "n_jobs": n_jobs, "progress": progress}
        found |= _check_size(procedure, template, n_replications, run)
        found |= _check_power(procedure, template, run)
        found |= check_rules(procedure, template, generator)
    table = pd.DataFrame(found.values(), list(found), ["passed", "found"])
    if failures := [f"{k}: {text}" for k, (ok, text) in found.items() if not ok]:
        error = ConformanceError("\n- ".join([f"{test.__name__} fails:", *failures]))
        error.table = table
        raise error
    return table


def _compare(compute: Callable[[], Any], expected: Array) -> tuple[bool, str]:
    try:
        values = np.asarray(compute(), dtype=float)
    except Exception as error:
        return False, f"{type(error).__name__}: {error}"
    if values.shape != expected.shape:
        return False, f"shape {values.shape}, where {expected.shape} was expected"
    gap = float(np.max(np.abs(values - expected) / (np.abs(expected) + 1e-3)))
    return gap < TOLERANCE, f"largest relative difference {gap:.1e}"


def _check_statistics(
    procedure: Procedure, template: HypothesisTest, y: Array, rng: np.random.Generator
) -> Outcomes:
    def singly(batch: Array) -> Array:
        return np.array([template.evaluate(row).stacked() for row in batch])

    def from_fit() -> list[float]:
        with each_warning_once(VolrootWarning, SeasonalityWarning):
            built = procedure.test(y[0].T, **procedure.test_options)
            results = built.fit(method=procedure.method, n_resamples=99, rng=0)
        return [results.statistics[name] for name in names]

    names, terms = template.evaluate(y[0]).statistics, template.terms
    expected = singly(y)
    unknown = [name for name in names if name not in template.column_tails]
    shifted = y + rng.normal(0, 20, (*y.shape[:-1], len(terms))) @ terms.basis
    nested = y.reshape(2, -1, *y.shape[1:])
    return {
        "every statistic has a tail": (not unknown, ", ".join(unknown or names)),
        "scale changes nothing": _compare(lambda: singly(37.5 * y), expected),
        "the terms change nothing": _compare(lambda: singly(shifted), expected),
        "a batch equals its series": _compare(
            lambda: template.evaluate(y).stacked(), expected
        ),
        "so does a batch of batches": _compare(
            lambda: template.evaluate(nested).stacked(),
            expected.reshape(2, len(y) // 2, -1),
        ),
        "fit gives the same statistics": _compare(from_fit, expected[0]),
    }


def _size_designs(procedure: Procedure, template: HypothesisTest) -> dict[str, Design]:
    null = template.null
    designs: dict[str, Design] = {"constant variance": _UnderHypothesis(null=null)}
    method = procedure.method or template.methods[0]
    robust = method == "bootstrap" or (
        method == "asymptotic" and template.asymptotics_are_robust
    )
    if null.allows_changing_volatility and robust:
        fall = Shift(5, 1, at=0.2)
        designs["a fall in variance"] = _UnderHypothesis(null=null, volatility=fall)
        if null.allows_leverage:
            designs["leverage and skewness"] = _UnderHypothesis.with_leverage(null=null)
    return designs


def _check_size(
    procedure: Procedure, template: HypothesisTest, count: int, run: dict[str, Any]
) -> Outcomes:
    designs = _size_designs(procedure, template)
    length = template.specification.nobs - 1
    study = run_study(
        procedure, designs, length, n_replications=count, alpha=SIZE_LEVELS, **run
    )
    found = {}
    for row in study.itertuples():
        alpha, rate = row.alpha, row.rejection_rate
        margin = SIZE_SLACK * alpha + Z * math.sqrt(alpha * (1 - alpha) / count)
        allowed = f"{max(alpha - margin, 0):.1%} to {alpha + margin:.1%} allowed"
        found[f"size at {alpha:.0%}, {row.design}"] = (
            abs(rate - alpha) <= margin and not row.failures,
            row.error or f"{rate:.1%} ({allowed})",
        )
    return found


def _check_power(
    procedure: Procedure, template: HypothesisTest, run: dict[str, Any]
) -> Outcomes:
    null, length = template.null, template.specification.nobs - 1
    if null.counterexample(np.ones((1, length)), np.random.default_rng(0)) is None:
        return {}
    design, count = _UnderHypothesis(null=null, holds=False), POWER_REPLICATIONS
    study = run_study(procedure, design, length, n_replications=count, **run)
    rate, least = study.loc[0, "rejection_rate"], 0.05 + Z * math.sqrt(0.0475 / count)
    return {"power at 5%": (rate > least, f"{rate:.0%} (more than {least:.0%} needed)")}
