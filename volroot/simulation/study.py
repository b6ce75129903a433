"""Monte Carlo studies: tests by designs by sample sizes."""

from __future__ import annotations

import math
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache, partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.test import HypothesisTest
from volroot.inference.distributions import orientation
from volroot.inference.plan import MOST_DRAWS
from volroot.inference.runner import Job, Runner, chunk_size
from volroot.interface.aliases import Jobs, Progress, Seed
from volroot.interface.exceptions import (
    OptionError,
    SeasonalityWarning,
    each_warning_once,
    warn,
)
from volroot.interface.options import check_integer, check_number
from volroot.numerics.arrays import Array
from volroot.simulation.design import Design
from volroot.simulation.procedure import Outcome, Procedure, prepare

# The chunks decide which series are drawn, so all tests must share one size.
REPLICATION_CHUNK = 250


def run_study(
    tests: Any,
    designs: Any,
    sizes: int | Sequence[int] | None = None,
    *,
    n_replications: int = 1000,
    alpha: float | Sequence[float] = 0.05,
    all_statistics: bool = False,
    rng: Seed = None,
    n_jobs: Jobs = "auto",
    progress: Progress = "auto",
) -> pd.DataFrame:
    r"""Simulate the rejection rate of every test under every design and size.

    Parameters
    ----------
    tests : dict, list or one test
        Each a test class, a :class:`Procedure`, or a function from an array to a
        p-value. The keys of a dict label the rows.
    designs : dict, list or one Design
        The processes that generate the series.
    sizes : int or sequence of int, optional
        Values of T; a series has T + 1 points. By default each design's `length`.
    n_replications : int, default=1000
        The number of series drawn for each design and size.
    alpha : float or sequence of float, default=0.05
        The level of the tests. Several levels share their replications and draws,
        and give a row each, told apart by a column ``alpha``.
    all_statistics : bool, default=False
        Whether to give a row to every statistic of a test, or to its headline one.
    rng, n_jobs, progress
        As in :meth:`volroot.HypothesisTest.fit`, but by default all cores, or what
        ``joblib.parallel_config`` sets. Under
        ``joblib.parallel_config(backend="dask")`` the study runs on the cluster.

    Returns
    -------
    DataFrame
        A row per cell: ``test``, ``statistic``, ``design``, ``T``, ``root``,
        ``rejection_rate`` and its ``se``, ``size_adjusted_power`` and its
        ``size_adjusted_se`` (NaN for a design with an exact unit root),
        ``replications``, ``failures`` and the first failure's ``error``.
        ``attrs["seed"]`` repeats the study.

    Raises
    ------
    OptionError
        If a level, a length or a count is out of range, or a test's settings are not
        valid.

    Notes
    -----
    All tests see the same series. Rates are over the R replications that did not
    fail, with standard error :math:`\sqrt{p (1 - p) / R}`; failures also raise a
    warning. A replication stops drawing once too many draws are extreme for it to
    reject, which changes no decision.

    Size-adjusted power takes its critical value from the statistic under
    the same design with an exact unit root, and its standard error allows for that.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> tests = {"ADF": sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")}
    >>> designs = {"early fall": sim.Design(volatility=sim.Shift(5, 1, at=0.1))}
    >>> study = sim.run_study(tests, designs, 100, n_replications=2000, rng=0)
    >>> round(float(study.loc[0, "rejection_rate"]), 1)
    0.5
    """
    check_integer("n_replications", n_replications, 1, MOST_DRAWS)
    given = np.ravel(alpha).tolist() or [None]
    levels = [check_number("alpha", level, 0, 1) for level in given]
    runner = Runner.read(rng, n_jobs, progress)
    tests, designs = _labelled(tests, "tests"), _labelled(designs, "designs")
    if not all(isinstance(design, Design) for design in designs.values()):
        raise OptionError("designs must be Design objects.")
    lengths = [None] if sizes is None else np.atleast_1d(sizes).tolist()
    cells = [
        (test, label, design, design.check_length(length))
        for test in tests
        for label, design in designs.items()
        for length in lengths
    ]

    @cache
    def runnable(test: Any, length: int, width: int) -> Any:
        return prepare(tests[test], length, levels, all_statistics, width)

    # Whether each run needs decisions: a null that only adjusts size does not.
    runs = {
        (t, _key(design.under_null()), n): (design.under_null(), False)
        for t, _, design, n in cells
        if all(runnable(t, n, design.width).tails.values())
    }
    runs |= {(t, _key(design), n): (design, True) for t, _, design, n in cells}
    jobs = []
    for (test, _, length), (design, decide) in runs.items():
        procedure = runnable(test, length, design.width)
        task = partial(_replicate, procedure, design, length, decide)
        chunk = min(REPLICATION_CHUNK, chunk_size(length * design.width))
        jobs.append(Job(task, n_replications, chunk, (_stream(design), length)))
    outputs = runner.run(jobs, "replications")
    outcomes = dict(zip(runs, map(Outcome.join, outputs), strict=True))

    rows = []
    for test, label, design, length in cells:
        procedure = runnable(test, length, design.width)
        outcome = outcomes[test, _key(design), length]
        null = outcomes.get((test, _key(design.under_null()), length), outcome)
        for column, (name, tail) in enumerate(procedure.tails.items()):
            if not all_statistics and name != procedure.headline:
                continue
            cell = {"test": test, "statistic": name, "design": label, "T": length}
            cell["root"] = design.mean_root(length)
            for number, level in enumerate(levels):
                sign, reference = (orientation(tail), null) if tail else (1, outcome)
                rates = _rates(outcome, reference, (column, number), sign, level)
                rows.append(cell | ({"alpha": level} if np.ndim(alpha) else {}) | rates)
    errors = [error for outcome in outcomes.values() for error in outcome.errors]
    if errors:
        warn(f"{len(errors)} replications failed; see 'failures'. First: {errors[0]}")
    study = pd.DataFrame(rows)
    study.attrs["seed"] = runner.seed
    return study


def _key(design: Design) -> Any:
    """Return what tells designs apart, even if a user's model cannot be hashed."""
    try:
        hash(design)
    except TypeError:
        rest = repr({k: v for k, v in vars(design).items() if k != "volatility"})
        return type(design), id(design.volatility), rest
    return design


def _stream(design: Design) -> int:
    """Return a design's own stream of random numbers, whatever else is in the study.

    Designs that differ in their root alone share one, so power curves are smooth.
    """
    return zlib.crc32(_spelt(design.under_null()).encode())


def _spelt(value: Any, default: Any = None) -> str:
    """Return a repr in which equal numbers look alike, whatever their types."""
    if is_dataclass(value):
        shown = (field for field in fields(value) if field.repr)
        parts = (f"{f.name}={_spelt(getattr(value, f.name), f.default)}" for f in shown)
        return f"{type(value).__qualname__}({', '.join(parts)})"
    if isinstance(value, (tuple, list)):
        items = [repr(float(x)) if isinstance(x, Real) else _spelt(x) for x in value]
        return f"({', '.join(items)}{',' * (len(items) == 1)})"
    if isinstance(value, Real):
        if isinstance(default, Real) and value == default:
            return repr(default)
        return repr(int(float(value)) if float(value).is_integer() else float(value))
    text = re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", repr(value))
    return re.sub(r"0x[0-9a-fA-F]+", "", text)


def _labelled(items: Any, argument: str) -> dict[Any, Any]:
    if not isinstance(items, Mapping):
        items = items if isinstance(items, (list, tuple)) else [items]
        labels = [_label(item, number) for number, item in enumerate(items, 1)]
        if len(set(labels)) < len(labels):
            raise OptionError(f"Two {argument} have the same name; pass a dict.")
        items = dict(zip(labels, items, strict=True))
    if not items:
        raise OptionError(f"{argument} is empty.")
    return dict(items)


def _label(item: Any, number: int) -> str:
    if isinstance(item, Design):
        return f"design {number}"
    return getattr(item, "__name__", None) or repr(item)


def _replicate(
    procedure: Any,
    design: Design,
    length: int,
    decide: bool,
    generator: np.random.Generator,
    rows: range,
) -> Outcome:
    # Overflow and the like end as statistics that are not finite: failures.
    with np.errstate(all="ignore"), each_warning_once(SeasonalityWarning):
        y = design.simulate(length, len(rows), rng=generator)
        return procedure(y, generator.integers(2**63, size=len(rows)), decide)


def _share(events: Array) -> tuple[float, float]:
    if len(events) == 0:
        return math.nan, math.nan
    share = float(np.mean(events))
    return share, math.sqrt(share * (1 - share) / len(events))


def _rates(
    outcome: Outcome, null: Outcome, place: tuple[int, int], sign: int, alpha: float
) -> dict[str, Any]:
    column, level = place
    values, reference = (sign * o.statistics[:, column] for o in (outcome, null))
    worked, reference = ~np.isnan(values), reference[~np.isnan(reference)]
    rate, se = _share(outcome.rejections[worked, column, level])
    power = power_se = math.nan
    if outcome is not null and len(reference):
        margin = math.sqrt(alpha * (1 - alpha) / len(reference))
        levels = np.clip([alpha - margin, alpha, alpha + margin], 0, 1)
        (low, _), (power, power_se), (high, _) = (
            _share(values[worked] < point) for point in np.quantile(reference, levels)
        )
        power_se = math.hypot(power_se, (high - low) / 2)
    return {
        "rejection_rate": rate,
        "se": se,
        "size_adjusted_power": power,
        "size_adjusted_se": power_se,
        "replications": len(values),
        "failures": len(outcome.errors),
        "error": outcome.errors[0] if outcome.errors else "",
    }


def simulate_statistics(
    test: Procedure | type[HypothesisTest],
    design: Design,
    length: int | None = None,
    *,
    n_replications: int = 10_000,
    rng: Seed = None,
    n_jobs: Jobs = "auto",
    progress: Progress = "auto",
) -> pd.DataFrame:
    """Draw a test's statistics under a design, to tabulate their quantiles.

    Parameters
    ----------
    test : test class or Procedure
        The test whose statistics are wanted.
    design : Design
        The process that generates the series.
    length : int, optional
        T; by default the design's.
    n_replications, rng, n_jobs, progress
        As in :func:`run_study`.

    Returns
    -------
    DataFrame
        A row per replication and a column per statistic. A failure is NaN, and
        raises a warning.

    Raises
    ------
    OptionError
        If the length or the count is out of range.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> test = sim.Procedure(vr.ADFTest, lags=0)
    >>> draws = sim.simulate_statistics(test, sim.Design(), 100, rng=0)
    >>> round(float(draws["t"].quantile(0.05)), 1)
    -2.9
    """
    check_integer("n_replications", n_replications, 1, MOST_DRAWS)
    length = design.check_length(length)
    procedure = test if isinstance(test, Procedure) else Procedure(test)
    runnable = procedure.prepare(length, 0.05, width=design.width)
    task = partial(_replicate, runnable, design, length, False)
    job = Job(task, n_replications, chunk_size(length))
    outcome = Outcome.join(Runner.read(rng, n_jobs, progress).run([job])[0])
    if outcome.errors:
        warn(f"{len(outcome.errors)} replications failed. First: {outcome.errors[0]}")
    return pd.DataFrame(outcome.statistics, columns=list(runnable.tails))
