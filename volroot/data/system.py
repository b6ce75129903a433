"""Several series that are tested together, on the dates that they share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.panel import read_dated_panel, read_frame, refuse_mixed_zones
from volroot.data.sample import Sample, changed, read_sample, usable_rows
from volroot.data.seasonality import Season, joint_advice
from volroot.data.timeline import read_timeline, time_names
from volroot.data.values import as_array, one_column, to_float, to_pandas
from volroot.interface.exceptions import DataError, each_warning_once, warn
from volroot.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class SystemSample(Sample):
    """Checked series on a common span, with the same deterministic terms.

    It is a :class:`Sample` in which `values` and `work` have shape (p, n), `scale` has
    shape (p, 1), and `name` is a tuple.

    Attributes
    ----------
    columns : tuple of Sample
        Each series on its own.
    """

    columns: tuple[Sample, ...] = field(kw_only=True)

    @property
    def label(self) -> str:
        return ", ".join(column.label for column in self.columns)

    @property
    def width(self) -> int:
        """The number of series."""
        return len(self.columns)

    @cached_property
    def season(self) -> Season | None:
        """The first seasonal pattern that the terms leave out of a series, if any."""
        return next((c.season for c in self.columns if c.season is not None), None)

    def seasonal_advice(self, option: str = "") -> list[str]:
        return joint_advice({c.label: c.season for c in self.columns}, option)

    def spikes_by_series(self) -> dict[str, tuple[int, ...]]:
        return {each.label: each.spikes for each in self.columns if each.spikes}

    def to_pandas(self) -> pd.DataFrame:
        index = self.index.copy(deep=True)
        return pd.DataFrame(self.values.T, index, list(self.name), copy=True)


@each_warning_once()
def read_system(
    frame: Any,
    trend: str = "c",
    exog: Any = None,
    missing: str = "trim",
    time: Any = None,
) -> SystemSample:
    """Check the columns of a frame, and keep the dates on which all are present.

    Parameters
    ----------
    frame : DataFrame or 2-D array
        A column per series.
    trend, exog, missing
        As in :class:`~volroot.HypothesisTest`. A row is missing if any series is.
    time : str or list of str, optional
        The column of dates, or columns such as ``["year", "quarter"]``.

    Returns
    -------
    SystemSample
        Pass it to the constructor of :class:`~volroot.HypothesisTest` as ``endog``.

    Examples
    --------
    >>> from statsmodels.datasets import macrodata
    >>> from volroot.extending import read_system
    >>> macro = macrodata.load_pandas().data
    >>> read_system(macro[["unemp", "cpi"]].assign(cpi=macro["cpi"].diff())).work.shape
    (2, 202)
    """
    if isinstance(frame, SystemSample):
        return frame
    panel = read_dated_panel(frame, time).for_missing(missing)
    values = {k: to_float(v, f"Column {k!r}") for k, v in panel.frame.items()}
    absent = absent_rows(values, panel.frame.index, missing)
    columns = []
    for name, column in values.items():
        series = panel.timeline.place(np.where(absent, np.nan, column), name)
        try:
            columns.append(read_sample(series, trend, exog, missing))
        except DataError as error:
            raise DataError(f"In column {name!r}: {error}") from None
    shared = {f.name: getattr(columns[0], f.name) for f in fields(Sample)}
    gaps = [column.filled for column in columns if column.filled is not None]
    filled = np.unique(np.concatenate(gaps)) if gaps else None
    shared |= {**_stacked(columns), "name": tuple(values), "filled": filled}
    system = SystemSample(**shared)
    vars(system)["timeline"] = columns[0].timeline
    return system


def _stacked(columns: Sequence[Sample]) -> dict[str, Any]:
    """Return the fields of a system that follow from its columns."""
    arrays = {
        "values": np.array([column.values for column in columns]),
        "work": np.array([column.work for column in columns]),
        "scale": np.array([[column.scale] for column in columns]),
    }
    for array in arrays.values():
        array.flags.writeable = False
    return {**arrays, "terms": columns[0].terms, "columns": tuple(columns)}


def columns_of(sample: Sample) -> tuple[Sample, ...]:
    """Return each series of a system, or the one series of any other sample."""
    return sample.columns if isinstance(sample, SystemSample) else (sample,)


def with_columns(sample: Sample, columns: Sequence[Sample]) -> Any:
    """Return the sample with these series in the place of its :func:`columns_of`."""
    if isinstance(sample, SystemSample):
        return changed(sample, **_stacked(columns))
    return columns[0]


def absent_rows(columns: dict[Any, Array], index: Any, missing: str) -> Array:
    """Return whether any column lacks each row; raise if `missing` forbids that."""
    absent = np.any([np.isnan(values) for values in columns.values()], axis=0)
    for name, values in columns.items():
        if np.isnan(values).all():
            raise DataError(f"Every value of column {name!r} is missing. Leave it out.")
    if absent.all():
        raise DataError("There is no date on which every series is present.")
    first, last = np.flatnonzero(~absent)[[0, -1]]
    span = slice(None) if missing == "raise" else slice(first, last + 1)
    for name, values in columns.items():
        try:
            usable_rows(values[span], index[span], missing)
        except DataError as error:
            raise DataError(f"In column {name!r}: {error}") from None
    if missing == "fill":
        absent[span] = False  # Each series has its own gaps filled.
    return absent


def side_by_side(endog: Any, regressors: Any, time: Any = None) -> pd.DataFrame:
    """Return one series and its regressors as a frame, matched by date or by row."""
    endog, regressors = (_indexed_by(time, side) for side in (endog, regressors))
    column, index, name = one_column(endog)
    left = pd.DataFrame({"y" if name is None else name: to_float(column)}, index)
    right, labelled = to_pandas(regressors)
    if not isinstance(right, (pd.DataFrame, pd.Series, Mapping)):
        values, labelled = as_array(right, "regressors"), False
        if values.ndim not in (1, 2):
            raise DataError("regressors must be a DataFrame or an array of columns.")
        values = values.reshape(len(values), -1)
        right = {f"x{k + 1}": values[:, k] for k in range(values.shape[1])}
    elif isinstance(right, pd.Series) and right.name is None:
        right = right.rename("x1")
    elif isinstance(right, Mapping):
        labelled = any(isinstance(each, pd.Series) for each in right.values())
    right = read_frame(right, "regressors")
    if index is None or not labelled:
        if len(left) != len(right):
            raise DataError(f"endog has {len(left)} rows, and regressors {len(right)}.")
        index = right.index if index is None else index
        return pd.concat([left.set_axis(index), right.set_axis(index)], axis=1)
    refuse_mixed_zones({"endog": left, "regressors": right})
    if left.index.equals(right.index):
        return pd.concat([left, right], axis=1)
    return _on_common_dates(left, right)


def _indexed_by(time: Any, side: Any) -> Any:
    """Return a frame with the columns that `time` names as its index."""
    frame = None if time is None else to_pandas(side)[0]
    if isinstance(frame, pd.DataFrame):
        names = time_names(frame, time)
        return frame.set_index(names) if all(k in frame for k in names) else side
    return side


def _on_common_dates(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    # Reading each timeline refuses duplicate dates, and puts the rows in order.
    first, second = map(read_dated_panel, (left, right))
    left, right = first.frame, second.frame
    alike = left.index.dtype.kind == right.index.dtype.kind
    common = left.index[left.index.isin(right.index)] if alike else []
    if len(common) == 0:
        raise DataError(
            "endog and regressors have no date in common: they run from "
            f"{first.timeline.span} and from {second.timeline.span}. Give both the "
            "same kind of index."
        )
    if len(common) < max(len(left), len(right)):
        warn(
            f"endog has {len(left)} dates and regressors {len(right)}, of which they "
            f"share {len(common)}. Only those are used."
        )
    return pd.concat([left.loc[common], right.loc[common]], axis=1)


def on_rows_of(endog: Any, exog: Any) -> Any:
    """Give unlabelled exog the labels of `endog`, before its rows are put in order."""
    (series, has_labels), (values, labelled) = to_pandas(endog), to_pandas(exog)
    if exog is None or labelled or not has_labels or hasattr(exog, "in_sample"):
        return exog
    frame = read_timeline(None, len(series)).match(values, "exog")
    return frame.set_axis(series.index)


def beside(endog: Any, others: Any, exog: Any, time: Any) -> tuple[pd.DataFrame, Any]:
    """Return one series and others as a frame, and the exog that goes with it."""
    frame = side_by_side(endog, others, time)
    left = _indexed_by(time, endog)
    is_as_given = frame.index.equals(getattr(left, "index", None))
    return frame, exog if is_as_given else on_rows_of(left, exog)
