"""Results of the tests of cointegration."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from volroot.aliases import Seed
from volroot.components.lags import LagRule
from volroot.core.results import Description, TestResults
from volroot.data.calendar import period_name
from volroot.data.system import SystemSample
from volroot.exceptions import (
    OptionError,
    SeasonalityWarning,
    VolrootWarning,
    each_warning_once,
)
from volroot.inference.distributions import (
    DrawnDistribution,
    check_level,
    is_close_call,
)
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.models.cointegration.report import (
    engle_granger_report,
    equation,
    johansen_report,
    relations_layout,
)
from volroot.models.cointegration.system import System
from volroot.models.cointegration.vectors import (
    OneVectorKnown,
    Studentised,
    normalised,
    pivots_of,
)
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.numerics.arrays import Array
from volroot.numerics.impulse import half_life, level_coefficients
from volroot.numerics.regression import adf_factor, coefficients, factor
from volroot.numerics.terms import TRENDS, build_terms
from volroot.options import check_integer, check_number, list_choices

DRAWS_FOR_ONE_SERIES = 499


def _half_life(spread: Array) -> float:
    """Return that of the least-squares autoregression, with its order from BIC."""
    u, terms = spread / np.abs(spread).max(), build_terms(len(spread), "c")
    lags = int(LagRule("bic").choose(u, terms))
    slopes = coefficients(adf_factor(u, lags, terms.basis))
    return half_life(level_coefficients(1 + slopes[-1], slopes[1:-1]))


@dataclass(frozen=True, eq=False, repr=False)
class RelationResults(TestResults):
    """What both tests of cointegration give."""

    sample: SystemSample

    @property
    def unit(self) -> str:
        """What half-lives are counted in, such as "month"; "period" without dates."""
        return period_name(self.sample.timeline)

    @cached_property
    def pvalues_alone(self) -> pd.Series:
        """The p-value of :class:`LikelihoodRatioTest` for each series on its own."""
        with each_warning_once(VolrootWarning, SeasonalityWarning):
            tests = [LikelihoodRatioTest(column) for column in self.sample.columns]
        run: dict[str, Any] = {"n_resamples": DRAWS_FOR_ONE_SERIES, "rng": self.seed}
        pvalues = [test.fit(progress=False, **run).pvalue for test in tests]
        return pd.Series(pvalues, _labels(self.sample.name), name="pvalue")

    def _spreads_of(self, vectors: pd.DataFrame) -> pd.DataFrame:
        sample, width = self.sample, len(self.sample.columns)
        terms = [sample.terms.names.index(name) for name in vectors.index[width:]]
        rows = np.vstack([sample.values, sample.terms.matrix[terms]])
        index = sample.index.copy(deep=True)
        return pd.DataFrame(rows.T @ vectors.to_numpy(), index, vectors.columns)

    _layout = relations_layout


def _labels(names: Any) -> pd.Index:
    return pd.Index(list(names), tupleize_cols=False)


@dataclass(frozen=True, eq=False, repr=False)
class EngleGrangerResults(RelationResults):
    """The test, and the least-squares relation whose residual it tests.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> vr.EngleGrangerTest(macro["tbilrate"], macro["infl"]).fit(rng=0).spreads.shape
    (203, 1)
    """

    @property
    def vectors(self) -> pd.DataFrame:
        """One column: one for the left side, and minus each regression coefficient."""
        sample, work, scale = self.sample, self.sample.work, self.sample.scale[:, 0]
        slopes = coefficients(factor([sample.terms.basis, work[1:], work[:1]]))
        beta = np.append(1.0, -slopes[len(sample.terms) :] * scale[0] / scale[1:])
        basis = sample.terms.basis
        terms = np.linalg.solve(
            basis @ sample.terms.matrix.T, basis @ (beta @ sample.values)
        )
        index = _labels([*sample.name, *sample.terms.names])
        return pd.DataFrame(np.append(beta, -terms), index, _labels(sample.name[:1]))

    @property
    def spreads(self) -> pd.DataFrame:
        """One column: the dated residual of the regression."""
        return self._spreads_of(self.vectors)

    @property
    def half_life(self) -> float:
        """The time, in `unit`, until half of a gap has closed. It errs low."""
        return _half_life(self.spreads.to_numpy()[:, 0])

    _report = engle_granger_report


@dataclass(frozen=True, eq=False, repr=False)
class JohansenResults(RelationResults):
    """A p-value for each rank, and the relations at the rank chosen.

    ``statistic`` and ``pvalue`` are those of rank 0, which is no cointegration. Each
    relation is named after the series that has a coefficient of one in it. With
    ``weighted="matrix"``, the relations and their inference use scalar weights.

    Attributes
    ----------
    imposed_rank : int or None
        The rank given to :meth:`with_rank`, if any.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> y = sim.SystemDesign(adjustment=0.4).simulate(200, rng=0)
    >>> res = vr.JohansenTest(y.T).fit(rng=0)
    >>> res.rank, res.test_vector([1, -1]).reject()
    (1, False)
    """

    _system: System
    _terms: str
    imposed_rank: int | None = field(default=None, kw_only=True)

    @property
    def listed_terms(self) -> tuple[str, ...]:
        return (self._terms,)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each null rank: the trace, its p-value and critical values."""
        return super().table.reset_index(drop=True).rename_axis("rank")

    @property
    def rank(self) -> int:
        """The number of relations: the first rank not rejected at 5%, or as set."""
        return self.select_rank() if self.imposed_rank is None else self.imposed_rank

    def select_rank(self, alpha: float = 0.05) -> int:
        """Return the first rank that is not rejected at this level."""
        check_level(alpha, self.distribution, drawn=True)
        rejected = [
            d.pvalue(self._statistics[k]) <= alpha
            for k, d in self._distributions.items()
        ]
        return [*rejected, False].index(False)

    def close_ranks(self, alpha: float = 0.05) -> list[int]:
        """Return the ranks above zero that another seed could decide otherwise."""
        pvalues = self.table["pvalue"].iloc[1 : self.select_rank(alpha) + 1]
        errors = np.sqrt(pvalues * (1 - pvalues) / self.n_resamples)
        return [r for r, p in pvalues.items() if is_close_call(p, errors[r], alpha)]

    @cached_property
    def _memo(self) -> dict[Any, Any]:
        """What took further draws, and is not worked out twice."""
        return {}

    def with_rank(self, rank: int) -> JohansenResults:
        """Return the same results, with the relations estimated at another rank."""
        rank = check_integer("rank", rank, 0, self.sample.width)
        if rank not in self._memo:
            self._memo[rank] = replace(self, imposed_rank=rank)
        return self._memo[rank]

    def lone_series(self, alpha: float = 0.05) -> list[Any]:
        """Return the series that are stationary alone, and themselves a relation."""
        if (key := ("lone", alpha)) not in self._memo:
            names, level = self.sample.name, max(alpha, 1 / 200)
            self._memo[key] = [
                name
                for name, alone in zip(names, np.eye(len(names)), strict=True)
                if self.pvalues_alone[name] <= alpha
                and not self.test_vector(alone, n_resamples=199).reject(level)
            ]
        return list(self._memo[key])

    @cached_property
    def _estimator(self) -> Studentised:
        """The fit, and the map from its vectors to the units and dates of the user."""
        fit, sample = self._system.fit(self.rank), self.sample
        width, scale = len(sample.columns), sample.scale[:, 0]
        to_units = np.diag(np.full(len(fit.beta), 1 + self._system.short_run.theta))
        to_units[:width, :width] = np.diag(1 / scale)
        if self._restricted == ["constant"]:
            to_units[width, :width] = -sample.values[:, 0] / scale
        return Studentised(fit, pivots_of(fit) if self.rank else [], to_units)

    @property
    def _restricted(self) -> list[str]:
        terms = self.sample.terms
        degree, count = TRENDS.index(terms.trend), len(self._system.terms.restricted)
        return list(terms.names[degree - count : degree])

    def _frame(self, values: Array, rows: Any) -> pd.DataFrame:
        names = [self.sample.name[k] for k in self._estimator.pivots]
        return pd.DataFrame(values, _labels(rows), _labels(names))

    @property
    def _pivot_scales(self) -> Array:
        return self.sample.scale[self._estimator.pivots, 0]

    @property
    def vectors(self) -> pd.DataFrame:
        """Beta: a column for each relation, and a row for each series and term."""
        found = self._estimator
        beta = found.to_units @ normalised(found.fit.beta, found.pivots)
        beta[found.pivots] = np.diag(1 / self._pivot_scales)
        return self._frame(
            beta * self._pivot_scales, [*self.sample.name, *self._restricted]
        )

    @property
    def loadings(self) -> pd.DataFrame:
        """Alpha: the change in each series when a spread is one above its mean."""
        fit, pivots = self._estimator.fit, self._estimator.pivots
        alpha = fit.alpha @ fit.beta[pivots].T
        return self._frame(
            alpha * self.sample.scale / self._pivot_scales, self.sample.name
        )

    @property
    def equations(self) -> pd.DataFrame:
        """The `vectors`, with any free constant or trend at its least-squares value."""
        vectors, terms = self.vectors, self.sample.terms
        free = terms.names[: TRENDS.index(terms.trend) - len(self._restricted)]
        gaps = self._spreads_of(vectors).to_numpy()
        slopes = np.linalg.lstsq(terms.matrix[: len(free)].T, gaps, None)[0]
        return self._frame(np.vstack([vectors, -slopes]), [*vectors.index, *free])

    @property
    def spreads(self) -> pd.DataFrame:
        """The dated gap from each relation."""
        return self._spreads_of(self.equations)

    @property
    def half_life(self) -> pd.Series:
        """The time, in `unit`, until half of each gap has closed. It errs low."""
        spreads = self.spreads
        lives = [_half_life(spread) for spread in spreads.to_numpy().T]
        return pd.Series(lives, spreads.columns, float, "half_life")

    def _draws(self, n_resamples: int | None, rng: Any) -> tuple[Plan, Runner]:
        width = len(self.sample.columns)
        if not 0 < self.rank < width:
            raise OptionError(
                f"At rank {self.rank} there is no vector to estimate. To take one as "
                "given, use with_rank(1)."
            )
        count = self.n_resamples if n_resamples is None else n_resamples
        plan = Plan.read(["bootstrap"], self.nobs - 1, None, count)
        runner = Runner.read(self.seed if rng is None else rng, None, "auto")
        return replace(plan, relative_cost=2 * width), runner

    def conf_int(
        self, alpha: float = 0.05, *, n_resamples: int | None = None, rng: Seed = None
    ) -> pd.DataFrame:
        """Return intervals for the entries of `vectors`, robust to volatility.

        Each is the estimate, plus or minus its heteroskedastic standard error times a
        quantile of the absolute t ratios of the draws.

        Parameters
        ----------
        alpha : float, default=0.05
            One less the coverage.
        n_resamples, rng
            By default those of the fit.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, with the rows of `vectors`. With several relations
            the first level of the index names the relation.
        """
        (plan, runner), found, vectors = (
            self._draws(n_resamples, rng),
            self._estimator,
            self.vectors,
        )
        (estimate,), (errors,) = found(found.fit.x[None])
        draw = partial(found.t_ratios, found.fit.process(), estimate)
        ratios = plan.draw(draw, self.nobs - 1, runner).reshape(plan.n_resamples, -1)
        spread = [DrawnDistribution(column, "upper") for column in ratios.T]
        check_level(alpha, spread[0], drawn=True)
        points = np.reshape(
            [each.critical_value(alpha) for each in spread], errors.shape
        )
        margins = np.where(errors > 0, points, 0.0) * errors * self._pivot_scales
        tables = {
            name: pd.DataFrame({"lower": column - margin, "upper": column + margin})
            for (name, column), margin in zip(vectors.items(), margins.T, strict=True)
        }
        return pd.concat(tables) if self.rank > 1 else next(iter(tables.values()))

    def test_vector(
        self, vector: Any, *, n_resamples: int | None = None, rng: Seed = None
    ) -> TestResults:
        """Test that a given vector, such as one for one, is among the relations.

        Parameters
        ----------
        vector : sequence or dict
            A coefficient for each series, as in ``[1, -1]``, or for some by name. One
            that is None or not named is free, and so are the deterministic terms.
        n_resamples, rng
            By default those of the fit.

        Returns
        -------
        TestResults
            The likelihood ratio, with draws from the model that has this vector.
        """
        (plan, runner), fit = self._draws(n_resamples, rng), self._estimator.fit
        names, given = self.sample.name, _read_vector(vector, self.sample.name)
        is_free = np.append(np.isnan(given), np.ones(len(self._restricted), bool))
        if len(is_free) - is_free.sum() <= self.rank:
            raise OptionError(
                f"At rank {self.rank} that restricts nothing. Give the coefficients of "
                f"at least {self.rank + 1} series."
            )
        known = np.zeros(len(is_free))
        known[: len(given)] = np.nan_to_num(given) * self.sample.scale[:, 0]
        span = np.column_stack(
            [known / np.abs(known).max(), np.eye(len(known))[:, is_free]]
        )
        test = OneVectorKnown(fit, span)
        value = float(test.statistic(fit.x))
        draws = plan.draw(partial(test.draws, test.process()), self.nobs - 1, runner)
        distribution = DrawnDistribution(draws, "upper")
        fixed = [
            (n, c) for n, c in zip(names, given, strict=True) if c and not math.isnan(c)
        ]
        others = [str(n) for n, c in zip(names, given, strict=True) if math.isnan(c)]
        words = equation(fixed) + (
            f", with some multiple of {', '.join(others)}," if others else ""
        )
        about = Description(
            "Test of a cointegrating vector",
            f"The combination {words} is stationary.",
            "It is not among the relations.",
            "the vector",
            (
                ("Rank", str(self.rank)),
                ("Lags", str(self.lags)),
                ("Method", plan.describe(runner, {})),
            ),
            labels=(("LR", "likelihood ratio"),),
            lags=str(self.lags),
        )
        return TestResults(
            statistic=value,
            pvalue=distribution.pvalue(value),
            statistic_name="LR",
            lags=self.lags,
            method=plan.method,
            seed=runner.seed,
            _statistics={"LR": value},
            _distributions={"LR": distribution},
            sample=self.sample,
            about=about,
        )

    @property
    def findings(self) -> dict[str, Any]:
        """For a pair: how much of the second hedges the first, and the half-life."""
        if len(self.sample.columns) > 2:
            return {"rank": self.rank}
        related = self.with_rank(1)
        first, second = related.vectors.iloc[:2, 0]
        return {"hedge_ratio": -second / first, "half_life": related.half_life.iloc[0]}

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values, with the relations."""
        vectors = {
            str(name): {str(k): float(v) for k, v in column.items()}
            for name, column in self.vectors.items()
        }
        return super().to_dict() | {"rank": self.rank, "vectors": vectors}

    _report = johansen_report


def _read_vector(vector: Any, names: tuple[Any, ...]) -> Array:
    """Return a coefficient for each series, NaN where it is free."""
    if isinstance(vector, (Mapping, pd.Series)):
        vector = dict(vector.items())
        for name in vector:
            if name not in names:
                raise OptionError(
                    f"{name!r} is not a series. {list_choices(name, names)}"
                )
        vector = [vector.get(name) for name in names]
    entries = np.ravel(np.array(vector, dtype=object)).tolist()
    if len(entries) != len(names):
        raise OptionError(
            f"vector has {len(entries)} entries, and there are {len(names)} series. "
            "The deterministic terms are always free."
        )
    given = np.array(
        [np.nan if pd.isna(c) else check_number("vector", c) for c in entries]
    )
    if not np.nan_to_num(given).any():
        raise OptionError("vector needs a coefficient that is not zero.")
    return given
