"""The one call: a verdict on a series, or on each column of a frame."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

import pandas as pd

from volroot.data.stacked import read_many
from volroot.data.values import to_pandas
from volroot.inference.plan import check_draws
from volroot.inference.runner import Runner
from volroot.interface.aliases import (
    Columnar,
    Entity,
    Exog,
    FrameLike,
    Lags,
    Missing,
    Progress,
    Seed,
    Time,
    TrendOrAuto,
)
from volroot.interface.exceptions import (
    OptionError,
    SeasonalityWarning,
    each_warning_once,
)
from volroot.interface.option_docs import shared_options
from volroot.interface.options import check_choice, check_number, explain_keywords
from volroot.numerics.arrays import Array
from volroot.numerics.terms import TRENDS
from volroot.workflows.diagnosis.calculations import ROBUST, Settings
from volroot.workflows.diagnosis.diagnoser import Diagnoser
from volroot.workflows.diagnosis.draws import Draws
from volroot.workflows.diagnosis.results import Diagnoses, Diagnosis

if TYPE_CHECKING:
    from typing_extensions import Unpack


Decisive = Literal["likelihood_ratio", "adaptive", "adf", "time_transformed"]


class Options(TypedDict, total=False):
    trend: TrendOrAuto
    exog: Exog
    missing: Missing
    time: Time | Entity
    lags: Lags
    max_lags: int | None
    ma_bound: float | None
    decisive: Decisive
    alpha: float
    n_resamples: int | None
    rng: Seed
    n_jobs: int | None
    progress: Progress


@overload
def diagnose(
    endog: str | pd.Series | Array | Sequence[float],
    data: FrameLike | None = None,
    **options: Unpack[Options],
) -> Diagnosis: ...  # type: ignore[overload-overlap]
@overload
def diagnose(
    endog: pd.DataFrame | Mapping[Any, Any] | Columnar, **options: Unpack[Options]
) -> Diagnoses: ...
@overload
def diagnose(
    endog: str | FrameLike,
    data: FrameLike | None = None,
    *,
    entity: Entity,
    **options: Unpack[Options],
) -> Diagnoses: ...
@explain_keywords
@each_warning_once(SeasonalityWarning)
@shared_options
def diagnose(
    endog: str | FrameLike,
    data: FrameLike | None = None,
    *,
    trend: TrendOrAuto = "auto",
    exog: Exog = None,
    missing: Missing = "trim",
    time: Time | Entity = None,
    entity: Entity = None,
    lags: Lags = "auto",
    max_lags: int | None = None,
    ma_bound: float | None = None,
    decisive: Decisive = "likelihood_ratio",
    alpha: float = 0.05,
    n_resamples: int | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: Progress = "auto",
) -> Diagnosis | Diagnoses:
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
    %(missing)s
    time : str or list of str, optional
        The column of dates in a frame or in `data`.
    %(entity)s
    %(lags)s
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
        from 99 up to 1,999, and stops once more could hardly change its decision.
    rng, n_jobs, progress
        As in :meth:`HypothesisTest.fit`.

    Returns
    -------
    Diagnosis, or Diagnoses for a frame of several series

    Raises
    ------
    DataError
        If the series cannot be tested; for a frame, if no column can.
    OptionError
        If an option is not valid, or does not fit the data.

    See Also
    --------
    LikelihoodRatioTest : The test behind the verdict.
    MultipleTest : Many series, with errors controlled over all.

    Notes
    -----
    If the decisive test does not reject, the likelihood ratio is tried again with
    ``ma_bound=-0.5``, and for a series that cycles with ``max_lags=2``. That test, its
    odds and KPSS give the grades of :attr:`Diagnosis.outcome`, and
    :attr:`Diagnosis.advice` says what to do.

    A spike of over eight usual changes is given the level of its neighbours, and with
    ``trend="auto"`` each jump that lasts is given a step. The mean has only the breaks
    that :class:`MeanBreakTest` confirms.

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
    >>> diagnosis = vr.diagnose(flow, rng=0)
    >>> diagnosis.outcome, diagnosis.shape, diagnosis.break_dates
    ('reverts', 'shift', (1899,))
    """
    check_choice("trend", trend, ("auto", *TRENDS))
    check_choice("decisive", decisive, ROBUST)
    alpha = check_number("alpha", alpha, 0, 1)
    runner = Runner.read(rng, n_jobs, progress)
    named = None if n_resamples is None else check_draws(n_resamples)
    draws = Draws(named, alpha, runner)
    settings = Settings(trend, lags, max_lags, ma_bound, decisive, draws)
    diagnoser = Diagnoser(settings, exog, missing)
    if isinstance(endog, str):
        from patsy import EvalEnvironment

        # The two decorators stand between this function and its caller.
        caller = EvalEnvironment.capture(3)
        return _of_formula(diagnoser, endog, data, time, entity, caller)
    if data is not None:
        raise OptionError(
            "data goes with a formula, as in diagnose('np.log(y)', data)."
        )
    if time is None and entity is None and not _has_several_columns(endog):
        return diagnoser(endog)
    panel = read_many(endog, entity, time)
    if panel.frame.shape[1] == 1 and entity is None:
        return diagnoser(next(panel.items())[1])
    return diagnoser.of_columns(panel)


def _has_several_columns(endog: Any) -> bool:
    shape = getattr(to_pandas(endog)[0], "shape", ())
    # One row of many columns is more likely a mistake, which a single series reports.
    return isinstance(endog, Mapping) or (len(shape) == 2 and min(shape) > 1)


def _of_formula(
    diagnoser: Diagnoser, formula: str, data: Any, time: Any, entity: Any, caller: Any
) -> Diagnosis | Diagnoses:
    from volroot.data.formulas.reading import read_formula
    from volroot.data.formulas.stacked import read_stacked_formula
    from volroot.data.formulas.text import names_a_trend, with_right_side

    if data is None:
        raise OptionError(
            f"The formula {formula!r} needs data, a frame of its columns."
        )
    named = names_a_trend(formula)
    if diagnoser.exog is not None or (named and diagnoser.settings.trend != "auto"):
        raise OptionError("With a formula, trend and exog go right of the '~'.")
    whole = with_right_side(formula)
    reading = {
        "time": time,
        "subset": None,
        "missing": diagnoser.missing,
        "caller": caller,
    }
    if entity is None:
        endog, trend, exog = read_formula(whole, data, **reading)
    else:
        panels, trend, exog = read_stacked_formula(
            whole, data, entity=entity, **reading
        )
        (panel,) = panels.values()
    settings = replace(diagnoser.settings, trend=trend) if named else diagnoser.settings
    diagnoser = replace(diagnoser, settings=settings, exog=exog)
    return diagnoser(endog) if entity is None else diagnoser.of_columns(panel)
