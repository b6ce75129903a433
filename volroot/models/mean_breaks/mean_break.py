"""A test of breaks in the mean, whether or not the errors have a unit root."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Literal

import numpy as np

from volroot.aliases import Exog, Missing, SeriesLike
from volroot.core.test import HypothesisTest
from volroot.core.two_step import TwoStepTest
from volroot.exceptions import OptionError
from volroot.inference.distributions import Distribution, Tail
from volroot.inference.engine import Inference, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.processes import SeriesMaker
from volroot.inference.runner import Runner
from volroot.models.mean_breaks import bai_perron
from volroot.models.mean_breaks.results import HIGHEST_LEVEL, MeanBreakResults, Step
from volroot.models.mean_breaks.search import BreakSearch
from volroot.numerics.arrays import Array, pad_start
from volroot.numerics.filters import recurse
from volroot.options import (
    check_choice,
    check_integer,
    check_number,
    fixed_options,
    returning,
)

MOST_BREAKS = 5
SHORTEST_REGIME = {"LR": 3, "supF": 5}
MOST_OBSERVATIONS = {"LR": 100_000, "supF": 20_000}
CHANGES = {"level": "shift in level", "slope": "change of slope"}


@dataclass(frozen=True)
class NoBreak(NullHypothesis):
    """The mean has no break, and the errors have any persistence."""

    statement: str = "The mean has no break, whether or not the series has a unit root."
    alternative: str = "It has at least one."
    subject: str = "the absence of a break"
    kind: str = "no break"
    change: str = "level"

    def example(self, shocks: Array) -> Array:
        return recurse(pad_start(shocks, 1), [0.5])

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        since = np.arange(shocks.shape[-1] + 1) - shocks.shape[-1] // 2
        path = 3.0 * (since >= 0) if self.change == "level" else 0.4 * np.abs(since)
        return self.example(shocks) + shocks.std(axis=-1, keepdims=True) * path

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        return observed.kept(BreakSearch).process


@fixed_options
class MeanBreakTest(TwoStepTest[BreakSearch]):
    r"""Sequential test of breaks in the level or slope, at any persistence.

    Parameters
    ----------
    %(endog)s
    change : {"level", "slope"}, default="level"
        What breaks.

        - "level": the level shifts.
        - "slope": a linear trend bends, without a jump.
    trend : {"c", "ct"}, default="c"
        The deterministic terms that do not break.

        - "c": a constant, and with ``change="slope"`` a linear trend too.
        - "ct": a constant and a linear trend.
    %(exog)s
    statistic : {"LR", "supF"}, default="LR"
        The statistic of each step.

        - "LR": the log likelihood ratio of one or two more breaks.
        - "supF": Bai and Perron's, of one more shift in a constant mean.
    %(missing)s
    max_breaks : int, default=5
        The most breaks, from 1 to 5.
    min_length : float or int, default=0.1
        The shortest regime, as a share of the sample or as a count of observations.

    Raises
    ------
    DataError
        If the series cannot be read.
    OptionError
        If an option is not valid, or the series has over 100,000 observations (20,000
        for "supF").

    See Also
    --------
    TrendRegression : The size of a break at a known date.
    LikelihoodRatioTest : With ``trend="auto"``, a test of a unit root beside a break.

    Notes
    -----
    The errors are those of :class:`TrendRegression`. With :math:`L` the restricted
    likelihood of a model m of them and a set of new dates d,

    .. math:: LR = \ln \sum_{m, d} \pi_m \pi_d L(m, d) - \ln \sum_m \pi_m L(m).

    If that rejects, the likeliest one or two dates are added and the test is run again.
    The draws are shared among the models by their likelihood, with a random sign for
    each date. Steps after the first stop drawing once their decision is plain.

    References
    ----------
    Bai and Perron [1]_; their critical values are in Bai and Perron [2]_. The
    likelihood ratio is this library's own.

    .. [1] Bai, J. and P. Perron (1998). Estimating and testing linear models with
       multiple structural changes. *Econometrica* 66, 47-78.
    .. [2] Bai, J. and P. Perron (2003). Critical values for multiple structural change
       tests. *Econometrics Journal* 6, 72-78.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import nile
    >>> flow = nile.load_pandas().data.astype(int).set_index("year")["volume"]
    >>> vr.MeanBreakTest(flow).fit(rng=0).break_dates
    (1899,)
    """

    title = "Test of breaks in the mean"
    tails = {"LR": "upper", "supF": "upper"}
    labels = {"LR": "log likelihood ratio", "supF": "sup F"}
    methods = ("bootstrap", "asymptotic")
    # Each regime has its own variance, and the caution that matters is in `notes`.
    asymptotics_are_robust = True
    fit = returning(MeanBreakResults, HypothesisTest.fit)

    def __init__(
        self,
        endog: SeriesLike,
        *,
        change: Literal["level", "slope"] = "level",
        trend: Literal["c", "ct"] = "c",
        exog: Exog = None,
        statistic: Literal["LR", "supF"] = "LR",
        missing: Missing = "trim",
        max_breaks: int = 5,
        min_length: float = 0.1,
    ) -> None:
        self.change = check_choice("change", change, CHANGES)
        self.max_breaks = check_integer("max_breaks", max_breaks, 1, MOST_BREAKS)
        self.min_length = min_length
        self._print_as_passed(trend=check_choice("trend", trend, ("c", "ct")))
        super().__init__(
            endog,
            trend="ct" if change == "slope" else trend,
            exog=exog,
            statistic=statistic,
            missing=missing,
        )
        if statistic == "supF" and self.terms.kind != "c":
            raise OptionError(
                "statistic='supF' is for shifts in a constant mean. With a slope or "
                "further terms, use statistic='LR'."
            )
        if len(self.sample) > MOST_OBSERVATIONS[statistic]:
            raise OptionError(
                f"statistic={statistic!r} takes at most "
                f"{MOST_OBSERVATIONS[statistic]:,} observations. Lower the frequency."
            )
        self._shortest = _shortest(
            min_length, len(self.sample), SHORTEST_REGIME[statistic]
        )

    @property
    def null(self) -> NoBreak:  # type: ignore[override]
        kind = CHANGES[self.change]
        return NoBreak(
            f"The mean has no {kind}, whether or not the series has a unit root.",
            subject=f"the absence of a {kind}",
            change=self.change,
        )

    @property
    def column_tails(self) -> Mapping[str, Tail]:
        return {self.statistic: "upper"}

    @property
    def relative_cost(self) -> int:
        return 4

    def choose_model(self, y: Array, spec: Specification) -> BreakSearch:
        # Every break leaves the likelihood a few observations to spare.
        most = min(self.max_breaks, max((len(y) - len(spec.terms) - 6) // 3, 1))
        x = spec.terms.residuals(y)
        return BreakSearch(
            x / np.abs(x).max(), spec.terms, self.change, self._shortest, most
        )

    def statistics_given(
        self, model: BreakSearch, x: Array, spec: Specification
    ) -> dict[str, Array]:
        if self.statistic == "LR":
            return {"LR": model.log_ratio(x)}
        return {"supF": bai_perron.one_more(x, model.known, model.shortest)}

    def _evaluation(
        self, model: BreakSearch, statistics: dict[str, Array]
    ) -> Evaluation:
        return Evaluation(statistics, model=model)

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        if self.statistic != "supF":
            return {}
        known = len(getattr(observed.model, "known", ()))
        return {"supF": bai_perron.limit(known, self._shortest, len(self.sample))}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        most = observed.kept(BreakSearch).most
        return {"Breaks": f"up to {most}, at least {self._shortest} observations apart"}

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        if method != "asymptotic":
            return []
        return [
            "These critical values take the errors to be far from a unit root. In a "
            "persistent series they find breaks that are not there, and "
            "method='bootstrap' does not."
        ]

    def results(self, observed: Evaluation, **fields: Any) -> MeanBreakResults:
        return MeanBreakResults(**fields, change=self.change)

    def _assemble(self, trial: Trial, inference: Inference, runner: Runner) -> Any:
        results = super()._assemble(trial, inference, runner)
        search, steps = trial.observed.kept(BreakSearch), []
        splits = []
        if self.statistic == "supF":
            splits = bai_perron.partitions(search.x, search.shortest, search.most)
            search = replace(search, most=len(splits) - 1)
        while True:
            name = self.statistic
            step = Step(
                len(search.known),
                inference.statistics[name],
                inference.distributions[name],
            )
            if step.pvalue > HIGHEST_LEVEL:
                steps.append(step)
                break
            search = (
                search.given(splits[step.known + 1]) if splits else search.extended()
            )
            steps.append(
                step._replace(rows=search.known, ranges=tuple(search.ranges()))
            )
            if not search.is_open:
                break
            inference = self._further_step(trial, search, runner)
        against_none = [
            float(bai_perron.f_statistic(search.x, np.array(k))) for k in splits[1:]
        ]
        published = trial.plan.method == "asymptotic" and bai_perron.is_published(
            search.shortest, len(search.x)
        )
        points = bai_perron.AGAINST_NONE[: len(against_none)] if published else ()
        return replace(
            results, _steps=tuple(steps), _against_none=(tuple(against_none), points)
        )

    def _further_step(
        self, trial: Trial, search: BreakSearch, runner: Runner
    ) -> Inference:
        statistics = self.statistics_given(search, search.x, trial.spec)
        trial = replace(trial, observed=self._evaluation(search, statistics))
        if not trial.plan.is_random:
            return trial.infer(runner)
        return trial.infer_in_rounds(replace(runner, progress=False), 0.05)[0]


def _shortest(min_length: Any, n: int, fewest: int) -> int:
    """Return the observations in the shortest regime."""
    if isinstance(min_length, Integral):
        return check_integer("min_length", min_length, fewest, n // 2)
    share = check_number("min_length", min_length, 0, 0.5)
    return max(int(share * n + 1e-9), fewest)
