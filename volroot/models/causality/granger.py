"""Toda and Yamamoto's test of whether some series help to predict another."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.system import SystemTest, in_levels, uncorrelated_copies
from volroot.core.test import HypothesisTest, Test
from volroot.core.textbook import Textbook
from volroot.core.two_step import TwoStepTest
from volroot.data.seasonal_terms import seasons_in_words
from volroot.data.system import SystemSample
from volroot.inference.asymptotic import chi_square
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import check_kept_lags
from volroot.inference.processes import SeriesMaker
from volroot.interface.aliases import Exog, FrameLike, Missing, Time, Trend
from volroot.interface.exceptions import DataError
from volroot.interface.options import (
    check_flag,
    check_integer,
    returning,
)
from volroot.models.causality.dating import complete_rows, on_calendar
from volroot.models.causality.large_moves import LargeMoves
from volroot.models.causality.regression import Prediction, choose_lags, most_lags
from volroot.models.causality.results import CausalityResults
from volroot.models.causality.roles import are_names, as_list, read_roles
from volroot.models.lags import (
    check_lags,
    describe_lags,
)
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate
from volroot.numerics.terms import Terms
from volroot.reporting.formats import counted, series_in_words


@dataclass(frozen=True)
class NonCausality(NullHypothesis):
    """The past of the tested series adds nothing to a prediction of the first."""

    statement: str = "The past of the second series does not help to predict the first."
    alternative: str = "It helps to predict it."
    subject: str = "the absence of predictive power"
    kind: str = "no predictive power"
    width: int = 2
    effect_adds = True

    def example(self, shocks: Array) -> Array:
        return cumulate(uncorrelated_copies(shocks, self.width))

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        own = uncorrelated_copies(shocks, self.width)
        own[:, 0, 1:] += 0.5 * own[:, 1, :-1]
        return cumulate(own)

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        return observed.kept(Prediction).process(spec.terms)


class GrangerCausalityTest(SystemTest, TwoStepTest[Prediction]):
    r"""Toda and Yamamoto's test of Granger causality, with or without unit roots.

    Parameters
    ----------
    endog : array_like, Series or DataFrame
        The series to predict, in levels. Of a frame it is the first column, and the
        other columns are `causing` or `given`: by default the second, and the rest.
    causing : array_like, Series, DataFrame or names of columns, optional
        The series whose past may help. Several are tested together. Events may be
        given as booleans, as counts or as sizes.
    given : array_like, Series, DataFrame or names of columns, optional
        Further series whose past is known under both hypotheses.
    %(trend)s
    %(exog)s
    statistic : {"robust", "Wald"}, default="robust"
        The statistic that decides.

        - "robust": the Wald statistic with White's variance.
        - "Wald": the same with the usual variance.
    %(missing)s
    %(time)s
    lags : int or {"auto", "aic", "bic"}, default="auto"
        The lags of the levels that are tested, or how to choose them.

        - "auto": by Hannan and Quinn's criterion.
        - "aic": by Akaike's.
        - "bic": by Schwarz's.
    max_lags : int, optional
        The most lags tried; by default ``8 * (n / 100) ** 0.25``, or ``n / (5 p)``.
    extra_lags : int, default=1
        Further lags that are not tested: the highest order of integration among the
        series. With 0 this is Granger's own test, for stationary series.
    weighted : bool, default=True
        Whether a date that a change of z > 5 standard deviations enters, as target or
        as lag, gets the weight 1 / z, and a crash in both series gets terms of its own.
        Events that recur in `causing`, and what follows them, keep their full weight.
    %(period)s

    Raises
    ------
    DataError
        If the series share too few dates, or one is a combination of the others. From
        ``fit``, if the past of `causing` predicts `endog` exactly.
    OptionError
        If an option is not valid, or the lags leave too few observations.

    See Also
    --------
    JohansenResults.test_exogeneity : Whether a series responds to a spread.

    Notes
    -----
    With k `lags` and d `extra_lags`, regress

    .. math:: y_t = \text{terms} + \sum_{j=1}^{k+d} (a_j y_{t-j} + b_j' x_{t-j}
       + c_j' z_{t-j}) + e_t,

    where x is `causing` and z is `given`. Large values of the Wald statistic of
    :math:`b_1 = \dots = b_k = 0` reject. The draws come from the VAR(k) without those
    coefficients, with one random sign for each date, and keep the lags and weights.
    Dates whose lags span a gap in the calendar are left out. The dates after an
    outlier share its sign, and the tested series take a sign of their own there. If
    x has under five episodes, or both x and the residual are skewed, the draws allow
    for the usual variance where White's is smaller. The manual gives the thresholds.
    With ``method="asymptotic"`` both statistics are referred to the chi-square
    distribution, with a degree of freedom for each coefficient that is tested.

    References
    ----------
    Granger [1]_; Toda and Yamamoto [2]_. The treatment of outliers, events and
    skewness is this library's own.

    .. [1] Granger, C. W. J. (1969). Investigating causal relations by econometric
       models and cross-spectral methods. *Econometrica* 37, 424-438.
    .. [2] Toda, H. Y. and T. Yamamoto (1995). Statistical inference in vector
       autoregressions with possibly integrated processes. *Journal of Econometrics* 66,
       225-250.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> logs = np.log(macrodata.load_pandas().data[["realinv", "realcons"]])
    >>> vr.GrangerCausalityTest(logs["realinv"], logs["realcons"]).fit(rng=0).reject()
    True
    """

    title = "Granger causality test (Toda-Yamamoto)"
    tails = {"robust": "upper", "Wald": "upper"}
    labels = {"robust": "robust Wald"}
    methods = ("bootstrap", "asymptotic")
    fit = returning(CausalityResults, HypothesisTest.fit)
    # A test that was stored without these took no seasons out.
    period: float | None = 1
    _seasons: tuple[float, ...] = ()

    def __init__(
        self,
        endog: FrameLike,
        causing: FrameLike | None = None,
        *,
        given: FrameLike | None = None,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: Literal["robust", "Wald"] = "robust",
        missing: Missing = "trim",
        time: Time = None,
        lags: int | Literal["auto", "aic", "bic"] = "auto",
        max_lags: int | None = None,
        extra_lags: int = 1,
        weighted: bool = True,
        period: float | None = None,
    ) -> None:
        self.period = period
        self.causing = causing
        self.given = given
        self.lags = check_lags(lags)
        self.max_lags = max_lags
        self.extra_lags = check_integer("extra_lags", extra_lags, 0)
        self.weighted = check_flag("weighted", weighted)
        self._print_as_passed(causing=None, given=None)
        frame, exog, self._tested = read_roles(endog, causing, given, exog, time)
        super().__init__(
            frame,
            trend=trend,
            exog=exog,
            statistic=statistic,
            missing=missing,
            time=time,
        )
        self.rule, n = LagRule(lags, max_lags), len(self.sample)
        self._most = most_lags(self.rule, n, self.width, len(self.terms), extra_lags)
        check_kept_lags(self._most + extra_lags, n, self.width)

    @classmethod
    def from_formula(
        cls: type[Test],
        formula: str,
        data: FrameLike,
        *,
        time: Time = None,
        subset: Any = None,
        **options: Any,
    ) -> Test:
        """Build it from a formula such as ``"np.log(gdp) ~ np.log(money) + trend"``.

        The series on the right are tested together, but for any that `given` names, as
        in ``given=["np.log(prices)"]``. Those need not be repeated in the formula. A
        0/1 or boolean column is a deterministic dummy, unless `causing` or `given`
        names it or nothing else is left to test. The other arguments are those of
        :meth:`HypothesisTest.from_formula`.
        """
        from patsy import EvalEnvironment

        given = as_list(options.pop("given", None))
        if are_names(given):
            columns = getattr(data, "columns", ())
            codes = [
                f"Q({k!r})" if k in columns and not k.isidentifier() else k
                for k in given
            ]
            formula = " + ".join([formula, *codes])
        caller = EvalEnvironment.capture(1)
        return cls._from_formula(
            formula, data, time, subset, caller, options | {"given": given}
        )

    def _read_sample(self, endog: Any, trend: str, exog: Any, missing: str) -> Any:
        sample = super()._read_sample(endog, trend, exog, missing)
        sample, self._seasons = on_calendar(sample, self.period)
        return in_levels(sample)

    @property
    def _names(self) -> tuple[str, str, str]:
        """The predicted series, the tested ones and the given ones, in words."""
        names = [f"series {k + 1}" for k in range(self.width)]
        if isinstance(self.sample, SystemSample):
            names = list(map(series_in_words, self.sample.name))
        tested, given = names[1 : 1 + self._tested], names[1 + self._tested :]
        return names[0], " and ".join(tested), " and ".join(given)

    @property
    def null(self) -> NullHypothesis:  # type: ignore[override]
        predicted, tested, given = self._names
        known = f"given its own past{f' and that of {given}' if given else ''}"
        return NonCausality(
            f"The past of {tested} does not help to predict {predicted}, {known}.",
            f"It helps to predict {predicted}.",
            width=self.width,
        )

    @property
    def relative_cost(self) -> int:
        return 2 * self.width

    def choose_model(self, y: Array, spec: Specification) -> Prediction:
        x = y - y[:, :1] if spec.terms.has_constant else y
        lags, terms = self._most, spec.terms
        if isinstance(self.lags, str):
            moves = LargeMoves.for_lag_choice(x, terms, self._tested, lags)
            weights = moves.row_weights() * complete_rows(terms, lags, self.width)
            lags = choose_lags(x, terms, lags, self.lags, weights)
        order = lags + self.extra_lags
        weights = complete_rows(terms, order, self.width).astype(float)
        model = Prediction(x, lags, self.extra_lags, self._tested, weights)
        if model.is_collinear(terms):
            raise DataError(self._explain_collinearity(model, terms))
        return model.robust_to_outliers(terms) if self.weighted else model

    def _explain_collinearity(self, model: Prediction, terms: Terms) -> str:
        predicted, tested, _ = self._names
        if model.is_exact(terms):
            return (
                f"The past of {tested} predicts {predicted} exactly, so it does help, "
                "and no error is left to test against. Check whether "
                f"{predicted} was computed from it, as by a shift or a moving average."
            )
        return (
            "The series are collinear: one is an exact combination of the past "
            "values of the others and of the deterministic terms. Leave it out."
        )

    def statistics_given(
        self, model: Prediction, x: Array, spec: Specification
    ) -> dict[str, Array]:
        return model.statistics(x, spec.terms)

    def null_draws(self, trial: Trial) -> Replicator:
        factor = trial.observed.kept(Prediction).inflation_of_draws(trial.spec.terms)
        return partial(_inflated, super().null_draws(trial), factor)

    @property
    def asymptotics_are_robust(self) -> bool:  # type: ignore[override]
        return self.statistic == "robust"

    def asymptotic_distributions(
        self, observed: Evaluation
    ) -> Mapping[str, Distribution | None]:
        counts = np.asarray(observed.lags) * self._tested
        return dict.fromkeys(self.tails, chi_square(counts))

    def facts(self, observed: Evaluation) -> dict[str, str]:
        how, model = describe_lags(self.rule, self._most), observed.kept(Prediction)
        facts = {"Seasons": seasons_in_words(self._seasons)} if self._seasons else {}
        if left_out := int(np.sum(model.weights == 0)):
            facts["Left out"] = f"{counted(left_out, 'date')} with a gap in the lags"
        if model.crashes is not None:
            count = counted(len(model.crashes), "term")
            facts["Shared crash"] = f"{count} for the shift or recovery that follows"
        return facts | {
            "Weighting": "less for dates with an outlier" if self.weighted else "none",
            "Lags": f"{observed.lags} ({how}), and {self.extra_lags} more not tested",
        }

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        lags = observed.kept(Prediction).lags
        reach = f"Delays of more than {counted(lags, 'period')} were not tested"
        if isinstance(self.lags, str):
            reach += f", and the search for lags tried none beyond {self._most}"
        notes = [f"{reach}. To test every delay up to k periods, pass lags=k."]
        if method == "asymptotic" and self.asymptotics_are_robust:
            notes.append(
                "White's variance allows for changing volatility in long samples only. "
                "In short ones it rejects too often, and method='bootstrap' does not."
            )
        if not self.extra_lags:
            notes.append(
                "Without an extra lag the test is valid only for stationary series."
            )
        return notes

    def results(self, observed: Evaluation, **fields: Any) -> CausalityResults:
        names, model = self.sample.name, observed.kept(Prediction)
        scale = self.sample.scale[:, 0]
        last = 1 + self._tested
        roles = {"causing": range(1, last), "given": range(last, self.width)}
        textbook = {
            "statistic": "Wald",
            "lags": model.lags,
            "extra_lags": self.extra_lags,
            "weighted": False,
        }
        return CausalityResults(
            **fields,
            _textbook=Textbook(GrangerCausalityTest, textbook, roles),
            predicted=names[0],
            causing=names[1 : 1 + self._tested],
            given=names[1 + self._tested :],
            _effects=model.effects(self.terms) * scale[0] / scale[1 : 1 + self._tested],
            episodes=model.large_moves(self.terms).episodes(),
        )


def _inflated(replicate: Replicator, factor: float, noise: Array) -> Array:
    return factor * replicate(noise)
