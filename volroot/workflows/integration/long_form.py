"""Taking and undoing the differences of long data, which keep their rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from volroot.data.stacked import Stacked, read_stacked
from volroot.data.values import to_pandas
from volroot.interface.exceptions import DataError, each_warning_once, warn
from volroot.reporting.formats import some_in_words
from volroot.workflows.integration.differences import Differences


@dataclass(frozen=True, eq=False)
class LongForm:
    """The names of the `entity` and the `time` of long data, and of its `variables`.

    A key that had no name is found by its place in the index.
    """

    entity: Any
    time: Any
    variables: tuple[Any, ...]

    @classmethod
    def of(cls, stacked: Stacked, entity: Any, time: Any) -> LongForm:
        def name_of(key: Any) -> Any:
            is_a_list = isinstance(key, (list, tuple)) and len(key) < len(stacked.frame)
            return key if is_a_list or not np.ndim(key) else getattr(key, "name", None)

        return cls(name_of(entity), name_of(time), tuple(stacked.variables))

    def holds(self, rows: Any) -> bool:
        """Whether rows are long too, and have no column for each unit."""
        rows = to_pandas(rows)[0]
        if not isinstance(rows, (pd.DataFrame, pd.Series)):
            return False
        if self.entity is None:
            return rows.index.nlevels > 1
        return self.entity in [*getattr(rows, "columns", ()), *rows.index.names]

    def read(self, rows: Any) -> Stacked:
        if isinstance(rows, pd.Series) and len(self.variables) == 1:
            rows = rows.rename(self.variables[0])
        return read_stacked(rows, self.entity, self.time)

    def column_of(self, variable: Any, unit: Any) -> Any:
        """Return the name that one unit's series has among the orders."""
        return (variable, unit) if self.variables[1:] else unit


@dataclass(frozen=True, eq=False)
class LongDifferences:
    """The `differences` of a wide sample, for rows in the `form` that it came in.

    Units that the sample lacks get the polynomial of their variable in `usual`.
    """

    form: LongForm
    differences: Differences
    usual: dict[Any, Any] | None = None

    def take(self, rows: Any, history: Any) -> Any:
        return self._by_unit(Differences.take, rows, history)

    def undo(self, rows: Any, history: Any, one_step: bool) -> Any:
        return self._by_unit(
            partial(Differences.undo, one_step=one_step), rows, history
        )

    @each_warning_once()
    def _by_unit(self, step: Callable[..., Any], rows: Any, history: Any) -> Any:
        """Return the rows as they came, with each variable's values after a step."""
        stacked = self.form.read(rows)
        variables = [k for k in self.form.variables if k in stacked.variables]
        if not variables:
            raise DataError(f"The rows have no column {self.form.variables[0]!r}.")
        if history is not None and not self.form.holds(history):
            raise DataError("The rows are long data, so history must be long too.")
        earlier = None if history is None else self.form.read(history)
        found, tested = stacked.frame, self.differences.polynomials
        for variable in variables:
            names = (self.form.column_of(variable, unit) for unit in stacked.units)
            # A column of labels, which no unit could be tested on, stays as it is.
            if found[variable].dtype.kind in "fiu" or any(k in tested for k in names):
                cells = self._of_variable(step, variable, stacked, earlier)
                found[variable] = cells[stacked.date_of, stacked.unit_of]
        return (
            found.iloc[:, 0].rename(rows.name) if isinstance(rows, pd.Series) else found
        )

    def _of_variable(
        self,
        step: Callable[..., Any],
        variable: Any,
        rows: Stacked,
        earlier: Stacked | None,
    ) -> Any:
        """Return one variable after a step, as an array (dates, units)."""
        differences, known = self._for_units(variable, rows.units)
        if earlier is not None:
            if variable not in earlier.variables:
                raise DataError(f"history has no column {variable!r}.")
            known = self._wide(earlier, variable).reindex(columns=known.columns)
        wide = self._wide(rows, variable)
        cells, firsts = np.full(wide.shape, np.nan), np.full(wide.shape[1], len(wide))
        np.minimum.at(firsts, rows.unit_of, rows.date_of)
        has_order = wide.columns.isin(list(differences.polynomials))
        # Each unit's rows build on whatever is known before its own first one.
        for first in np.unique(firsts[has_order]):
            own = has_order & (firsts == first)
            part = wide.iloc[first:, own]
            cells[first:, own] = step(differences, part, known[part.columns])
        return cells

    def _wide(self, stacked: Stacked, variable: Any) -> pd.DataFrame:
        names = [self.form.column_of(variable, unit) for unit in stacked.units]
        return stacked.wide(stacked.frame[variable]).set_axis(_flat(names), axis=1)

    def _for_units(
        self, variable: Any, units: pd.Index
    ) -> tuple[Differences, pd.DataFrame]:
        """Return the differences of these units, and the levels that the sample has."""
        given = self.differences
        names = [self.form.column_of(variable, unit) for unit in units]
        known = given.sample.set_axis(_flat(given.sample), axis=1)
        known = known.reindex(columns=_flat(names))
        polynomials = {k: given.polynomials[k] for k in names if k in given.polynomials}
        lacking = {
            k: unit
            for k, unit in zip(names, units, strict=True)
            if k not in polynomials
        }
        if self.usual is not None:
            polynomials |= dict.fromkeys(lacking, self.usual[variable])
        elif new := [unit for k, unit in lacking.items() if k not in given.errors]:
            raise DataError(
                f"The unit {new[0]!r} is not in the sample, and has no order."
            )
        elif lacking:
            listed = some_in_words(map(str, lacking.values()))
            warn(f"{variable} has no order in {listed}, so those rows are missing.")
        # A tested unit with gaps had its pieces joined. No other may seem to have.
        sample = known.copy()
        sample.loc[:, [k in lacking or k in given.errors for k in names]] = 0.0
        around = given.fill_around and dict.fromkeys(names, ()) | given.fill_around
        found = replace(given, sample=sample, polynomials=polynomials)
        return replace(found, fill_around=around, is_keyed=True), known


def _flat(names: Any) -> pd.Index:
    """Return names as one level, even if they are pairs of a variable and a unit."""
    return pd.Index(list(names), dtype=object, tupleize_cols=False)
