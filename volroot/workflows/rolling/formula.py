"""A formula with its data, which is read again when rows are added."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from volroot.core.model import Model, formula_options
from volroot.data.panel import read_frame
from volroot.data.timeline import time_names
from volroot.data.values import to_pandas
from volroot.interface.exceptions import DataError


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

    def followed_by(self, rows: Any) -> Formula:
        rows, data = _frame(rows), self.data
        if lacking := [k for k in data if k not in rows and str(k) in self.text]:
            raise DataError(
                f"rows has no column {lacking[0]!r}, which the formula needs."
            )
        keys = [name for name in time_names(data, self.time) if name in data]
        is_numbered = bool(keys) or (
            isinstance(rows.index, pd.RangeIndex) and not rows.index.start
        )
        both = pd.concat([data, rows], ignore_index=is_numbered)
        # A row that comes again is checked against the windows' own.
        repeats = (
            both.duplicated(keys, keep="last")
            if keys
            else both.index.duplicated("last")
        )
        return replace(self, data=both[~repeats].pipe(_in_order, keys))


def _frame(data: Any) -> pd.DataFrame:
    return read_frame(to_pandas(data, getattr(data, "coords", ()))[0], "data")


def _in_order(frame: pd.DataFrame, keys: list[Any]) -> pd.DataFrame:
    return frame.reset_index(drop=True) if keys else frame
