"""Which series is predicted, which are tested, and which are given."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from volroot.data.panel import read_dated_panel
from volroot.data.sample import NoData
from volroot.data.system import beside, on_rows_of
from volroot.data.values import as_array, to_pandas
from volroot.exceptions import OptionError
from volroot.options import list_choices


def are_names(value: Any) -> bool:
    """Whether an argument names columns, and does not hold data."""
    return isinstance(value, str) or (
        isinstance(value, (list, tuple)) and all(isinstance(k, str) for k in value)
    )


def read_roles(
    endog: Any, causing: Any, given: Any, exog: Any, time: Any
) -> tuple[Any, Any, int]:
    """Return the series in that order, the exog, and how many series are tested."""
    if isinstance(endog, NoData) or (causing is None and given is None):
        return endog, exog, 1
    if causing is not None and not are_names(causing):
        frame, own = beside(endog, _named(causing, "causing"), exog, time)
        tested = frame.shape[1] - 1
        if given is None or (are_names(given) and not given):
            return frame, own, tested
        if are_names(given):
            raise OptionError(
                "With data as causing, pass data as given too, not names."
            )
        further = beside(endog, _named(given, "given"), exog, time)[0].iloc[:, 1:]
        if frame.index.equals(further.index):
            return pd.concat([frame, further], axis=1), own, tested
        return (
            pd.concat([frame, further], axis=1, join="inner"),
            on_rows_of(endog, own),
            tested,
        )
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
    return replace(panel, frame=frame), exog, len(tested_names)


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
    names = [] if names is None else [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in columns:
            raise OptionError(
                f"{name!r} is not a further column. {list_choices(name, columns)}"
            )
    return names
