"""Results of Johansen's test: the rank, and what every use of its model needs."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from volroot.core.results import Description, TestResults
from volroot.inference.distributions import (
    DrawnDistribution,
    check_level,
    is_close_call,
)
from volroot.inference.plan import USUAL_DRAWS, Plan
from volroot.inference.runner import Runner
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_integer, check_number
from volroot.models.cointegration.rank_report import STATISTICS
from volroot.models.cointegration.relations import RelationResults
from volroot.models.cointegration.restrictions import Restriction
from volroot.models.cointegration.system import System
from volroot.models.cointegration.whiteness import Whiteness
from volroot.numerics.arrays import Array
from volroot.reporting.cells import OF_RANK, RANK, SLOW, Cell, cell_of

AtRank = TypeVar("AtRank", bound="RankResults")
COLUMNS = ("trace", "trace_pvalue", "max", "max_pvalue", "half_life", "speed_pvalue")


@dataclass(frozen=True, eq=False)
class RankEvidence:
    """The statistics of one null rank, and the p-value of each on its own."""

    statistics: dict[str, float]
    pvalues: dict[str, float]
    #: That of the slowest spread at the next rank.
    half_life: float

    def row(self) -> dict[str, float]:
        pvalues = {f"{kind}_pvalue": p for kind, p in self.pvalues.items()}
        found = self.statistics | pvalues | {"half_life": self.half_life}
        return {name: found.get(name, math.nan) for name in COLUMNS}


@dataclass(frozen=True, eq=False, repr=False)
class RankResults(RelationResults):
    """A p-value for each rank, and the draws that the model at a rank can make."""

    _system: System
    _terms: str
    imposed_rank: int | None = field(default=None, kw_only=True)
    #: Whether `vectors` has the constant even where it is free.
    _shows_constant: bool = field(default=False, kw_only=True)
    _evidence: tuple[RankEvidence, ...] = field(default=(), kw_only=True)
    statistic_kind: str = field(default="trace", kw_only=True)

    @property
    def listed_terms(self) -> tuple[str, ...]:
        return (self._terms,)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each null rank: its statistic, p-value and critical values.

        A critical value is infinite where the statistic would pass it, but the spread
        is not seen to revert.
        """
        return super().table.reset_index(drop=True).rename_axis("rank")

    @property
    def rank_tests(self) -> pd.DataFrame:
        """What lies behind each null rank's ``pvalue``, which is the last column.

        ``trace`` and ``max`` have the p-values that each would have alone; with matrix
        weights only the one that decides is there. ``half_life`` is that of the slowest
        spread at the next rank. ``speed_pvalue`` is missing where no speed was tested,
        because that half-life is short or the test is the conventional one. Results
        that an earlier release stored have ``pvalue`` alone.
        """
        pvalues = self.table["pvalue"]
        rows = pd.DataFrame([each.row() for each in self._evidence], columns=COLUMNS)
        return rows.reindex(pvalues.index).astype(float).assign(pvalue=pvalues)

    @property
    def is_weighted(self) -> bool:
        """Whether calm periods were given more weight."""
        return self._system.weighted

    @property
    def rank(self) -> int:
        """The number of relations: the first rank not rejected at 5%, or as set."""
        return self.select_rank() if self.imposed_rank is None else self.imposed_rank

    def select_rank(self, alpha: float = 0.05) -> int:
        """Return the first rank that is not rejected at this level."""
        check_level(alpha, self.distribution, drawn=self.seed is not None)
        rejected = [
            d.pvalue(self._statistics[k]) <= alpha
            for k, d in self._distributions.items()
        ]
        return [*rejected, False].index(False)

    def close_ranks(self, alpha: float = 0.05) -> list[int]:
        """Return the ranks above zero that another seed could decide otherwise."""
        if not self.n_resamples:
            return []
        pvalues = self.table["pvalue"].iloc[1 : self.select_rank(alpha) + 1]
        errors = np.sqrt(pvalues * (1 - pvalues) / self.n_resamples)
        return [r for r, p in pvalues.items() if is_close_call(p, errors[r], alpha)]

    @cached_property
    def _memo(self) -> dict[Any, Any]:
        """What took further draws, and is not worked out twice."""
        return {}

    def with_rank(self: AtRank, rank: int) -> AtRank:
        """Return the same results, with the relations estimated at another rank."""
        rank = check_integer("rank", rank, 0, self.sample.width)
        if rank not in self._memo:
            self._memo[rank] = replace(self, imposed_rank=rank)
        return self._memo[rank]

    @cached_property
    def _model(self) -> System:
        return self._system.for_estimates(self.rank)

    def _draws(self, n_resamples: int | None, rng: Any) -> tuple[Plan, Runner]:
        count = (
            (self.n_resamples or USUAL_DRAWS) if n_resamples is None else n_resamples
        )
        plan = Plan.read(["bootstrap"], self.nobs - 1, None, count)
        runner = Runner.read((self.seed or 0) if rng is None else rng, None, "auto")
        return replace(plan, relative_cost=2 * self.sample.width), runner

    def _run(
        self, plan: Plan, runner: Runner, test: Restriction | Whiteness
    ) -> tuple[float, DrawnDistribution]:
        """Return a statistic, and its draws from the model that its null allows."""
        replicate = partial(test.draws, test.restricted_fit().process())
        draws = plan.draw(replicate, self.nobs - 1, runner)
        return float(test.statistic(test.fit.x)), DrawnDistribution(draws, "upper")

    def _test(
        self,
        test: Restriction | Whiteness,
        about: Description,
        n_resamples: int | None,
        rng: Any,
    ) -> TestResults:
        plan, runner = self._draws(n_resamples, rng)
        value, distribution = self._run(plan, runner, test)
        facts = {
            "Rank": str(self.rank),
            "Lags": str(test.fit.lags),
            "Method": plan.describe(runner, {}),
        }
        name = test.label[0]
        return TestResults(
            statistic=value,
            pvalue=distribution.pvalue(value),
            statistic_name=name,
            lags=test.fit.lags,
            method=plan.method,
            seed=runner.seed,
            _statistics={name: value},
            _distributions={name: distribution},
            sample=self.sample,
            about=replace(
                about,
                facts=tuple(facts.items()),
                labels=(test.label,),
                lags=facts["Lags"],
            ),
        )


def upper_points(draws: Array, alpha: float, sides: int = 1) -> Array:
    """Return, for each entry, what a share ``alpha / sides`` of its draws exceed."""
    share = check_number("alpha", alpha, 0, 1) / sides
    if not (beyond := math.floor(share * (1 + len(draws)) + 1e-9)):
        raise OptionError(
            f"alpha={alpha:g} is below what {len(draws)} draws can reach. Use "
            f"n_resamples={math.ceil(1 / share) - 1} or more."
        )
    # A draw that could not be computed counts as extreme.
    return np.sort(np.where(np.isnan(draws), np.inf, draws), axis=0)[-beyond]


@dataclass(frozen=True, eq=False)
class RankCell(Cell):
    """Every rank of a result, in a comparison."""

    result: RankResults

    @property
    def _higher(self) -> dict[int, Cell]:
        own, table = {}, self.result.table
        for rank, name in list(enumerate(self.result.statistics))[1:]:
            value, pvalue = table.iloc[rank, :2]
            step = replace(self.result, statistic=value, statistic_name=name)
            own[rank] = Cell(step, pvalue)
        return own

    def fields(self) -> dict[str, Any]:
        found = super().fields() | {"rank": self.result.select_rank()}
        for rank, cell in self._higher.items():
            own = cell.fields()
            found |= {f"{k} (rank {rank})": own[k] for k in ("statistic", "pvalue")}
        return found

    def findings(self, digits: int, stars: bool) -> dict[str, str]:
        found = super().findings(digits, stars)
        for rank, cell in self._higher.items():
            own = cell.findings(digits, stars).items()
            found |= {f"{name}{OF_RANK}{rank}": text for name, text in own}
        found[RANK] = str(self.result.select_rank())
        slow = np.flatnonzero(np.isinf(self.result.table).any(axis=1))
        return found | {SLOW: ", ".join(map(str, slow))} if len(slow) else found

    def settings(self) -> dict[str, str]:
        kind = STATISTICS[self.result.statistic_kind]
        null = "rank 0 (no cointegration), then each higher rank"
        return super().settings() | {"Null hypothesis": null, "Type of statistic": kind}


cell_of.register(RankResults, lambda results: RankCell(results, results.pvalue))
