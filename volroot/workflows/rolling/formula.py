"""A formula with its data, which is read again when rows are added."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.model import Model, formula_options
from volroot.data.panel import read_frame
from volroot.data.sample import MIN_POINTS
from volroot.data.timeline import Timeline, time_names
from volroot.data.values import to_pandas
from volroot.interface.exceptions import (
    DataError,
    OptionError,
    attempt,
    holding_warnings,
)
from volroot.workflows.integration.continuation import is_numbered, is_renumbered


@dataclass(frozen=True, eq=False)
class Formula:
    """The `text`, its `data`, and the `options` that bear on how it is read."""

    text: str
    data: pd.DataFrame
    time: Any
    options: dict[str, Any]

    @classmethod
    def of(cls, text: str, data: Any, time: Any, options: dict[str, Any]) -> Formula:
        own = {k: v for k, v in options.items() if k in ("trend", "exog", "missing")}
        return cls(text, _frame(data), time, own)

    def read(self, test: type[Model], caller: Any) -> tuple[Any, dict[str, Any]]:
        """Return the series, and the options that say their terms."""
        reading = {"time": self.time, "subset": None, "caller": caller}
        read = partial(test._read_formula, self.text, self.data, **reading)
        return formula_options(self.options, read)

    def refuse_looking_ahead(self, test: type[Model], caller: Any) -> None:
        """See that no earlier value changes when the last row is left out."""
        with holding_warnings():
            timeline, whole = self._columns(test, caller)
            last = timeline.rows[timeline.index.get_loc(whole.dropna().index[-1]) :]
            shorter = self.data.iloc[np.setdiff1d(np.arange(len(self.data)), last)]
            found = attempt(replace(self, data=shorter)._columns, test, caller)
        if isinstance(found, Exception):
            return
        earlier, later = found[1].align(whole, "inner")
        sizes = later.abs().max().where(lambda size: size > 0, 1)
        old, new = (k.to_numpy(float) / sizes.to_numpy() for k in (earlier, later))
        differs = ~np.isclose(old, new, 1e-9, 1e-12, equal_nan=True)
        if differs.any():
            raise OptionError(
                f"In {self.text!r}, the earlier values of "
                f"{earlier.columns[differs.any(axis=0)][0]} depend on later rows, so "
                "the windows would look ahead. Use no mean, scale or wave of the whole "
                "sample; give fourier() its period."
            )

    def _columns(self, test: type[Model], caller: Any) -> tuple[Timeline, pd.DataFrame]:
        """Return the rows in time order, and every series and term on them."""
        endog, terms = self.read(test, caller)
        frame = pd.DataFrame(getattr(endog, "frame", endog))
        return endog.timeline, pd.concat([frame, terms["exog"]], axis=1)

    def followed_by(self, rows: Any) -> Formula:
        """Return the formula on longer data, where a repeated row replaces the old."""
        rows, data = _frame(rows), self.data
        if lacking := [k for k in data if k not in rows and str(k) in self.text]:
            raise DataError(
                f"rows has no column {lacking[0]!r}, which the formula needs."
            )
        if keys := [name for name in time_names(data, self.time) if name in data]:
            both = pd.concat([data, rows]).drop_duplicates(keys, keep="last")
            return replace(self, data=both.reset_index(drop=True))
        is_new = not rows.iloc[:MIN_POINTS].equals(data.iloc[:MIN_POINTS])
        if (
            len(rows)
            and is_renumbered(rows.index)
            and is_new
            and is_numbered(data.index)
        ):
            rows = rows.set_axis(rows.index + data.index[-1] + 1)
        both = pd.concat([data, rows])
        return replace(self, data=both[~both.index.duplicated("last")])


def _frame(data: Any) -> pd.DataFrame:
    return read_frame(to_pandas(data, getattr(data, "coords", ()))[0], "data")
