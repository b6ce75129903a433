"""A test of breaks in the mean, whether or not the errors have a unit root."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any, Literal

import numpy as np

from volroot.core.test import HypothesisTest
from volroot.core.two_step import TwoStepTest
from volroot.data.sample import EmptySample, NoData, read_sample
from volroot.data.screening import screen
from volroot.data.seasonal_terms import seasons_in_words
from volroot.inference.asymptotic import JUMP_TAIL
from volroot.inference.distributions import (
    Distribution,
    DrawnDistribution,
    FormulaDistribution,
    Tail,
)
from volroot.inference.engine import Inference, Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.processes import SeriesMaker, scrambled
from volroot.interface.aliases import Exog, Missing, SeriesLike
from volroot.interface.exceptions import OptionError
from volroot.interface.options import (
    check_choice,
    check_integer,
    check_number,
    returning,
)
from volroot.models.mean_breaks import bai_perron
from volroot.models.mean_breaks.opening import MOST_BREAKS, open_search
from volroot.models.mean_breaks.results import HIGHEST_LEVEL, MeanBreakResults, Step
from volroot.models.mean_breaks.search import BreakSearch
from volroot.numerics.arrays import Array, pad_start
from volroot.numerics.disturbances import Disturbances, find_disturbances
from volroot.numerics.filters import recurse
from volroot.numerics.jumps import jump_limit

# Bai and Perron's usual choices, which are the defaults of their statistic.
USUAL_BREAKS, USUAL_TRIMMING = 5, 0.1
SHORTEST_REGIME = {"LR": 3, "supF": 5}
MOST_MOVES = 5
JUMP_SUPPORT = (0.0, 1e6)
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
    effect_adds = True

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
        - "supF": Bai and Perron's, of one more shift in a constant mean. It takes the
          series as it is, with its seasons and spikes, and its rows as evenly spaced.
    %(missing)s
    max_breaks : int, optional
        The most breaks, up to 100. By default there is no other limit; for "supF" the
        default and the limit are 5.
    min_length : float or int, optional
        The shortest regime, as a share of the sample or as a count of observations. By
        default it is five observations, or three beside a jump; for "supF", a tenth of
        the sample.
    %(period)s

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
    Seasons and spikes are taken out first, and jumps are found without a model: a jump
    is a gap of five local standard deviations between the medians of the five values
    on either side of a date. Any jumps are the first breaks. The statistic is then
    the largest gap, and its p-value is drawn from Bonferroni's bound for Gaussian
    shocks. Smaller breaks are found by likelihood.

    The errors follow the model of :class:`TrendRegression`, on another grid. With
    :math:`L` the restricted likelihood of a model m of them and a set of new dates d,

    .. math:: LR = \ln \sum_{m, d} \pi_m \pi_d L(m, d) - \ln \sum_m \pi_m L(m).

    If that rejects, the likeliest one or two dates are added and the test is run again.
    The bootstrap draws take their models of the errors from the posterior, with a
    random sign for each date. Steps after the first stop drawing once their decision
    is clear.

    The test departs from the plain likelihood in ways that were set by simulation:

    - The prior probability of a unit root with a moving average of -0.5, which imitates
      breaks best, is multiplied by 2 for ``change="level"`` and by 5 for ``"slope"``.
    - In the draws, the posterior odds of the fits without a new break are multiplied by
      2 for ``change="level"`` and by 8 for ``"slope"``, because fitting a break can
      make the errors look less persistent than they are.
    - Two breaks are added at once only if their Bayes factor over one exceeds 1.4.
    - When the path of volatility is chosen, constant volatility gets a head start of 3
      in twice the log likelihood. The volatility is also raised around very large
      changes, so that no single shock is taken for a break.
    - The degrees of freedom in the bound for a jump, n / 6 and at least 4, are
      calibrated so that about one Gaussian series in a hundred at most shows a jump.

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
    period: float | None = None
    _periods: tuple[float, ...] = ()

    def __init__(
        self,
        endog: SeriesLike,
        *,
        change: Literal["level", "slope"] = "level",
        trend: Literal["c", "ct"] = "c",
        exog: Exog = None,
        statistic: Literal["LR", "supF"] = "LR",
        missing: Missing = "trim",
        max_breaks: int | None = None,
        min_length: float | None = None,
        period: float | None = None,
    ) -> None:
        self.change = check_choice("change", change, CHANGES)
        if statistic == "supF":
            self._print_as_passed(max_breaks=max_breaks, min_length=min_length)
            max_breaks = USUAL_BREAKS if max_breaks is None else max_breaks
            min_length = USUAL_TRIMMING if min_length is None else min_length
        if max_breaks is not None:
            limit = USUAL_BREAKS if statistic == "supF" else MOST_BREAKS
            check_integer("max_breaks", max_breaks, 1, limit)
        self.max_breaks = max_breaks
        self.min_length = min_length
        self.period = period
        self.sets_spikes_aside = statistic != "supF"
        self._print_as_passed(trend=check_choice("trend", trend, ("c", "ct")))
        super().__init__(
            endog,
            trend="ct" if change == "slope" else trend,
            exog=exog,
            statistic=statistic,
            missing=missing,
        )
        if statistic == "supF" and (self.terms.kind != "c" or period not in (None, 1)):
            raise OptionError(
                "statistic='supF' is for shifts in a constant mean. With a slope, "
                "seasons or further terms, use statistic='LR'."
            )
        self._shortest = _shortest(
            min_length, len(self.sample), SHORTEST_REGIME[statistic]
        )

    def _read_sample(self, endog: Any, trend: str, exog: Any, missing: str) -> Any:
        is_raw = self.statistic == "supF"
        if is_raw or isinstance(endog, (NoData, EmptySample)):
            sample = super()._read_sample(endog, trend, exog, missing)
        else:
            sample = read_sample(endog, trend, exog, missing, steps_suffice=True)
        if len(sample) > MOST_OBSERVATIONS[self.statistic]:
            raise OptionError(
                f"statistic={self.statistic!r} takes at most "
                f"{MOST_OBSERVATIONS[self.statistic]:,} observations. Lower the "
                "frequency."
            )
        if is_raw:
            return sample
        screened = screen(sample, self.period)
        self._periods = screened.periods
        return screened.sample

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
        plain = find_disturbances(y, spec.terms) if self.sets_spikes_aside else None
        limits = self._shortest, self.max_breaks
        return open_search(y, spec.terms, self.change, plain, *limits)

    def statistics_given(
        self, model: BreakSearch, x: Array, spec: Specification
    ) -> dict[str, Array]:
        if model.tests_jumps:
            return {"LR": np.array(model.jumps[0].ratio)}
        if self.statistic == "LR":
            return {"LR": model.log_ratio(x)}
        return {"supF": bai_perron.one_more(x, model.known, model.shortest)}

    def null_draws(self, trial: Trial) -> Replicator:
        if trial.observed.kept(BreakSearch).tests_jumps:
            return partial(_largest_gaps, len(trial.y))
        return super().null_draws(trial)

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
        return {"supF": bai_perron.limit(known, self._shortest or 0, len(self.sample))}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        search = observed.kept(BreakSearch)
        most = "any number" if self.max_breaks is None else f"up to {search.most}"
        apart = f"at least {search.shortest} observations apart"
        facts = {"Seasons": seasons_in_words(self._periods)} if self._periods else {}
        return facts | {"Breaks": f"{most}, {apart}"}

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        if method != "asymptotic":
            return []
        return [
            "These critical values take the errors to be far from a unit root. In a "
            "persistent series they find breaks that are not there, and "
            "method='bootstrap' does not."
        ]

    def results(self, observed: Evaluation, **fields: Any) -> MeanBreakResults:
        search = observed.kept(BreakSearch)
        plain = search.plain or Disturbances(np.zeros(len(search.x)))
        if search.tests_jumps:
            labels = (("LR", "largest jump"),)
            fields = fields | {"about": replace(fields["about"], labels=labels)}
        return MeanBreakResults(
            **fields,
            change=self.change,
            seasonal_periods=self._periods,
            moves_by_jumps=plain.moves_by_jumps,
            _repairs=plain.repairs * self.sample.scale,
            _spikes=plain.spikes,
            _jumps=tuple(each.row for each in plain.jumps),
            _crashes=tuple(each.row for each in plain.crashes),
        )

    def later_steps(
        self,
        observed: Evaluation,
        first: Inference,
        infer: Callable[[Evaluation], Inference],
    ) -> dict[str, Any]:
        search, name, inference = observed.kept(BreakSearch), self.statistic, first
        steps, splits, ranges = [], [], dict[int, tuple[int, int]]()
        moves = 0
        if self.statistic == "supF":
            splits = bai_perron.partitions(search.x, search.shortest, search.most)
            search = replace(search, most=len(splits) - 1)
        while True:
            known = 0 if search.tests_jumps else len(search.known)
            step = Step(
                known, inference.statistics[name], inference.distributions[name]
            )
            if step.pvalue > HIGHEST_LEVEL:
                steps.append(step)
                break
            if search.tests_jumps:
                search = replace(search, tests_jumps=False)
                steps += _jump_steps(step, search)
                ranges = search.ranges({})
            elif splits:
                search = search.given(splits[known + 1])
                steps.append(_with_breaks(step, search.ranges({})))
            else:
                search = search.extended()
                if moves < MOST_MOVES:
                    search = search.pruned()
                ranges = search.ranges(ranges)
                if len(search.known) == known:
                    # The new break only took the place of another.
                    moves, step = moves + 1, steps.pop()
                steps.append(_with_breaks(step, ranges))
            if not search.is_open:
                break
            statistics = self.statistics_given(search, search.x, self.specification)
            inference = infer(self._evaluation(search, statistics))
        against_none = tuple(
            float(bai_perron.f_statistic(search.x, np.array(k))) for k in splits[1:]
        )
        is_drawn = isinstance(first.distributions[name], DrawnDistribution)
        is_published = bai_perron.is_published(search.shortest, len(search.x))
        points = bai_perron.AGAINST_NONE if is_published and not is_drawn else ()
        return {
            "_steps": tuple(steps),
            "_against_none": (against_none, points[: len(against_none)]),
        }


def _with_breaks(step: Step, ranges: dict[int, tuple[int, int]]) -> Step:
    return step._replace(rows=(*ranges,), ranges=(*ranges.values(),))


def _largest_gaps(n: int, noise: Array) -> Array:
    """Draw from the bound on the largest gap, as a wild bootstrap would copy a jump."""
    return jump_limit((scrambled(noise) + 0.5) / 2.0**64, n)[:, None]


def _jump_steps(first: Step, search: BreakSearch) -> list[Step]:
    """Return a step for each jump. The first is that of the clearest."""
    bound = FormulaDistribution(JUMP_TAIL, "upper", JUMP_SUPPORT, (len(search.x),))
    steps = []
    for count, jump in enumerate(search.jumps):
        so_far = sorted(search.jumps[: count + 1])
        step = Step(count, jump.ratio, bound) if count else first
        rows, ranges = zip(*((k.row, (k.first, k.last)) for k in so_far), strict=True)
        steps.append(step._replace(rows=rows, ranges=ranges, jump=jump.row))
    return steps


def _shortest(min_length: Any, n: int, fewest: int) -> int | None:
    """Return the observations in the shortest regime, if that is named."""
    if min_length is None:
        return None
    if isinstance(min_length, Integral):
        return check_integer("min_length", min_length, fewest, n // 2)
    share = check_number("min_length", min_length, 0, 0.5)
    return max(int(share * n + 1e-9), fewest)
