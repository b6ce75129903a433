"""A test or an estimator on each window of a series or a system."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.estimator import Estimator, check_fit_options
from volroot.core.model import Model
from volroot.core.system import SystemTest
from volroot.data.panel import read_dated_panel
from volroot.data.sample import MIN_POINTS, MISSING
from volroot.data.system import beside
from volroot.data.values import to_pandas
from volroot.inference.plan import Method, Multiplier, Scheme
from volroot.inference.runner import Meter, Runner
from volroot.interface.aliases import FrameLike, Progress, Seed, Time
from volroot.interface.exceptions import (
    DataError,
    OptionError,
    VolrootError,
    attempt,
    each_warning_once,
    holding_warnings,
    warn,
)
from volroot.interface.options import (
    FixedOptions,
    as_keywords,
    check_choice,
    check_flag,
    check_integer,
    check_number,
    explain_keywords,
    options_of,
)
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.reporting.formats import some_in_words
from volroot.workflows.rolling.fitting import Fitter, can_be_batched
from volroot.workflows.rolling.formula import Formula
from volroot.workflows.rolling.results import RollingResults
from volroot.workflows.rolling.windows import UNNAMED, History, window_ends

# The windows that go through the engine together, and the most rows in them all.
BATCH, BATCH_ROWS, SLOW_BATCH = 32, 100_000, 4
# The options of a test of a system that may hold further series.
FURTHER_SERIES = ("regressors", "causing", "given")


class RollingTest(FixedOptions):
    """Run a test or an estimator on rolling or expanding windows.

    Parameters
    ----------
    endog : Series, array_like or DataFrame
        The series, or a column for each series of a system.
    window : int
        The rows in each window, or in the first one if they are `expanding`.
    test : subclass of HypothesisTest or of Estimator, default=LikelihoodRatioTest
        What is fitted to each window.
    step : int, default=1
        The rows from the end of one window to the end of the next.
    expanding : bool, default=False
        Whether every window starts with the first row.
    alpha : float, default=0.05
        The level of the decisions and of the intervals.
    time : str or list of str, optional
        The column of dates, or columns such as ``["year", "quarter"]``.
    **options
        Passed to the test: ``trend``, ``exog``, ``lags``, ``missing`` and so on.

    Raises
    ------
    DataError
        If the data cannot be read, or no window can be fitted.
    OptionError
        If an option is not valid, or there would be more than 100,000 windows or
        500 million rows in them all.

    See Also
    --------
    RollingResults : The table, its figure and its update.
    BubbleTest : Searches all windows for explosive growth, with one valid p-value.

    Notes
    -----
    The row of date :math:`t` is the fit to :math:`y_{t-w+1}, \\dots, y_t` and to
    nothing later. Its lags, weights, seasons and spikes are found from those rows
    alone. Every window has the same seed, so with a named `n_resamples` its row is that
    of a plain fit. Each p-value holds for its own window, and not for all together.

    References
    ----------
    Banerjee, Lumsdaine and Stock [1]_ show how far the extreme statistic of many
    windows lies from the distribution of one.

    .. [1] Banerjee, A., R. L. Lumsdaine and J. H. Stock (1992). Recursive and
       sequential tests of the unit-root and trend-break hypotheses. *Journal of
       Business and Economic Statistics* 10, 271-287.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> inflation = macrodata.load_pandas().data["infl"]
    >>> res = vr.RollingTest(inflation[:200], window=120, step=20).fit(rng=0)
    >>> res.table.index.tolist()
    [119, 139, 159, 179, 199]
    """

    _formula: Formula | None = None

    @each_warning_once()
    def __init__(
        self,
        endog: FrameLike,
        *,
        window: int,
        test: type[Model] = LikelihoodRatioTest,
        step: int = 1,
        expanding: bool = False,
        alpha: float = 0.05,
        time: Time = None,
        **options: Any,
    ) -> None:
        _check_test(test, options)
        if isinstance(window, (str, pd.Timedelta, pd.DateOffset)):
            raise OptionError(
                f"window counts rows, as in 250, and cannot be {window!r}."
            )
        self.window = check_integer("window", window, MIN_POINTS)
        self.test = test
        self.step = check_integer("step", step, 1)
        self.expanding = check_flag("expanding", expanding)
        self.alpha = check_number("alpha", alpha, 0, 1)
        self.time = time
        own = {"window": window, "test": test, "step": step, "expanding": expanding}
        own |= {"alpha": alpha, "time": time}
        self._call = tuple(as_keywords(RollingTest, own | options))
        check_choice("missing", options.get("missing", "trim"), MISSING)
        self._options = options = dict(options)
        endog, exog = _with_further_series(endog, options, time)
        panel = read_dated_panel(endog, time)
        if panel.frame.shape[1] == 1 and np.ndim(endog) == 1:
            name = getattr(to_pandas(endog)[0], "name", None)
            panel.frame.columns = pd.Index([UNNAMED if name is None else name])
        _check_width(test, panel.frame)
        self._exog = exog.copy() if to_pandas(exog)[1] else None
        self._history = History.of(panel, exog)
        self._span = self._history.complete_span(options.get("missing", "trim"))
        self._example()

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: FrameLike,
        *,
        window: int,
        test: type[Model] = LikelihoodRatioTest,
        time: Time = None,
        **options: Any,
    ) -> RollingTest:
        """Build it from a formula, which is read as by the test's own ``from_formula``.

        The formula is evaluated once, on all rows. One that looks ahead, as a mean
        does, is refused. ``update`` then takes new rows of `data`.
        """
        from patsy import EvalEnvironment

        _check_test(test, options)
        source = Formula.of(formula, data, time, options)
        caller = EvalEnvironment.capture(1)
        endog, terms = source.read(test, caller)
        source.refuse_looking_ahead(test, caller)
        built = cls(endog, window=window, test=test, **options | terms)
        built._formula = source
        return built

    def __repr__(self) -> str:
        frame = self._history.frame
        data = f"<{', '.join(map(str, frame.columns))}, {len(self._ends)} windows>"
        return f"RollingTest({', '.join([data, *self._call])})"

    @property
    def _ends(self) -> range:
        return window_ends(self._span, self.window, self.step, self.expanding)

    def _rows(self, end: int) -> slice:
        return slice(self._span.start if self.expanding else end - self.window, end)

    def _model(self, end: int) -> Any:
        """Return the test or the estimator of the window that ends before this row."""
        trend = self._options.get("trend", options_of(self.test).get("trend"))
        data, exog = self._history.arguments(self._rows(end), trend)
        return self.test(data, **self._options | exog)

    def _example(self) -> Any:
        """Return the model of some window, or raise what is wrong with all tried."""
        ends = self._ends
        with holding_warnings():
            for k in np.linspace(0, len(ends) - 1, min(len(ends), 9)).astype(int):
                if not isinstance(found := attempt(self._model, ends[k]), DataError):
                    break
        if isinstance(found, VolrootError):
            raise type(found)(f"With window={self.window}: {found}")
        return found

    @explain_keywords
    def fit(
        self,
        *,
        method: Method | None = None,
        n_resamples: int | None = None,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: Progress = "auto",
        scheme: Scheme | None = None,
        multiplier: Multiplier | None = None,
        block_size: int | None = None,
    ) -> RollingResults:
        """Fit every window. The arguments are those of :meth:`HypothesisTest.fit`.

        Without `n_resamples`, a test draws in rounds from 99 up to 1,999, and stops
        once its decision is plain. :class:`Persistence` then makes 199 draws on a
        coarse grid, or takes the normal limit in a long window far from a unit root.
        """
        named: dict[str, Any] = {"method": method, "n_resamples": n_resamples}
        named |= {"scheme": scheme, "multiplier": multiplier, "block_size": block_size}
        fitter, example = Fitter(self.alpha, named), self._example()
        if isinstance(example, Estimator):
            check_fit_options(example, named)
        else:
            fitter.plan(example)
        size = min(BATCH, BATCH_ROWS // self.window + 1)
        is_batched = can_be_batched(example) and not self.expanding
        runner = Runner.read(rng, n_jobs, progress)
        return self._fitted(fitter, runner, size if is_batched else SLOW_BATCH)

    def _fitted(
        self,
        fitter: Fitter,
        runner: Runner,
        size: int,
        earlier: RollingResults | None = None,
    ) -> RollingResults:
        """Fit the windows, or only those that `earlier` results lack."""
        ends = self._ends[0 if earlier is None else len(earlier) :]
        fits = []
        with (
            holding_warnings() as held,
            closing(Meter(runner.progress, len(ends), "windows")) as meter,
        ):
            if ends:
                step = partial(self._fit_batch, fitter)
                fits = runner.in_batches(step, ends, size, meter)
        for text, category in (held := [*dict.fromkeys(held)]):
            warn(text, category)
        kept = [each.results for each in fits if getattr(each, "results", None)]
        if not kept and earlier is None:
            raise type(fits[0])(f"No window can be fitted. In the first: {fits[0]}")
        rows = [
            {"error": str(each)} if isinstance(each, VolrootError) else each.row
            for each in fits
        ]
        remarks = [text for text, _ in held]
        if earlier is not None:
            kept, rows = [earlier.latest, *kept], [*earlier._rows, *rows]
            remarks = [*dict.fromkeys([*earlier.remarks, *remarks])]
        return RollingResults(
            self, kept[-1], tuple(remarks), tuple(rows), fitter.named, runner.seed, size
        )

    def _fit_batch(
        self, fitter: Fitter, ends: Sequence[int], runner: Runner
    ) -> list[Any]:
        return fitter([attempt(self._model, end) for end in ends], runner)

    def _followed_by(self, rows: Any, exog: Any, caller: Any) -> RollingTest:
        """Return the same on a longer history."""
        longer, time = copy.copy(self), self.time
        if self._formula is not None:
            longer._formula = self._formula.followed_by(rows)
            rows, terms = longer._formula.read(self.test, caller)
            rows, exog = getattr(rows, "frame", rows), terms.get("exog")
        exog = self._exog if exog is None else exog
        longer._history = self._history.followed_by(rows, exog, time)
        longer._span = longer._history.complete_span(
            self._options.get("missing", "trim")
        )
        return longer


def _check_test(test: Any, options: dict[str, Any]) -> None:
    if not (isinstance(test, type) and issubclass(test, Model)):
        raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
    if misplaced := [
        k for k in ("n_resamples", "rng", "n_jobs", "method") if k in options
    ]:
        raise OptionError(f"{misplaced[0]} is an option of fit(), so pass it there.")
    if options.get("entity") is not None:
        raise OptionError(
            "RollingTest takes no long data. Pivot them to a column for each unit."
        )


def _check_width(test: type[Model], frame: pd.DataFrame) -> None:
    if frame.shape[1] > 1 and not issubclass(test, SystemTest):
        raise DataError(
            f"{test.__name__} takes one series, and endog has the columns "
            f"{some_in_words(map(repr, frame.columns))}. Pick one, name a column of "
            "dates with time=, or pass a test of a system, such as EngleGrangerTest."
        )


def _with_further_series(
    endog: Any, options: dict[str, Any], time: Any
) -> tuple[Any, Any]:
    """Move any series among the options to the data, and return those and the exog."""
    exog = options.pop("exog", None)
    for name in FURTHER_SERIES:
        given = options.get(name, 0)
        if np.ndim(given) and not isinstance(given, (list, tuple)):
            if name != "regressors":
                raise OptionError(
                    f"Put every series in endog, and let {name} hold their names."
                )
            endog, exog = beside(endog, options.pop(name), exog, time)
    return endog, exog
