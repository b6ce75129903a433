"""Results of Johansen's test: the rank, and the model at that rank."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from volroot.core.results import Description, TestResults
from volroot.data.future import next_labels, terms_at
from volroot.inference.distributions import (
    DrawnDistribution,
    check_level,
    is_close_call,
)
from volroot.inference.plan import Plan
from volroot.inference.runner import Job, Runner, chunk_size
from volroot.interface.aliases import Exog, Seed
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_choice, check_integer
from volroot.models.cointegration.estimates import Studentised, least_squares_of_terms
from volroot.models.cointegration.forecast import Forecaster
from volroot.models.cointegration.hypotheses import (
    about_exogeneity,
    about_vectors,
    read_exogenous,
    read_vectors,
    span_of,
)
from volroot.models.cointegration.relations import (
    RelationResults,
    as_labels,
    spread_half_life,
)
from volroot.models.cointegration.report import forecast_layout, johansen_report
from volroot.models.cointegration.restrictions import (
    KnownVectors,
    Restriction,
    WeakExogeneity,
)
from volroot.models.cointegration.system import System
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.numerics.arrays import Array
from volroot.numerics.terms import TRENDS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MOST_STEPS, MOST_VALUES = 1000, 50_000_000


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
    #: Whether `vectors` has the constant even where it is free.
    _shows_constant: bool = field(default=False, kw_only=True)

    @property
    def listed_terms(self) -> tuple[str, ...]:
        return (self._terms,)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each null rank: its statistic, p-value and critical values."""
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
            stationary = [k for k in self.sample.name if self.pvalues_alone[k] <= alpha]
            self._memo[key] = [k for k in stationary if self._is_a_relation(k, alpha)]
        return list(self._memo[key])

    def _is_a_relation(self, name: Any, alpha: float) -> bool:
        """Whether no interval and no test says that its relation needs another."""
        names, pivots = self.sample.name, list(self.loadings.columns)
        if name in pivots:
            ends = self.conf_int(alpha).to_numpy().reshape(self.rank, -1, 2)
            signs = np.sign(ends[pivots.index(name), : len(names)])
            if np.count_nonzero(signs.prod(axis=-1) > 0) > 1:
                return False
        alone = [float(name == other) for other in names]
        test = self.test_vector(alone, n_resamples=COINTEGRATION.lone_draws)
        return not test.reject(max(alpha, COINTEGRATION.lone_level))

    @cached_property
    def _model(self) -> System:
        return self._system.for_estimates(self.rank)

    @cached_property
    def _estimator(self) -> Studentised:
        sample, system = self.sample, self._model
        degree, count = TRENDS.index(sample.terms.trend), len(system.terms.restricted)
        return Studentised(
            fit=system.fit(self.rank),
            terms=sample.terms,
            restricted=list(range(degree - count, degree)),
            first=sample.values[:, 0] * bool(degree),
            scale=sample.scale[:, 0],
            gain=1 + system.short_run.theta,
        )

    def _frame(self, values: Array, rows: Any) -> pd.DataFrame:
        names = [self.sample.name[k] for k in self._estimator.pivots]
        return pd.DataFrame(values, as_labels(rows), as_labels(names))

    def _rows_of(self, of: str) -> list[int]:
        """Return the rows of `Studentised` that make one of the three tables."""
        width, size = self.sample.width, len(self._estimator.fit.beta)
        first_loading = size + len(self.sample.terms)
        if of == "loadings":
            return list(range(first_loading, first_loading + width))
        if of == "equations":
            return [*range(width), *range(size, first_loading)]
        # The constant of the equations follows the last row of beta.
        return list(range(size + (self._shows_constant and size == width)))

    @property
    def vectors(self) -> pd.DataFrame:
        """Beta: a column for each relation, and a row for each series and term.

        With ``restricted="auto"`` the constant is there in any case. If it is free, it
        is that of `equations`.
        """
        found = self._estimator
        if self._shows_constant and not found.restricted:
            return self.equations.iloc[: self.sample.width + 1]
        terms = [self._term_labels[k] for k in found.restricted]
        return self._frame(found.vectors(), [*self.sample.name, *terms])

    @property
    def loadings(self) -> pd.DataFrame:
        """Alpha: the change in each series when a spread is one above its mean."""
        return self._frame(self._estimator.loadings(), self.sample.name)

    @property
    def equations(self) -> pd.DataFrame:
        """The `vectors`, with every other term at its least-squares value."""
        found, sample = self._estimator, self.sample
        fitting = least_squares_of_terms(sample.terms, found.restricted)
        beta = found.vectors()
        terms = found.to_terms(sample.values, fitting) @ beta
        rows = np.vstack([beta[: sample.width], terms])
        return self._frame(rows, [*sample.name, *self._term_labels])

    @property
    def half_life(self) -> pd.Series:
        """The time, in `unit`, until half of each gap has closed. It errs low."""
        spreads = self._tested_spreads
        lives = [spread_half_life(spread) for spread in spreads.to_numpy().T]
        return pd.Series(lives, spreads.columns, float, "half_life")

    def _draws(self, n_resamples: int | None, rng: Any) -> tuple[Plan, Runner]:
        count = self.n_resamples if n_resamples is None else n_resamples
        plan = Plan.read(["bootstrap"], self.nobs - 1, None, count)
        runner = Runner.read(self.seed if rng is None else rng, None, "auto")
        return replace(plan, relative_cost=2 * self.sample.width), runner

    def _require_relations(self) -> None:
        if not 0 < self.rank < self.sample.width:
            raise OptionError(
                f"At rank {self.rank} there is no vector to estimate. To take one as "
                "given, use with_rank(1)."
            )

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        of: Literal["vectors", "loadings", "equations"] = "vectors",
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Return intervals for the coefficients, robust to volatility.

        Each is the estimate, plus or minus its heteroskedastic standard error times a
        quantile of the absolute t ratios of the draws.

        Parameters
        ----------
        alpha : float, default=0.05
            One less the coverage.
        of : {"vectors", "loadings", "equations"}, default="vectors"
            The table whose entries get intervals.
        n_resamples, rng
            By default those of the fit.

        Returns
        -------
        DataFrame
            ``lower`` and ``upper``, with the rows of that table. With several relations
            the first level of the index names the relation.

        Raises
        ------
        OptionError
            If the rank is zero or full, or the draws are too few for the level.
        """
        self._require_relations()
        check_choice("of", of, ("vectors", "loadings", "equations"))
        rows = self._rows_of(of)
        (plan, runner), found = self._draws(n_resamples, rng), self._estimator
        if (key := ("t ratios", plan.n_resamples, runner.seed)) not in self._memo:
            truth = found(found.fit.x[None], as_truth=True)[0]
            draw = partial(found.t_ratios, found.fit.process(), truth)
            self._memo[key] = plan.draw(draw, self.nobs - 1, runner)
        ratios, errors = self._memo[key][:, rows], found(found.fit.x[None])[1][0, rows]
        margins = np.where(errors > 0, _upper_points(ratios, alpha), 0.0) * errors
        lower, upper = getattr(self, of) - margins, getattr(self, of) + margins
        tables = {
            name: pd.DataFrame({"lower": lower.iloc[:, k], "upper": upper.iloc[:, k]})
            for k, name in enumerate(lower.columns)
        }
        return pd.concat(tables) if self.rank > 1 else next(iter(tables.values()))

    def test_vector(
        self, vector: Any, *, n_resamples: int | None = None, rng: Seed = None
    ) -> TestResults:
        """Test that given vectors, such as one for one, are among the relations.

        Parameters
        ----------
        vector : sequence, dict, or several of them
            A coefficient for each series, as in ``[1, -1]``, or for some by name. One
            that is None or not named is free, and so are the deterministic terms.
            Several vectors, in a list or a matrix's columns, are tested jointly.
        n_resamples, rng
            By default those of the fit.

        Returns
        -------
        TestResults
            The likelihood ratio, with draws from the model that has these vectors.

        Raises
        ------
        OptionError
            If the vectors restrict nothing, or are more than the rank.
        """
        self._require_relations()
        found, names = self._estimator, self.sample.name
        vectors = read_vectors(vector, names, self.rank)
        spans = [span_of(each * found.scale, len(found.restricted)) for each in vectors]
        test = KnownVectors(found.fit, spans)
        return self._test(test, about_vectors(vectors, names), n_resamples, rng)

    def test_exogeneity(
        self, name: Any, *, n_resamples: int | None = None, rng: Seed = None
    ) -> TestResults:
        """Test that a series is weakly exogenous: that it responds to no spread.

        Parameters
        ----------
        name : label or list of labels
            The series. Several are tested jointly.
        n_resamples, rng
            By default those of the fit.

        Returns
        -------
        TestResults
            The likelihood ratio, with draws in which its loadings are zero.

        Raises
        ------
        OptionError
            If fewer series than the rank would be left to close the spreads.
        """
        self._require_relations()
        is_named = read_exogenous(name, self.sample.name, self.rank)
        test = WeakExogeneity(self._estimator.fit, is_named)
        about = about_exogeneity(is_named, self.sample.name)
        return self._test(test, about, n_resamples, rng)

    def _test(
        self, test: Restriction, about: Description, n_resamples: int | None, rng: Any
    ) -> TestResults:
        plan, runner = self._draws(n_resamples, rng)
        value = float(test.statistic(test.fit.x))
        replicate = partial(test.draws, test.restricted_fit().process())
        draws = plan.draw(replicate, self.nobs - 1, runner)
        distribution = DrawnDistribution(draws, "upper")
        facts = {
            "Rank": str(self.rank),
            "Lags": str(test.fit.lags),
            "Method": plan.describe(runner, {}),
        }
        labels = (("LR", "likelihood ratio"),)
        return TestResults(
            statistic=value,
            pvalue=distribution.pvalue(value),
            statistic_name="LR",
            lags=test.fit.lags,
            method=plan.method,
            seed=runner.seed,
            _statistics={"LR": value},
            _distributions={"LR": distribution},
            sample=self.sample,
            about=replace(
                about, facts=tuple(facts.items()), labels=labels, lags=facts["Lags"]
            ),
        )

    def _forecaster(self, steps: int, exog: Any) -> tuple[Forecaster, pd.Index]:
        sample = self.sample
        index = next_labels(sample.index, check_integer("steps", steps, 1, MOST_STEPS))
        later = terms_at(sample, len(sample) + np.arange(steps), index, exog)
        # A spike is over once an ordinary row follows it. At the end it may be a leap.
        leap = (self._given - sample.values) / sample.scale
        leap[:, : np.flatnonzero(~leap.any(axis=0))[-1]] = 0.0
        fit = self._estimator.fit
        return Forecaster(self._model, fit, sample.terms, later, leap), index

    def forecast(self, steps: int, *, exog: Exog = None) -> pd.DataFrame:
        """Return the expected levels on the next dates, from the model at `rank`.

        Parameters
        ----------
        steps : int
            The number of dates, at most 1,000.
        exog : array_like or DataFrame, optional
            The exog on those dates. Seasons, waves and a formula's steps, ramps and
            pulses need not be given.

        Returns
        -------
        DataFrame
            A column for each series. Daily dates skip weekends if the sample does, but
            not holidays.

        Raises
        ------
        DataError
            If the later values of a term are unknown.
        """
        (forecaster, index), sample = self._forecaster(steps, exog), self.sample
        levels = self._given[:, -1:] + sample.scale * forecaster.expected()
        return pd.DataFrame(levels.T, index, as_labels(sample.name))

    def forecast_interval(
        self,
        steps: int,
        alpha: float = 0.05,
        *,
        exog: Exog = None,
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Return bands around :meth:`forecast`, each with coverage ``1 - alpha``.

        They allow for the latest volatility, and for the error in it and in the
        coefficients. The other arguments are those of :meth:`conf_int`.

        Returns
        -------
        DataFrame
            ``bands["lower"]`` and ``bands["upper"]`` have a column for each series.
        """
        plan, runner = self._draws(n_resamples, rng)
        centre = self.forecast(steps, exog=exog)
        if plan.n_resamples * centre.size > MOST_VALUES:
            raise OptionError(
                f"{plan.n_resamples:,} draws of {centre.size:,} forecasts are more "
                f"than the limit of {MOST_VALUES:,} values. Use fewer of either."
            )
        forecaster = self._forecaster(steps, exog)[0]
        task = partial(forecaster.errors, forecaster.volatility())
        chunk = chunk_size((self.nobs + steps) * plan.relative_cost)
        errors = runner.collect(Job(task, plan.n_resamples, chunk))
        margins = (self.sample.scale * _upper_points(errors, alpha)).T
        return pd.concat({"lower": centre - margins, "upper": centre + margins}, axis=1)

    def plot_forecast(
        self, steps: int, alpha: float = 0.05, *, exog: Exog = None, ax: Any = None
    ) -> Figure:
        """Draw the latest observations of each series, its forecast and its band."""
        bands = self.forecast_interval(steps, alpha, exog=exog)
        past = pd.DataFrame(self._given.T, self.endog.index, self.endog.columns)
        layout = forecast_layout(past, self.forecast(steps, exog=exog), bands, alpha)
        return layout.draw(None, ax)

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


def _upper_points(draws: Array, alpha: float) -> Array:
    """Return, for each entry, what a share `alpha` of its draws exceed."""
    columns = [DrawnDistribution(c, "upper") for c in draws.reshape(len(draws), -1).T]
    check_level(alpha, columns[0], drawn=True)
    return np.reshape([c.critical_value(alpha) for c in columns], draws.shape[1:])
