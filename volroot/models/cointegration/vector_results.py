"""Results of Johansen's test: the relations, with their intervals and tests."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from volroot.core.results import TestResults
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.interface.aliases import Seed
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_choice, check_number
from volroot.models.cointegration.estimates import (
    Studentised,
    least_squares_of_terms,
    restricted_terms,
)
from volroot.models.cointegration.hypotheses import (
    about_exogeneity,
    about_vectors,
    read_exogenous,
    read_vectors,
    span_of,
)
from volroot.models.cointegration.intervals import Side, loading_ends
from volroot.models.cointegration.rank_results import RankResults, upper_points
from volroot.models.cointegration.relations import as_labels
from volroot.models.cointegration.restrictions import (
    KnownVectors,
    WeakExogeneity,
)
from volroot.models.cointegration.reversion import spread_half_life
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.numerics.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class VectorResults(RankResults):
    """The vectors and the loadings at a rank."""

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
    def _estimator(self) -> Studentised:
        sample, system = self.sample, self._model
        return Studentised(
            fit=system.fit(self.rank),
            terms=sample.terms,
            restricted=restricted_terms(sample.terms, system.terms),
            first=sample.values[:, 0] * (sample.terms.trend != "n"),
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

    def _require_relations(self) -> None:
        if not 0 < self.rank < self.sample.width:
            why = "every series is stationary" if self.rank else "nothing is related"
            raise OptionError(
                f"At rank {self.rank} there is no vector to estimate, since {why}. To "
                "take one as given, use with_rank(1)."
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

        The interval of a series' coefficient is the stretch around the estimate that
        :meth:`test_vector` does not reject. An infinite end means that the vector is
        weakly identified. Loadings and terms invert a bootstrap t test, and the
        interval of a loading holds zero if :meth:`test_exogeneity` does not reject.

        Parameters
        ----------
        alpha : float, default=0.05
            One less the coverage.
        of : {"vectors", "loadings", "equations"}, default="vectors"
            The table whose entries get intervals.
        n_resamples, rng
            By default those of the fit. In a large system the vectors take fewer draws,
            and then agree with their test up to Monte Carlo error.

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
        plan, runner = self._draws(n_resamples, rng)
        if of == "loadings":
            lower, upper = self._loading_ends(alpha, plan, runner)
        else:
            search = self._fewer_draws(plan, alpha) if n_resamples is None else plan
            lower, upper = self._vector_ends(of, alpha, plan, search, runner)
        tables = {
            name: pd.DataFrame({"lower": lower.iloc[:, k], "upper": upper.iloc[:, k]})
            for k, name in enumerate(lower.columns)
        }
        return pd.concat(tables) if self.rank > 1 else next(iter(tables.values()))

    def _t_test(
        self, of: str, alpha: float, plan: Plan, runner: Runner
    ) -> tuple[Array, Array]:
        """Return a table's standard errors, and the critical values of its t ratios."""
        found, rows = self._estimator, self._rows_of(of)
        if (key := ("t ratios", plan.n_resamples, runner.seed)) not in self._memo:
            truth = found(found.fit.x[None], as_truth=True)[0]
            draw = partial(found.t_ratios, found.fit.process(), truth)
            self._memo[key] = plan.draw(draw, self.nobs - 1, runner)
        errors = found(found.fit.x[None])[1][0, rows]
        points = upper_points(self._memo[key][:, rows], alpha)
        return errors, np.where(errors > 0, points, 0.0)

    def _fewer_draws(self, plan: Plan, alpha: float) -> Plan:
        """Return the plan of the search, where each coefficient draws anew."""
        budget, fewest = COINTEGRATION.inversion_draws
        cost = self.rank**2 * (self.sample.width - self.rank)
        needed = math.ceil(10 / check_number("alpha", alpha, 0, 1)) - 1
        count = max(budget // cost // 100 * 100 - 1, fewest, needed)
        return replace(plan, n_resamples=min(plan.n_resamples, count))

    def _vector_ends(
        self, of: str, alpha: float, plan: Plan, search: Plan, runner: Runner
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        found, table = self._estimator, getattr(self, of)
        errors, points = self._t_test(of, alpha, plan, runner)
        estimates, margins = table.to_numpy(), errors * points
        free = [k for k in range(self.sample.width) if k not in found.pivots]
        if (key := ("ends", alpha, search.n_resamples, runner.seed)) not in self._memo:
            run = partial(self._run, search, runner)
            ends = np.empty((2, len(free), self.rank))
            for side, row, k in np.ndindex(ends.shape):
                j, sign = free[row], 2 * side - 1
                own = Side(found, k, j, estimates[j, k], sign * errors[j, k])
                ends[side, row, k] = own.end(run, alpha)
            self._memo[key] = ends
        # The terms move with the slopes, so they are no surer than the least sure.
        excess = np.abs(self._memo[key] - estimates[free]) / margins[free]
        margins[self.sample.width :] *= np.maximum(excess.max(axis=(0, 1)), 1.0)
        lower, upper = table - margins, table + margins
        lower.iloc[free], upper.iloc[free] = self._memo[key]
        return lower, upper

    def _loading_ends(
        self, alpha: float, plan: Plan, runner: Runner
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        table = self.loadings
        errors, points = self._t_test("loadings", alpha, plan, runner)
        lower, upper = table - errors * points, table + errors * points
        for j, test in enumerate(self._exogeneity(plan.n_resamples, runner.seed)):
            if self.rank == 1:
                excess = test.statistic / test.distribution.critical_value(alpha)
                ends = loading_ends(
                    table.iloc[j, 0], errors[j, 0], points[j, 0], excess
                )
                lower.iloc[j], upper.iloc[j] = ends
            elif not test.reject(alpha):
                lower.iloc[j] = np.minimum(lower.iloc[j], 0.0)
                upper.iloc[j] = np.maximum(upper.iloc[j], 0.0)
        return lower, upper

    def _exogeneity(
        self, n_resamples: int | None, seed: int | None
    ) -> list[TestResults]:
        """Return the test of each series on its own."""
        plan, runner = self._draws(n_resamples, seed)
        if (key := ("exogeneity", plan.n_resamples, runner.seed)) not in self._memo:
            test = partial(self.test_exogeneity, n_resamples=n_resamples, rng=seed)
            self._memo[key] = [test([name]) for name in self.sample.name]
        return self._memo[key]

    @property
    def exogeneity_pvalues(self) -> pd.Series:
        """The p-value of :meth:`test_exogeneity` for each series on its own."""
        pvalues = [test.pvalue for test in self._exogeneity(None, None)]
        return pd.Series(pvalues, as_labels(self.sample.name), name="pvalue")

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
