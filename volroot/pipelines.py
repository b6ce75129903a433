"""Steps for scikit-learn's pipelines. They need the ``sklearn`` extra."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from volroot.core.test import HypothesisTest
from volroot.data.panel import read_dated_panel
from volroot.data.timeline import Timeline, time_names
from volroot.data.values import plain_dtype, to_float, to_pandas
from volroot.inference.multiplicity import Correction
from volroot.interface.aliases import Exog, Missing, Progress, Seed, Time, TrendOrAuto
from volroot.interface.exceptions import DataError, warn
from volroot.interface.options import check_choice, check_flag
from volroot.workflows.integration.fitted_rows import FittedRows
from volroot.workflows.integration.long_features import NOT_POSITIVE, LongFeatures
from volroot.workflows.integration.orders import integration_order
from volroot.workflows.integration.passing import deterministic_columns
from volroot.workflows.integration.results import IntegrationOrder

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils import check_array
    from sklearn.utils.validation import check_is_fitted
except ImportError as error:
    raise ImportError(
        "volroot.pipelines needs scikit-learn: pip install scikit-learn"
    ) from error

__all__ = ["Differencer"]

# The shares of rows without a true change at which zeros are warned of, and refused.
MANY_ZEROS, TOO_MANY_ZEROS = 0.1, 0.5


class Differencer(TransformerMixin, BaseEstimator):
    r"""Give each column the differences that :func:`~volroot.integration_order` finds.

    Parameters
    ----------
    max_order, test, trend, exog, correction, alpha, time, period, missing
        As in :func:`~volroot.integration_order`. An `exog` with dates may cover more
        of them than the rows that are fitted.
    entity : str, optional
        For long data, the column or the level of the index that names the units. Rows
        come back in the same form, with the keys, and no change spans two units.
    common_order : bool, default=False
        With an `entity`, whether all units get the order that most of them need, as a
        pooled model wants. Otherwise only new units do, and those too short to test.
    log : bool, default=False
        Whether to take the logarithm of every tested column first.
    first_rows : {"zero", "nan"}, default="zero"
        What the rows get that have no earlier level to be compared with.

        - "zero": no change, so that any model can follow in a pipeline. Later rows
          are refused if half of them would get such a zero.
        - "nan": missing values.
    n_resamples, n_jobs, progress
        As in :func:`~volroot.integration_order`.
    rng : int or numpy Generator, default=0
        The seed. It is fixed by default, so that a refit finds the same orders.

    Attributes
    ----------
    order_, seasonal_order_ : Series
        The ordinary and the seasonal differences of each column, or of each unit.
    passthrough_ : list
        The columns that hold nothing random, such as dummies, counts of rows and month
        numbers. They are returned as they come.
    orders_ : IntegrationOrder or None
        The tests of the other columns, with their summary.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of str
        Their names, if they had any.

    Raises
    ------
    DataError
        If a column gets no order, a logged value is not positive, or the columns are
        not the fitted ones.
    OptionError
        If an option is not valid. As in scikit-learn, ``fit`` checks them.

    Notes
    -----
    A column becomes :math:`(1 - L)^d (1 - L^S)^D y`. Every row is kept, so that the
    result stays in step with a target. Rows whose index shows that they follow the
    fitted ones, or begin among them, build on those. Rows after a gap, and arrays,
    stand on their own.

    Examples
    --------
    >>> from statsmodels.datasets import macrodata
    >>> from volroot.pipelines import Differencer
    >>> levels = macrodata.load_pandas().data[["realgdp"]]
    >>> step = Differencer(log=True).fit(levels[:200])
    >>> step.order_.tolist(), step.transform(levels[200:]).to_numpy().ravel().round(3)
    ([1], array([-0.017, -0.002,  0.007]))
    """

    # What a transformer that was stored without these attributes has.
    _every_column: IntegrationOrder | None = None
    _passed: tuple[Any, ...] = ()
    _fitted_rows: Any = None
    _numbered_in_time = False
    _long: LongFeatures | None = None
    entity: Any = None
    common_order = False

    def __init__(
        self,
        *,
        max_order: int = 2,
        test: Callable[..., HypothesisTest] | None = None,
        trend: TrendOrAuto = "c",
        exog: Exog = None,
        correction: Correction = "none",
        alpha: float = 0.05,
        time: Time = None,
        entity: Any = None,
        common_order: bool = False,
        period: int | None = None,
        missing: Missing = "trim",
        log: bool = False,
        first_rows: Literal["zero", "nan"] = "zero",
        n_resamples: int | None = None,
        rng: Seed = 0,
        n_jobs: int | None = None,
        progress: Progress = False,
    ) -> None:
        self.max_order = max_order
        self.test = test
        self.trend = trend
        self.exog = exog
        self.correction = correction
        self.alpha = alpha
        self.time = time
        self.entity = entity
        self.common_order = common_order
        self.period = period
        self.missing = missing
        self.log = log
        self.first_rows = first_rows
        self.n_resamples = n_resamples
        self.rng = rng
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(self, X: Any, y: Any = None) -> Differencer:
        """Find the orders of the columns of `X`. `y` is not used."""
        check_choice("first_rows", self.first_rows, ("zero", "nan"))
        X, options = _as_table(X), self.get_params(deep=False)
        if len(X) == 1:
            raise DataError("X has one sample, and a series needs many.")
        for own in ("log", "first_rows", "time", "entity", "common_order"):
            del options[own]
        if self.entity is None:
            self._fit_wide(X, options)
        else:
            self._fit_long(pd.DataFrame(X), options)
        self.n_features_in_ = X.shape[1]
        if hasattr(self, "feature_names_in_"):
            delattr(self, "feature_names_in_")
        if all(isinstance(name, str) for name in getattr(X, "columns", [0])):
            self.feature_names_in_ = np.asarray(X.columns, dtype=object)
        return self

    def _fit_long(self, X: pd.DataFrame, options: dict[str, Any]) -> None:
        flags = (
            check_flag("log", self.log),
            check_flag("common_order", self.common_order),
        )
        self._long = found = LongFeatures.fitted(
            X, self.entity, self.time, *flags, options
        )
        self.orders_: IntegrationOrder | None = found.tests
        self.passthrough_ = list(found.passed)
        self.order_, self.seasonal_order_ = (v for _, v in found.orders.items())

    def _fit_wide(self, X: Any, options: dict[str, Any]) -> None:
        self._long = None
        timeline, given = self._timeline(X), pd.DataFrame(self._numbers(X))
        self.passthrough_ = deterministic_columns(given, timeline)
        self._passed, self._every_column = tuple(self.passthrough_), None
        self.orders_, whole = self._find_orders(self._levels(X), options)
        self._every_column = whole
        self.order_ = whole.order.astype(int)
        self.seasonal_order_ = whole.seasonal_order.astype(int)
        self._fitted_rows = np.argsort(timeline.rows)
        numbers = pd.DataFrame(X).index[timeline.rows]
        self._numbered_in_time = numbers.is_monotonic_increasing

    def _find_orders(
        self, levels: Any, options: dict[str, Any]
    ) -> tuple[IntegrationOrder | None, IntegrationOrder]:
        """Return the tests, and the same with an order of 0 for each passed column."""
        frame, passed = pd.DataFrame(levels), dict.fromkeys(self._passed, 0)
        if len(passed) == frame.shape[1]:
            return None, IntegrationOrder(self.max_order, 0, frame, passed, {}, {})
        tested = frame.drop(columns=list(passed)) if passed else levels
        found = integration_order(tested, **options)
        for name, reason in found.errors.items():
            raise DataError(f"Column {name!r} has no order. {reason}")
        if not passed:
            return found, found
        others = frame[list(passed)].reindex(found._frame.index)
        frame = pd.concat([found._frame, others], axis=1)[frame.columns]
        return found, replace(found, _frame=frame, _orders=found._orders | passed)

    @property
    def _orders(self) -> IntegrationOrder:
        return self._every_column or self.orders_  # type: ignore[return-value]

    @property
    def _fitted(self) -> FittedRows:
        return FittedRows(self._orders, self._fitted_rows)

    def fit_transform(self, X: Any, y: Any = None, history: Any = None) -> Any:
        """Find the orders from `X` alone, and return it as :meth:`transform` does."""
        return self.fit(X, y).transform(X, history)

    def transform(self, X: Any, history: Any = None) -> Any:
        """Return the differences: a frame for a frame, and otherwise an array.

        `history` holds the levels just before these rows, if they follow a gap.
        """
        check_is_fitted(self)
        X = self._checked(X)
        if self._long is not None:
            return self._transform_long(self._long, pd.DataFrame(X), history)
        levels = self._levels(X)
        if history is not None:
            before = self._levels(_as_table(history))
        elif (probed := self._fitted.probed(levels)) is not None:
            changes = self._orders.differenced.iloc[probed]
            return self._with_zeros(changes, levels).to_numpy()
        else:
            before = self._fitted.before(levels)
        changes = pd.DataFrame(self._orders.transform(levels, before))
        if self.first_rows == "zero" and not self._fitted.begin(levels):
            _check_zeros(changes.isna() & pd.DataFrame(levels).notna().to_numpy())
        return self._as_given(self._with_zeros(changes, levels), X)

    def _transform_long(self, long: LongFeatures, X: pd.DataFrame, history: Any) -> Any:
        changes = long.take(X, history)
        if self.first_rows == "zero":
            is_zeroed = long.has_no_earlier_level(X, changes)
            _check_zeros(is_zeroed & ~long.opens_its_unit(X))
            changes[list(is_zeroed)] = changes[list(is_zeroed)].mask(is_zeroed, 0.0)
        return changes

    def inverse_transform(
        self, X: Any, history: Any = None, one_step: bool = False
    ) -> Any:
        """Return levels, as :meth:`volroot.IntegrationOrder.inverse_transform` does.

        Rows without labels are forecasts. If they are as many as the fitted rows they
        could be fitted values too, and need `history` or ``one_step=True``.
        """
        check_is_fitted(self)
        X, orders = _as_table(X), self._orders
        if self._long is not None:
            return self._long.undo(pd.DataFrame(X), history, one_step)
        rows, fitted = self._named_as_fitted(X), self._fitted
        is_dated = self._timeline(rows).dates is not None
        if history is not None:
            before, rows = self._levels(_as_table(history)), self._in_time_order(rows)
            levels = orders.inverse_transform(rows, before, one_step)
        elif not one_step and (own := fitted.places_of(rows, is_dated)) is not None:
            return self._like(self._unlogged(fitted.levels.iloc[own]), X)
        else:
            rows = fitted.without_placeholders(self._in_time_order(rows), one_step)
            levels = orders.inverse_transform(rows, None, one_step)
        found = self._unlogged(pd.DataFrame(levels))
        return self._like(found.iloc[self._given_order(X)], X)

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """Return the names of the columns, less the dates of wide data."""
        check_is_fitted(self)
        own = getattr(self, "feature_names_in_", None)
        if input_features is None:
            numbered = [f"x{k}" for k in range(self.n_features_in_)]
            input_features = numbered if own is None else own
        elif own is not None and list(own) != list(input_features):
            raise DataError("input_features is not equal to feature_names_in_.")
        elif len(input_features) != self.n_features_in_:
            raise DataError(
                "input_features should have length equal to number of features "
                f"({self.n_features_in_}), got {len(input_features)}."
            )
        dates = [] if self._long else time_names(pd.DataFrame(), self.time)
        return np.array([k for k in input_features if k not in dates], dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing in ("fill", "drop")
        tags.input_tags.positive_only = self.log
        return tags

    def _checked(self, X: Any) -> Any:
        X = _as_table(X)
        if X.shape[1] != self.n_features_in_:
            raise DataError(
                f"X has {X.shape[1]} features, but Differencer is expecting "
                f"{self.n_features_in_} features as input."
            )
        names = getattr(self, "feature_names_in_", None)
        if names is not None and list(getattr(X, "columns", names)) != list(names):
            raise DataError(
                "The feature names should match those that were passed during fit: "
                f"{list(names)}."
            )
        return X

    def _timeline(self, X: Any) -> Timeline:
        """Return the order of the rows; those of `transform` have lost their dates."""
        frame = pd.DataFrame(X)
        has_dates = all(
            name in frame or name in frame.index.names
            for name in time_names(frame, self.time)
        )
        if has_dates or not self._numbered_in_time:
            return read_dated_panel(frame, self.time if has_dates else None).timeline
        rows = frame.index.argsort()
        return Timeline(frame.index[rows], rows, len(rows), True)

    def _numbers(self, X: Any) -> Any:
        """Return the series on their dates; an array stays one."""
        if not isinstance(X, pd.DataFrame):
            return X
        return read_dated_panel(X, self.time).frame.apply(_as_numbers)

    def _is_logged(self, frame: pd.DataFrame) -> Any:
        """Columns are the fitted ones by name, as paths of one, or by position."""
        names, passed = frame.columns, set(self._passed)
        fitted = names if self._every_column is None else self._fitted.levels.columns
        if not set(names) <= set(fitted):
            is_placed = names.nlevels == 1 and len(names) == len(fitted)
            names = fitted if is_placed else names.get_level_values(0)
        is_logged = check_flag("log", self.log)
        return np.array([is_logged and name not in passed for name in names])

    def _levels(self, X: Any) -> Any:
        """Return the same in any logs."""
        X = self._numbers(X)
        if self.missing == "raise" and np.isnan(np.asarray(X)).any():
            raise DataError('X contains NaN, which missing="raise" refuses.')
        values, logged = np.array(X, dtype=float), self._is_logged(pd.DataFrame(X))
        if (values[:, logged] <= 0).any():
            raise DataError(NOT_POSITIVE)
        values[:, logged] = np.log(values[:, logged])
        return self._like(pd.DataFrame(values), X)

    def _unlogged(self, levels: pd.DataFrame) -> pd.DataFrame:
        values, logged = levels.to_numpy(float, copy=True), self._is_logged(levels)
        values[:, logged] = np.exp(values[:, logged])
        return pd.DataFrame(values, levels.index, levels.columns)

    def _with_zeros(self, changes: pd.DataFrame, levels: Any) -> pd.DataFrame:
        if self.first_rows == "nan":
            return changes
        return changes.mask(changes.isna() & ~np.isnan(np.asarray(levels)), 0.0)

    def _named_as_fitted(self, X: Any) -> Any:
        """Take back the names x0, x1, ... that ``set_output`` gives to columns."""
        names = list(self.get_feature_names_out())
        if isinstance(X, pd.DataFrame) and list(X) == names:
            return X.set_axis(self._fitted.levels.columns, axis=1)
        return X

    def _in_time_order(self, rows: Any) -> Any:
        if not isinstance(rows, pd.DataFrame):
            return rows
        timeline, places = self._timeline(rows), self._fitted_rows
        was_sorted = places is not None and (np.diff(places) < 0).any()
        if was_sorted and timeline.dates is None and not self._numbered_in_time:
            raise DataError(
                "The fitted rows were not in time order, and these have no dates to "
                "tell theirs. Give them their dates, or pass an array, oldest first."
            )
        dates = [name for name in time_names(rows, self.time) if name in rows]
        return rows.drop(columns=dates).iloc[timeline.rows].set_axis(timeline.index)

    def _given_order(self, X: Any) -> Any:
        return np.argsort(self._timeline(X).rows)

    def _like(self, found: pd.DataFrame, X: Any) -> Any:
        """Return values with the labels of X, less any columns of dates."""
        if not isinstance(X, pd.DataFrame):
            return found.to_numpy(copy=True)
        columns = X.columns.drop(time_names(X, self.time), errors="ignore")
        return found.set_axis(X.index).set_axis(columns, axis=1)

    def _as_given(self, found: pd.DataFrame, X: Any) -> Any:
        """Return rows in the order, and with the index, that they came in."""
        if not isinstance(X, pd.DataFrame):
            return found.to_numpy()
        return found.iloc[self._given_order(X)].set_axis(X.index)


def _as_numbers(column: pd.Series) -> Any:
    is_dummy = column.dtype.kind == "b"
    return to_float(plain_dtype(column).astype(float) if is_dummy else column)


def _check_zeros(is_zeroed: pd.DataFrame) -> None:
    """Refuse, or warn of, later rows of which many have no true change."""
    counts, length = is_zeroed.sum(), len(is_zeroed)
    text = (
        f"{counts.max()} of these {length} row(s) have no earlier level of "
        f"{counts.idxmax()!r} to be compared with, and would get a change of zero. "
        "Pass the levels before them as history, or a frame whose index shows that "
        "they follow the fitted rows."
    )
    if counts.max() >= TOO_MANY_ZEROS * length:
        raise DataError(text)
    if counts.max() > max(MANY_ZEROS * length, 2):
        warn(text)


def _as_table(X: Any) -> Any:
    """Return a frame as one, and anything else as a checked array of columns."""
    X = to_pandas(X)[0]
    if isinstance(X, (pd.Series, pd.DataFrame)):
        if X.empty:
            raise DataError("There are no rows, or no columns.")
        return pd.DataFrame(X)
    return check_array(X, dtype=float, ensure_all_finite="allow-nan")
