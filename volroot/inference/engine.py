"""The one engine: from a test, a plan and a series to null distributions.

``fit``, many series and studies all :func:`start` a :class:`Trial`. They differ only in
where its noise comes from and in how much of the answer they read.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar, Protocol

import numpy as np

from volroot.components.specification import Specification
from volroot.data.sample import Sample
from volroot.exceptions import DataError, OptionError
from volroot.inference.distributions import (
    Distribution,
    DrawnDistribution,
    Tail,
    orientation,
)
from volroot.inference.evaluation import Evaluation
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.inference.processes import SeriesMaker
from volroot.inference.runner import Runner
from volroot.inference.settling import Settling
from volroot.inference.subsampling import candidate_sizes, subsample
from volroot.numerics.arrays import Array
from volroot.options import is_shipped

# Maps noise paths (draws, T) to statistics (draws, statistics).
Replicator = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Inference:
    """Observed statistics with their null distributions."""

    statistics: dict[str, float]
    distributions: dict[str, Distribution]
    block_sizes: dict[str, int] = field(default_factory=dict)

    def pvalue(self, name: str) -> float:
        return self.distributions[name].pvalue(self.statistics[name])


class Testable(Protocol):
    """What the engine asks of a test; `HypothesisTest` documents each part."""

    statistic: str
    pools_draws: ClassVar[bool]
    trial_type: ClassVar[type[Trial]]

    @property
    def tails(self) -> Mapping[str, Tail]: ...
    @property
    def null(self) -> NullHypothesis: ...
    @property
    def methods(self) -> tuple[str, ...]: ...
    @property
    def sample(self) -> Sample: ...
    @property
    def specification(self) -> Specification: ...
    @property
    def column_tails(self) -> Mapping[str, Tail]: ...
    @property
    def effort(self) -> int: ...
    def compute(self, y: Array, spec: Specification) -> Evaluation: ...
    def null_draws(self, trial: Trial) -> Replicator: ...
    def limits(self, observed: Evaluation) -> Mapping[str, Distribution | None]: ...
    def pool(self, observed: Evaluation, draws: Array) -> Inference: ...
    def prepare_batch(self, trial: Trial) -> Evaluation: ...


@dataclass(frozen=True, eq=False)
class Trial:
    """One test under one plan, with a series and its statistics.

    Attributes
    ----------
    test : HypothesisTest
    plan : Plan
        The checked arguments of ``fit``.
    spec : Specification
    y : ndarray
        The series, rescaled and with a combination of its terms removed.
    observed : Evaluation
        What the test computed from it.
    """

    test: Testable
    plan: Plan
    spec: Specification
    y: Array
    observed: Evaluation

    @staticmethod
    def null_of(test: Testable) -> NullHypothesis:
        return test.null

    @staticmethod
    def compute(test: Testable, spec: Specification, y: Array) -> Evaluation:
        return test.compute(y, spec)

    @classmethod
    def observe(cls, test: Testable) -> Evaluation:
        """Evaluate the user's series, refusing a statistic that is not finite."""
        with np.errstate(all="ignore"):
            observed = cls.compute(test, test.specification, test.sample.work)
        for name, value in observed.statistics.items():
            if not np.isfinite(value):
                raise DataError(
                    f"The {name} statistic cannot be computed: too little of the "
                    "series is random. Try fewer lags or deterministic terms."
                )
        return observed

    @property
    def has_shipped_statistic(self) -> bool:
        """Whether draws may take a quicker way to the statistic than ``compute``."""
        return is_shipped(self.test.compute)

    @property
    def counts_extreme_draws(self) -> bool:
        """Whether p-values are known to do so, which lets a study stop early."""
        return self.plan.is_random and is_shipped(self.test.pool)

    @property
    def sieve_spec(self) -> Specification:
        """The specification for fitting the null: dependent noise needs no lags."""
        return replace(self.spec, lag_rule=self.plan.sieve_rule(self.spec.lag_rule))

    def under(self, spec: Specification) -> Trial:
        """Return the trial of the same series under another specification."""
        return replace(self, spec=spec, observed=self.compute(self.test, spec, self.y))

    def row(self, number: int) -> Trial:
        """Return the trial of one series of a batch."""
        return replace(self, y=self.y[number], observed=self.observed.row(number))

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

    def replicator(self) -> Replicator:
        n, terms = self.spec.nobs, self.spec.terms
        self.plan.check_memory(n, self.spec.lag_rule.largest(n, len(terms)))
        return self.test.null_draws(self)

    def limits(self) -> dict[str, Distribution]:
        """Return the limits that exist; raise if the headline statistic has none."""
        test = self.test
        found = {k: v for k, v in test.limits(self.observed).items() if v is not None}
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
            return Inference(self.observed.scalars(), self.limits())
        return self._subsample(runner)

    def decide(self, runner: Runner, alpha: float, every: bool) -> Inference:
        """Do as :meth:`infer`, but stop drawing once nothing can reject at `alpha`.

        Only decisions are then exact: those of `every` statistic, or of the headline.
        """
        if not self.counts_extreme_draws:
            return self.infer(runner)
        test, statistics = self.test, self.observed.statistics
        # A union's p-value is at least the smallest of its parts'.
        read = statistics if every or test.pools_draws else (test.statistic,)
        tails = test.column_tails
        signs = [orientation(tails[name]) * (name in read) for name in statistics]
        settling = Settling(
            self.replicator(),
            self.observed.stacked(),
            np.array(signs),
            alpha,
            self.plan.n_resamples,
        )
        return self._draw(settling, runner)

    def _draw(self, replicate: Replicator, runner: Runner) -> Inference:
        draws = self.plan.draw(replicate, len(self.y) - 1, runner)
        return self.test.pool(self.observed, draws)

    def _subsample(self, runner: Runner) -> Inference:
        if self.spec.terms.kind is None:
            raise OptionError(
                "Subsampling needs terms that look alike in every block, so no "
                "exog. Use method='bootstrap' or method='simulation'."
            )
        statistics, n = self.observed.scalars(), len(self.y)
        chosen = subsample(
            self._on_blocks,
            [self.test.tails[name] for name in statistics],
            n,
            candidate_sizes(n, self.plan.block_size),
            self.plan.n_resamples,
            runner,
        )
        distributions, sizes = (
            dict(zip(statistics, c, strict=True)) for c in zip(*chosen, strict=True)
        )
        return Inference(statistics, distributions, sizes)

    def _on_blocks(self, positions: Array) -> Array:
        blocks, size, terms = self.y[positions], positions.shape[-1], self.spec.terms
        if terms.has_constant:
            blocks = blocks - blocks[:, :1]
        spec = self.spec.with_lags(min(int(self.observed.lags or 0), size // 6))
        spec = replace(spec, terms=terms.take(np.arange(size)))
        with np.errstate(all="ignore"):
            return self.compute(self.test, spec, blocks).stacked()


def start(
    test: Testable,
    plan: Plan,
    y: Array | None = None,
    observed: Evaluation | None = None,
) -> Trial:
    """Return the trial of the test's own series, or of any series or batch `y`."""
    kind, spec = test.trial_type, test.specification
    if y is None:
        y, observed = test.sample.work, kind.observe(test)
    plan = plan if test.effort == plan.effort else replace(plan, effort=test.effort)
    return kind(test, plan, spec, y, observed or kind.compute(test, spec, y))


def null_of(test: Testable) -> NullHypothesis:
    """Return the null hypothesis that a test declares."""
    return test.trial_type.null_of(test)


def each_on_its_own(
    observed: Evaluation, draws: Array, tails: Mapping[str, Tail]
) -> Inference:
    """Give each statistic the distribution of its own column of draws."""
    distributions: dict[str, Distribution] = {
        name: DrawnDistribution(draws[:, column].copy(), tails[name])
        for column, name in enumerate(observed.statistics)
    }
    return Inference(observed.scalars(), distributions)


def _replicate(
    test: Testable, spec: Specification, process: SeriesMaker, noise: Array
) -> Array:
    return test.compute(process(noise), spec).stacked()
