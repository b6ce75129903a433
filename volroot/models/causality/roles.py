"""Which series is predicted, which are tested, and which are given."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.panel import Panel, read_dated_panel
from volroot.data.sample import NoData
from volroot.data.system import SystemSample, beside, on_rows_of
from volroot.data.values import as_array, to_pandas
from volroot.interface.exceptions import OptionError
from volroot.interface.options import list_choices

# How a formula names the term of a column of numbers or of booleans.
PLAIN_COLUMN = re.compile(
    r"""(?:(?P<name>\w+)|Q\(['"](?P<quoted>.*)['"]\))(?:\[T\.True\])?"""
)


def are_names(value: Any) -> bool:
    """Whether an argument names columns, and does not hold data."""
    return isinstance(value, str) or (
        isinstance(value, (list, tuple)) and all(isinstance(k, str) for k in value)
    )


def as_list(names: Any) -> Any:
    """Return no name or one name as a list, and anything else as it is."""
    return [] if names is None else [names] if isinstance(names, str) else names


def read_roles(
    endog: Any, causing: Any, given: Any, exog: Any, time: Any
) -> tuple[Any, Any, int]:
    """Return the series in that order, the exog, and how many series are tested."""
    if isinstance(endog, (NoData, SystemSample)):
        return endog, exog, 1
    if isinstance(endog, Panel) and isinstance(exog, pd.DataFrame):
        endog, exog = _with_dummies_as_series(endog, exog, causing, given)
    if causing is None and given is None:
        panel = read_dated_panel(endog, time)
        return replace(panel, frame=_as_numbers(panel.frame)), exog, 1
    if causing is not None and not are_names(causing):
        frame, own = beside(endog, _named(causing, "causing"), exog, time)
        frame, tested = _as_numbers(frame), frame.shape[1] - 1
        if given is None or (are_names(given) and not given):
            return frame, own, tested
        if are_names(given):
            raise OptionError(
                "With data as causing, pass data as given too, not names."
            )
        further = beside(endog, _named(given, "given"), exog, time)[0]
        further = _as_numbers(further).iloc[:, 1:]
        if frame.index.equals(further.index):
            return pd.concat([frame, further], axis=1), own, tested
        frame = pd.concat([frame, further], axis=1, join="inner")
        return frame, on_rows_of(endog, own), tested
    if given is not None and not are_names(given):
        raise OptionError(
            "With a frame or a formula, given takes the names of columns."
        )
    panel = read_dated_panel(endog, time)
    predicted, *others = panel.frame.columns
    tested_names, given_names = (_listed(each, others) for each in (causing, given))
    if causing is None:
        tested_names = [name for name in others if name not in given_names]
    if not tested_names or {*tested_names} & {*given_names}:
        raise OptionError(
            "At least one series must be causing, and none both causing and given."
        )
    frame = panel.frame[[predicted, *tested_names, *given_names]]
    return replace(panel, frame=_as_numbers(frame)), exog, len(tested_names)


def _as_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame with the boolean columns after the first as zeros and ones."""
    frame = frame.copy()
    for k in range(1, frame.shape[1]):
        if pd.api.types.infer_dtype(frame.iloc[:, k]) == "boolean":
            column = frame.iloc[:, k].astype("boolean")
            frame.isetitem(k, column.to_numpy(float, na_value=np.nan))
    return frame


def _with_dummies_as_series(
    panel: Panel, exog: pd.DataFrame, causing: Any, given: Any
) -> tuple[Panel, pd.DataFrame | None]:
    """Make series of the 0/1 columns of a formula that have a role.

    One has if it is named, and all have if nothing else is left to test.
    """
    named = {k for role in (causing, given) if are_names(role) for k in as_list(role)}
    lacks_cause = causing is None and {*panel.frame.columns[1:]} <= named
    moved = {}
    for code, column in exog.items():
        if (found := PLAIN_COLUMN.fullmatch(str(code))) and column.nunique() == 2:
            name = found["name"] or found["quoted"]
            if lacks_cause or name in named:
                moved[code] = name
    events = exog[list(moved)].rename(columns=moved).reindex(panel.frame.index)
    rest = exog.drop(columns=list(moved))
    frame = pd.concat([panel.frame, events], axis=1)
    return replace(panel, frame=frame), rest if rest.shape[1] else None


def _named(data: Any, role: str) -> Any:
    """Give an array a name, which tells it from the series of another role."""
    values, labelled = to_pandas(data)
    if isinstance(values, pd.Series) and values.name is None and labelled:
        return values.rename(role)
    if isinstance(values, (pd.Series, pd.DataFrame, Mapping)):
        return data
    array = as_array(values, role)
    if array.ndim == 2 and array.shape[1] > 1:
        return {f"{role}{k + 1}": column for k, column in enumerate(array.T)}
    return {role: array.ravel()} if array.ndim in (1, 2) else data


def _listed(names: Any, columns: list[Any]) -> list[Any]:
    names = list(as_list(names))
    for name in names:
        if name not in columns:
            raise OptionError(
                f"{name!r} is not a further column. {list_choices(name, columns)}"
            )
    return names
