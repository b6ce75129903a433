"""The one engine: from a test, a plan and a series to null distributions.

``fit``, many series and studies all :func:`start` a :class:`Trial`. They differ only in
where its noise comes from and in how much of the answer they read.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from volroot.data.filling import shared_dates
from volroot.inference.distributions import Distribution, orientation
from volroot.inference.early_stopping import EarlyStopping, is_settled, round_totals
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.inference.processes import SeriesMaker, at_shared_dates
from volroot.inference.runner import Runner, chunk_size
from volroot.inference.subsampling import candidate_sizes, subsample
from volroot.interface.exceptions import DataError, OptionError
from volroot.numerics.arrays import Array

if TYPE_CHECKING:
    from volroot.core.test import HypothesisTest

# Maps noise paths (draws, T) to statistics (draws, statistics).
Replicator = Callable[[Array], Array]
# The level at which the later steps of a sequential test may stop drawing.
STEP_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Inference:
    """Observed statistics with their null distributions.

    Attributes
    ----------
    statistics : dict of str to float
        The value of each statistic.
    distributions : dict of str to Distribution
        The null distribution of each.
    auxiliary_draws : ndarray of shape (draws, k), optional
        Any columns that the test's ``null_draws`` gave after those of its statistics.
    """

    statistics: dict[str, float]
    distributions: dict[str, Distribution]
    block_sizes: dict[str, int] = field(default_factory=dict)
    auxiliary_draws: Array | None = None

    def pvalue(self, name: str) -> float:
        """Return the p-value of one statistic."""
        return self.distributions[name].pvalue(self.statistics[name])


@dataclass(frozen=True, eq=False)
class Trial:
    """One test under one plan, with a series and its statistics.

    Attributes
    ----------
    test : HypothesisTest
        The test, with its own options.
    plan : Plan
        The checked arguments of ``fit``.
    spec : Specification
        Its terms, lag rule and volatility for this series.
    y : ndarray
        The series, rescaled and with a combination of its terms removed. Several series
        of a system have shape (p, n).
    observed : Evaluation
        What the test computed from it.
    """

    test: HypothesisTest
    plan: Plan
    spec: Specification
    y: Array
    observed: Evaluation

    def computes_as(self, owner: type[HypothesisTest]) -> bool:
        """Whether the statistic is still that class's, so that its shortcuts hold."""
        return getattr(self.test.compute, "__func__", None) is owner.compute

    @property
    def sieve_spec(self) -> Specification:
        """The specification for fitting the null: dependent noise needs no lags."""
        return replace(self.spec, lag_rule=self.plan.sieve_rule(self.spec.lag_rule))

    def under(self, spec: Specification) -> Trial:
        """Return the trial of the same series under another specification."""
        return replace(self, spec=spec, observed=self.test.compute(self.y, spec))

    def row(self, number: int) -> Trial:
        """Return the trial of one series of a batch."""
        return replace(self, y=self.y[number], observed=self.observed.row(number))

    @property
    def with_fitted_volatility(self) -> Specification:
        """The specification that takes the volatility of the series as known."""
        return replace(self.spec, volatility=self.observed.volatility)

    def prepared(self) -> Trial:
        """Return the trial of a batch, with the nulls of its series fitted at once."""
        if self.plan.method != "bootstrap":
            return self
        return replace(self, observed=self.test.prepare_batch(self))

    def process(self, null: NullHypothesis | None = None) -> SeriesMaker:
        """Return the map from noise to series under the test's null, or another."""
        null = null or self.test.null
        if self.plan.method == "bootstrap":
            return null.bootstrap(self.y, self.sieve_spec, self.observed)
        return null.simulation(self.y, self.spec, self.observed)

    def replicate(
        self, process: SeriesMaker, spec: Specification | None = None
    ) -> Replicator:
        """Return the map from noise to the statistics of the series of a process."""
        return partial(_replicate, self.test, spec or self.spec, process)

    def replicate_each_null(
        self, spec: Specification | None = None, auxiliary: Sequence[str] = ()
    ) -> Replicator:
        """Return the same map, with every statistic drawn under its own null.

        Any `auxiliary` statistics follow, from the draws in which ``compute`` gives
        them. Draws that the specification does not ask for are left at zero.
        """
        nulls, spec = self.test.null_by_statistic, spec or self.spec
        if not nulls:
            return self.replicate(self.process(), spec)
        names, parts = list(self.observed.statistics), []
        while names:
            null = nulls[names[0]]
            own = tuple(name for name in names if null.draws_like(nulls[name]))
            if spec.statistics is None or {*own} & {*spec.statistics}:
                parts.append((replace(spec, statistics=own), self.process(null)))
            names = [name for name in names if name not in own]
        names = list(self.observed.statistics)
        return partial(_replicate_parts, self.test, parts, names, auxiliary)

    def replicator(self) -> Replicator:
        n, terms = self.spec.nobs, self.spec.terms
        self.plan.check_memory(n, self.spec.lag_rule.largest(n, len(terms)))
        replicate = self.test.null_draws(self)
        filled = self.test.sample.filled
        if filled is None or self.plan.method != "bootstrap":
            return replicate
        return partial(_at_shared_dates, replicate, shared_dates(filled, n - 1))

    def asymptotic_distributions(self) -> dict[str, Distribution]:
        """Return those that exist; raise if the headline statistic has none."""
        test = self.test
        declared = test.asymptotic_distributions(self.observed)
        found = {name: each for name, each in declared.items() if each is not None}
        if test.statistic not in found:
            working = [f"method={m!r}" for m in test.methods if m != "asymptotic"]
            working += [f"statistic={name!r}" for name in found]
            raise OptionError(
                f"No asymptotic distribution is available for the {test.statistic} "
                f"statistic with these options and terms ({self.spec.terms}). "
                f"Use {' or '.join(working)}."
            )
        return found

    def infer(self, runner: Runner) -> Inference:
        """Return the null distributions for one series, by the plan's method."""
        if self.plan.is_random:
            return self._draw(self.replicator(), runner)
        if self.plan.method == "asymptotic":
            return Inference(self.observed.scalars(), self.asymptotic_distributions())
        return self._subsample(runner)

    def decide(self, runner: Runner, alpha: float, every: bool) -> Inference:
        """Do as :meth:`infer`, but stop drawing once nothing can reject at `alpha`.

        Only decisions are then exact: those of `every` statistic, or of the headline.
        """
        if not (self.plan.is_random and self.test._counts_extreme_draws):
            return self.infer(runner)
        test, statistics = self.test, self.observed.statistics
        # A union's p-value is at least the smallest of its parts'.
        read = statistics if every or test.pools_draws else (test.statistic,)
        tails = test.column_tails
        signs = [orientation(tails[n]) if n in read else 0 for n in statistics]
        wanted = self
        if test.null_by_statistic and not every:
            wanted = replace(
                self, spec=replace(self.spec, statistics=(test.statistic,))
            )
        stopping = EarlyStopping(
            wanted.replicator(),
            self.observed.stacked(),
            np.array(signs),
            alpha,
            self.plan.n_resamples,
        )
        return self._draw(stopping, runner)

    def infer_in_rounds(
        self, runner: Runner, alpha: float, *, decides_only: bool = False
    ) -> tuple[Inference, int]:
        """Make the first of the draws of :meth:`infer`, up to the stopping boundary.

        The second value is the number that were made.
        """
        job = self.plan.job(self.replicator(), self.spec.nobs - 1)
        rounds, made, name = [], 0, self.test.statistic
        for total in round_totals(self.plan.n_resamples, decides_only=decides_only):
            rounds.append(runner.collect(replace(job, count=total, made=made)))
            inference = self.test.pool(self.observed, np.concatenate(rounds))
            made = total
            drawn, statistic = inference.distributions[name], inference.statistics[name]
            if is_settled(drawn, statistic, made, self.plan.n_resamples, alpha):
                break
        return inference, made

    def infer_next(self, runner: Runner, observed: Evaluation) -> Inference:
        """Infer a later step of a sequential test, drawing until it is decided."""
        trial = replace(self, observed=observed)
        if not self.plan.is_random:
            return trial.infer(runner)
        return trial.infer_in_rounds(replace(runner, progress=False), STEP_LEVEL)[0]

    def auxiliary_rejects(self, alpha: float) -> bool:
        """Decide a side question, from draws that are always the same.

        No seed of the user's then decides what a summary remarks on.
        """
        runner = Runner(0, nested=True)
        found = self.infer_in_rounds(runner, alpha, decides_only=True)[0]
        return found.pvalue(self.test.statistic) <= alpha

    def _draw(self, replicate: Replicator, runner: Runner) -> Inference:
        draws = self.plan.draw(replicate, self.spec.nobs - 1, runner)
        return self.test.pool(self.observed, draws)

    def _subsample(self, runner: Runner) -> Inference:
        if self.spec.terms.kind is None:
            raise OptionError(
                "Subsampling needs terms that look alike in every block, so no "
                "exog. Use method='bootstrap' or method='simulation'."
            )
        statistics, n = self.observed.scalars(), self.spec.nobs
        chosen = subsample(
            self._on_blocks,
            [self.test.tails[name] for name in statistics],
            n,
            candidate_sizes(n, self.plan.block_size),
            self.plan.n_resamples,
            runner,
            getattr(self.test, "subsample_level", 0.05),
        )
        distributions, sizes = (
            dict(zip(statistics, c, strict=True)) for c in zip(*chosen, strict=True)
        )
        return Inference(statistics, distributions, sizes)

    def _on_blocks(self, positions: Array) -> Array:
        size, terms = positions.shape[-1], self.spec.terms
        blocks = np.moveaxis(self.y[..., positions], -2, 0)
        if terms.has_constant:
            blocks = blocks - blocks[..., :1]
        spec = self.spec.with_lags(min(int(self.observed.lags or 0), size // 6))
        spec = replace(spec, terms=terms.take(np.arange(size)))
        with np.errstate(all="ignore"):
            return self.test.compute(blocks, spec).stacked()


def start(
    test: HypothesisTest,
    plan: Plan,
    y: Array | None = None,
    observed: Evaluation | None = None,
) -> Trial:
    """Return the trial of the test's own series, or of any series or batch `y`."""
    test = test._adapted
    spec, cost = test.specification, test.relative_cost
    if y is None:
        y, observed = test.sample.work, observe(test)
    plan = plan if cost == plan.relative_cost else replace(plan, relative_cost=cost)
    return test._trial_type(test, plan, spec, y, observed or test.compute(y, spec))


def infer_together(trials: Sequence[Trial], runner: Runner) -> list[Inference]:
    """Return what :meth:`Trial.infer` gives for each row of one batch, by any draws.

    The rows get the same noise, and their statistics are computed on all draws at once.
    """
    first, replicators = trials[0], [trial.replicator() for trial in trials]
    processes = [_process_of(each, first.spec) for each in replicators]
    length, count = first.spec.nobs - 1, first.plan.n_resamples
    size = chunk_size(length * first.plan.relative_cost) // count
    if size < 2 or None in processes:
        return [
            t._draw(each, runner) for t, each in zip(trials, replicators, strict=True)
        ]
    found = []
    for k in range(0, len(trials), size):
        replicate = partial(
            _replicate_all, first.test, first.spec, processes[k : k + size]
        )
        found += [*first.plan.draw(replicate, length, runner).swapaxes(0, 1)]
    return [
        t.test.pool(t.observed, each) for t, each in zip(trials, found, strict=True)
    ]


def _process_of(replicate: Replicator, spec: Specification) -> SeriesMaker | None:
    """Return the process of draws that are plainly computed in this way."""
    if isinstance(replicate, partial) and replicate.func is _replicate:
        return replicate.args[2] if replicate.args[1] is spec else None
    return None


def _replicate_all(
    test: HypothesisTest, spec: Specification, processes: Sequence[Any], noise: Array
) -> Array:
    """Return the statistics (draws, processes, statistics)."""
    found = test.compute(np.concatenate([each(noise) for each in processes]), spec)
    return found.stacked().reshape(len(processes), len(noise), -1).swapaxes(0, 1)


def observe(test: HypothesisTest) -> Evaluation:
    """Evaluate the user's series, refusing a statistic that is not finite."""
    with np.errstate(all="ignore"):
        observed = test.compute(test.sample.work, test.specification)
    for name, value in observed.statistics.items():
        if not np.isfinite(value):
            raise DataError(
                f"The {name} statistic cannot be computed: too little of the "
                "series is random. Try fewer lags or deterministic terms."
            )
    return observed


def null_of(test: HypothesisTest) -> NullHypothesis:
    """Return the null hypothesis that a test declares."""
    return test._adapted.null


def _replicate(
    test: HypothesisTest, spec: Specification, process: SeriesMaker, noise: Array
) -> Array:
    return test.compute(process(noise), spec).stacked()


def _at_shared_dates(replicate: Replicator, dates: Array, noise: Array) -> Array:
    return replicate(at_shared_dates(noise, dates))


def _replicate_parts(
    test: HypothesisTest,
    parts: list[tuple[Specification, SeriesMaker]],
    names: list[str],
    auxiliary: Sequence[str],
    noise: Array,
) -> Array:
    columns = dict.fromkeys([*names, *auxiliary], np.zeros(len(noise)))
    for spec, process in parts:
        found = test.compute(process(noise), spec).statistics
        columns |= {name: found[name] for name in spec.statistics or ()}
        columns |= {name: found[name] for name in auxiliary if name in found}
    return np.stack(list(columns.values()), axis=-1)
