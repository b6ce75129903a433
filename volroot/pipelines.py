"""Steps for scikit-learn's pipelines. They need the ``sklearn`` extra."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import pandas as pd

from volroot.aliases import Exog, Missing, Progress, Seed, Time, TrendOrAuto
from volroot.core.test import HypothesisTest
from volroot.data.panel import read_dated_panel
from volroot.data.timeline import time_names
from volroot.data.values import to_float, to_pandas
from volroot.exceptions import DataError
from volroot.inference.multiplicity import Correction
from volroot.options import check_choice, check_flag
from volroot.workflows.integration.orders import integration_order

try:
    from sklearn.base import BaseEstimator, TransformerMixin
    from sklearn.utils import check_array
    from sklearn.utils.validation import check_is_fitted
except ImportError as error:
    raise ImportError(
        "volroot.pipelines needs scikit-learn: pip install scikit-learn"
    ) from error

__all__ = ["Differencer"]


class Differencer(TransformerMixin, BaseEstimator):
    r"""Give each column the differences that :func:`~volroot.integration_order` finds.

    Parameters
    ----------
    max_order, test, trend, exog, correction, alpha, time, period, missing
        As in :func:`~volroot.integration_order`. An `exog` with dates may cover more
        of them than the rows that are fitted.
    log : bool, default=False
        Whether to take the logarithm of every column first.
    first_rows : {"zero", "nan"}, default="zero"
        What the rows get that have no earlier level to be compared with.

        - "zero": no change, so that any model can follow in a pipeline.
        - "nan": missing values.
    n_resamples, n_jobs, progress
        As in :func:`~volroot.integration_order`.
    rng : int or numpy Generator, default=0
        The seed. It is fixed by default, so that a refit finds the same orders.

    Attributes
    ----------
    order_, seasonal_order_ : Series
        The ordinary and the seasonal differences of each column.
    orders_ : IntegrationOrder
        The tests behind them, with their summary.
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
        for own in ("log", "first_rows", "time"):
            del options[own]
        found = integration_order(self._levels(X), **options)
        for name, reason in found.errors.items():
            raise DataError(f"Column {name!r} has no order. {reason}")
        self.orders_ = found
        self.order_ = found.order.astype(int)
        self.seasonal_order_ = found.seasonal_order.astype(int)
        self.n_features_in_ = X.shape[1]
        if hasattr(self, "feature_names_in_"):
            delattr(self, "feature_names_in_")
        if all(isinstance(name, str) for name in getattr(X, "columns", [0])):
            self.feature_names_in_ = np.asarray(X.columns, dtype=object)
        return self

    def transform(self, X: Any, history: Any = None) -> Any:
        """Return the differences: a frame for a frame, and otherwise an array.

        `history` holds the levels just before these rows, if they follow a gap.
        """
        check_is_fitted(self)
        X = self._checked(X)
        levels = self._levels(X)
        if history is None:
            before = self._fitted_before(levels)
        else:
            before = self._levels(_as_table(history))
        changes = pd.DataFrame(self.orders_.transform(levels, before))
        if self.first_rows == "zero":
            present = pd.DataFrame(levels).notna().to_numpy()
            changes = changes.mask(changes.isna() & present, 0.0)
        return self._as_given(changes, X)

    def inverse_transform(
        self, X: Any, history: Any = None, one_step: bool = False
    ) -> Any:
        """Return levels, as :meth:`volroot.IntegrationOrder.inverse_transform` does."""
        check_is_fitted(self)
        X = _as_table(X)
        before = None if history is None else self._levels(_as_table(history))
        rows = X if history is not None else self._without_placeholders(X)
        levels = self.orders_.inverse_transform(rows, before, one_step)
        return self._as_given(np.exp(levels) if self.log else levels, X)

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """Return the names of the columns, less any that hold the dates."""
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
        dates = time_names(pd.DataFrame(), self.time)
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

    def _levels(self, X: Any) -> Any:
        """Return the series on their dates and in any logs; an array stays one."""
        if isinstance(X, pd.DataFrame):
            X = read_dated_panel(X, self.time).frame.apply(to_float)
        if self.missing == "raise" and np.isnan(np.asarray(X)).any():
            raise DataError('X contains NaN, which missing="raise" refuses.')
        if not check_flag("log", self.log):
            return X
        if (np.asarray(X) <= 0).any():
            raise DataError("Negative values in data, or zeros: log=True needs none.")
        return np.log(X)

    def _fitted_before(self, levels: Any) -> pd.DataFrame | None:
        """Return the fitted levels before a frame that begins among them."""
        fitted = self.orders_._frame
        if not isinstance(levels, pd.DataFrame) or levels.empty:
            return None
        row = fitted.index.get_indexer(levels.index[:1])[0]
        is_inside = row > 0 and np.allclose(fitted.iloc[row], levels.iloc[0])
        return fitted.iloc[:row] if is_inside else None

    def _without_placeholders(self, X: Any) -> Any:
        """Mark as missing the zeros that stand in the first of the fitted rows."""
        fitted, rows = self.orders_.differenced, pd.DataFrame(X, copy=True)
        if self.first_rows == "nan" or rows.shape[1] != fitted.shape[1]:
            return X
        shared = min(len(rows), len(fitted))
        unknown = np.zeros(rows.shape, dtype=bool)
        unknown[:shared] = fitted.isna().cummin()[:shared]
        values = rows.to_numpy(float)
        if not unknown.any() or np.nan_to_num(values[unknown]).any():
            return X
        own = fitted.fillna(0).to_numpy()[:shared]
        if shared > 1 and np.allclose(np.nan_to_num(values[:shared]), own, atol=0):
            rows = rows.mask(unknown)
            return rows if isinstance(X, pd.DataFrame) else rows.to_numpy()
        is_placed = not (rows.index.dtype.kind in "iu" and rows.index[0] == 0)
        if not is_placed and values[:, unknown[0]].any():
            raise DataError(
                "These rows begin with the zeros that transform gives to rows with no "
                "earlier level, so their levels are unknown. Pass the levels before "
                "them as history, to both methods."
            )
        return X

    def _as_given(self, found: pd.DataFrame, X: Any) -> Any:
        """Return rows in the order, and with the index, that they came in."""
        if not isinstance(X, pd.DataFrame):
            return found.to_numpy()
        has_dates = all(name in X for name in time_names(X, self.time))
        timeline = read_dated_panel(X, self.time if has_dates else None).timeline
        return found.iloc[np.argsort(timeline.rows)].set_axis(X.index)


def _as_table(X: Any) -> Any:
    """Return a frame as one, and anything else as a checked array of columns."""
    X = to_pandas(X)[0]
    if isinstance(X, (pd.Series, pd.DataFrame)):
        return pd.DataFrame(X)
    return check_array(X, dtype=float, ensure_all_finite="allow-nan")
