"""The one call: a verdict on a series, or on each column of a frame."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from volroot.components.lags import Lags
from volroot.data.panel import read_dated_panel
from volroot.data.sample import Missing
from volroot.data.terms import TrendOrAuto
from volroot.data.values import to_pandas
from volroot.exceptions import (
    OptionError,
    SeasonalityWarning,
    each_warning_once,
)
from volroot.former import former_names
from volroot.inference.plan import check_draws
from volroot.inference.runner import Meter, Progress, Runner
from volroot.numerics.terms import TRENDS
from volroot.options import check_choice, check_number, explain_keywords
from volroot.results.diagnosis import Diagnoses, Diagnosis
from volroot.workflows.draws import Draws
from volroot.workflows.multiple import require_one
from volroot.workflows.page import ROBUST, PageMaker


@explain_keywords
@each_warning_once(SeasonalityWarning)
def diagnose(
    endog: Any,
    data: Any = None,
    *,
    trend: TrendOrAuto = "auto",
    exog: Any = None,
    missing: Missing = "trim",
    time: Any = None,
    lags: Lags = "auto",
    max_lags: int | None = None,
    ma_bound: float | None = None,
    decisive: str = "likelihood_ratio",
    alpha: float = 0.05,
    n_resamples: int | None = None,
    rng: Any = None,
    n_jobs: int | None = None,
    progress: Progress = "auto",
) -> Any:
    """Ask whether a series reverts, to what, and how quickly.

    Parameters
    ----------
    endog : Series, array_like, DataFrame or str
        One series in levels, a frame of several, or a formula such as
        ``"np.log(gdp)"`` or ``"np.log(gdp) ~ 1 + trend"``. A formula runs as Python
        code, so never pass an untrusted one.
    data : DataFrame, optional
        The columns of a formula.
    trend : {"auto", "c", "n", "ct", "ctt"}, default="auto"
        The deterministic terms. A formula names them by writing ``0``, ``1`` or
        ``trend``.

        - "auto": the verdict averages over a constant, a trend, a shift in level and a
          bend.
        - "c": a constant.
        - "n": none.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns, such as dummies.
    missing : {"trim", "drop", "fill", "raise"}, default="trim"
        What to do with missing values.

        - "trim": remove those at the ends, and refuse any inside.
        - "drop": remove them all, and join the pieces.
        - "fill": interpolate those inside, around any seasons.
        - "raise": refuse them all.
    time : str or list of str, optional
        The column of dates in a frame or in `data`.
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The number of lagged differences, or the criterion that chooses it.

        - "auto": the smaller of the rescaled MAIC's choice and BIC's plus two.
        - "rmaic": the modified AIC, on changes divided by their volatility.
        - "maic": the modified AIC of Ng and Perron.
        - "mbic": their modified BIC.
        - "aic": Akaike's criterion.
        - "bic": Schwarz's criterion.
    max_lags : int, optional
        The most lags tried; by default ``12 * (T / 100) ** 0.25``.
    ma_bound : float, optional
        As in :class:`LikelihoodRatioTest`, the only test that it affects. If you name
        it, no narrower null is tested.
    decisive : str, default="likelihood_ratio"
        The one test on which the verdict rests. Choosing it after seeing the p-values
        would void its level. Only the first can search for the shape; for the others
        "auto" means a constant.

        - "likelihood_ratio": :class:`LikelihoodRatioTest`.
        - "adaptive": :class:`AdaptiveTest`.
        - "adf": :class:`ADFTest`.
        - "time_transformed": :class:`TimeTransformedMTest`.
    alpha : float, default=0.05
        The level.
    n_resamples : int, optional
        The number of draws in every calculation. By default each test draws in rounds,
        from 99 up to 1,999, and stops once its decision is plain.
    rng, n_jobs, progress
        As in :meth:`HypothesisTest.fit`.

    Returns
    -------
    Diagnosis, or Diagnoses for a frame of several series

    See Also
    --------
    LikelihoodRatioTest : The test behind the verdict.
    MultipleTest : Many series, with errors controlled over all.

    Notes
    -----
    If the decisive test does not reject, the likelihood ratio is tried again with
    ``ma_bound=-0.5``, and for a series that cycles with ``max_lags=2``. That test and
    KPSS give the grades of :attr:`Diagnosis.outcome`.

    KPSS, the half-life and the tests of volatility take the shape to which the series
    reverts. If it is not found to revert, they take every likely term. The
    other unit root tests take the constant or the trend but no break,
    since their p-values cannot allow for the search.

    The conventional test is ADF with its constant-variance p-value and, unless
    `lags` says otherwise, lags by AIC, as most software runs it. The date of the
    shift in variance minimises :math:`m \\ln s_1^2 + (T - m) \\ln s_2^2` over the
    number m of changes before it. If the series has a seasonal pattern that its terms
    leave out, every test is given seasonal terms too, and the summary says so.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import nile
    >>> flow = nile.load_pandas().data.astype(int).set_index("year")["volume"]
    >>> page = vr.diagnose(flow, rng=0)
    >>> page.outcome, page.shape, page.break_dates
    ('reverts', 'shift', (1899,))
    """
    check_choice("trend", trend, ("auto", *TRENDS))
    check_choice("decisive", decisive, ROBUST)
    alpha, runner = (
        check_number("alpha", alpha, 0, 1),
        Runner.read(rng, n_jobs, progress),
    )
    draws = Draws(
        None if n_resamples is None else check_draws(n_resamples), alpha, runner
    )
    maker = PageMaker(trend, exog, missing, lags, max_lags, ma_bound, decisive, draws)
    if isinstance(endog, str):
        from patsy import EvalEnvironment

        # The two decorators stand between this function and its caller.
        return _of_formula(maker, endog, data, time, EvalEnvironment.capture(3))
    if data is not None:
        raise OptionError(
            "data goes with a formula, as in diagnose('np.log(y)', data)."
        )
    if time is None and not _has_several_columns(endog):
        return maker(endog)
    panel = read_dated_panel(endog, time)
    series = dict(panel.items())
    if len(series) == 1:
        return maker(*series.values())
    with closing(Meter(progress, len(series), "series")) as meter:
        found = runner.for_each(partial(_page, maker), series, meter)
    pages = {k: page for k, page in found.items() if isinstance(page, Diagnosis)}
    errors = {k: error for k, error in found.items() if k not in pages}
    require_one(pages, errors)
    reasons = {name: str(error) for name, error in errors.items()}
    return Diagnoses(runner.seed, panel.frame.columns, pages, reasons)


def _has_several_columns(endog: Any) -> bool:
    shape = getattr(to_pandas(endog)[0], "shape", ())
    # One row of many columns is more likely a mistake, which a single series reports.
    return isinstance(endog, Mapping) or (len(shape) == 2 and min(shape) > 1)


def _of_formula(
    maker: PageMaker, formula: str, data: Any, time: Any, caller: Any
) -> Diagnosis:
    from volroot.data.formulas.reading import read_formula
    from volroot.data.formulas.text import names_a_trend, with_right_side

    if data is None:
        raise OptionError(
            f"The formula {formula!r} needs data, a frame of its columns."
        )
    named = names_a_trend(formula)
    if maker.exog is not None or (named and maker.trend != "auto"):
        raise OptionError("With a formula, trend and exog go right of the '~'.")
    endog, trend, exog = read_formula(
        with_right_side(formula),
        data,
        time=time,
        subset=None,
        missing=maker.missing,
        caller=caller,
    )
    return replace(maker, trend=trend if named else maker.trend, exog=exog)(endog)


def _page(maker: PageMaker, series: Any, runner: Runner) -> Diagnosis:
    with each_warning_once(SeasonalityWarning):
        return replace(maker, draws=replace(maker.draws, runner=runner))(series)


__getattr__ = former_names(__name__)
