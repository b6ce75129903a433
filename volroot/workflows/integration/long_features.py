"""What a transformer does with long data: which columns it tests, logs and zeros."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.stacked import Stacked, read_stacked
from volroot.data.values import to_float
from volroot.interface.exceptions import DataError
from volroot.workflows.integration.continuation import differencing
from volroot.workflows.integration.long_form import LongDifferences, LongForm
from volroot.workflows.integration.orders import integration_order
from volroot.workflows.integration.passing import deterministic_columns
from volroot.workflows.integration.results import IntegrationOrder

NOT_POSITIVE = "Negative values in data, or zeros: log=True needs none."


@dataclass(frozen=True, eq=False)
class LongFeatures:
    """The `tests` of long data, and the ordinary and seasonal `orders` in use."""

    form: LongForm
    tests: IntegrationOrder
    orders: pd.DataFrame
    passed: tuple[Any, ...]
    log: bool

    @classmethod
    def fitted(
        cls,
        X: pd.DataFrame,
        entity: Any,
        time: Any,
        log: bool,
        is_common: bool,
        options: dict[str, Any],
    ) -> LongFeatures:
        stacked = read_stacked(X, entity, time)
        passed = tuple(
            k for k in stacked.variables if _holds_nothing_random(stacked, k)
        )
        if not (tested := [k for k in stacked.variables if k not in passed]):
            raise DataError("No column of X is a series: each is a key, or a dummy.")
        levels = _logged(X.drop(columns=list(passed)), tested, log)
        tests = integration_order(levels, entity=entity, time=time, **options)
        assert tests._long is not None
        own = pd.concat([tests.order, tests.seasonal_order], axis=1)
        found = cls(tests._long, tests, own, passed, log)
        for variable in tested:
            rows = own.index.isin(
                [found.form.column_of(variable, k) for k in stacked.units]
            )
            if own[rows].isna().all(axis=None):
                reason = tests.errors[own.index[rows][0]]
                raise DataError(f"Column {variable!r} has no order. {reason}")
            usual = found._commonest(variable)
            own.loc[rows & (own["order"].isna() | is_common).to_numpy()] = usual
        return replace(found, orders=own.astype(int))

    def _commonest(self, variable: Any) -> tuple[int, int]:
        """Return the orders that most tested units have; of several, the highest."""
        own = pd.concat([self.tests.order, self.tests.seasonal_order], axis=1).dropna()
        counts = (own.loc[variable] if self.form.variables[1:] else own).value_counts()
        return tuple(max(counts.index[counts == counts.max()]))

    def _polynomial(self, order: int, seasonal: int) -> Any:
        return differencing(order, self.tests.period if seasonal else None)

    @property
    def _differences(self) -> LongDifferences:
        rows = self.orders.itertuples(name=None)
        polynomials = {name: self._polynomial(*both) for name, *both in rows}
        usual = {k: self._polynomial(*self._commonest(k)) for k in self.form.variables}
        own = replace(self.tests._differences, polynomials=polynomials)
        return LongDifferences(self.form, own, usual)

    def _levels(self, rows: Any) -> Any:
        if rows is None:
            return None
        if not self.form.holds(rows):
            raise DataError(
                "The fitted rows were long data, so these need their keys too."
            )
        return _logged(pd.DataFrame(rows), self.form.variables, self.log)

    def take(self, X: pd.DataFrame, history: Any) -> pd.DataFrame:
        return self._differences.take(self._levels(X), self._levels(history))

    def has_no_earlier_level(
        self, X: pd.DataFrame, changes: pd.DataFrame
    ) -> pd.DataFrame:
        names = list(self.form.variables)
        return changes[names].isna() & X[names].notna()

    def opens_its_unit(self, X: pd.DataFrame) -> Any:
        """Return which values are among the first fitted ones, which have no change."""
        stacked, given = self.form.read(X), self._differences.differences
        changes = given.of_sample()
        firsts = changes.isna().cummin() & given.sample.notna()
        dates = firsts.index.get_indexer(stacked.calendar.index)[stacked.date_of]
        found = {}
        for variable in (k for k in self.form.variables if k in X):
            names = [self.form.column_of(variable, unit) for unit in stacked.units]
            units = firsts.columns.get_indexer(names)[stacked.unit_of]
            found[variable] = (
                firsts.to_numpy()[dates, units] & (dates >= 0) & (units >= 0)
            )
        return pd.DataFrame(found, X.index)

    def undo(self, X: pd.DataFrame, history: Any, one_step: bool) -> pd.DataFrame:
        self._levels(X[[k for k in X if k not in self.form.variables]])
        changes, opening = X.copy(), self.opens_its_unit(X)
        for name, is_first in opening.items():
            changes[name] = np.where(is_first, np.nan, to_float(X[name]))
        levels = self._differences.undo(changes, self._levels(history), one_step)
        for name in opening if self.log else ():
            levels[name] = np.exp(levels[name])
        return levels


def _holds_nothing_random(stacked: Stacked, name: Any) -> bool:
    """Whether a column is a label or a deterministic term in every unit."""
    column = stacked.frame[name]
    if column.dtype.kind == "b" or column.groupby(stacked.unit_of).nunique().max() <= 1:
        return True
    wide = stacked.wide(to_float(column, f"Column {name!r}"))
    wide = wide.loc[:, wide.count() >= min(wide.count().max(), 10)]
    return all(deterministic_columns(wide[[k]], stacked.calendar) for k in wide)


def _logged(frame: pd.DataFrame, names: Any, log: bool) -> pd.DataFrame:
    frame = frame.copy()
    for name in (k for k in names if log and k in frame):
        if ((values := to_float(frame[name])) <= 0).any():
            raise DataError(NOT_POSITIVE)
        frame[name] = np.log(values)
    return frame
