"""The table of unit root tests in levels and differences."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from volroot.reporting.comparison import Comparison
from volroot.reporting.report import Report
from volroot.workflows.table.contents import Contents, SeriesRow
from volroot.workflows.table.report import GROUPS, table_report


@dataclass(frozen=True, eq=False, repr=False)
class UnitRootTable(Comparison):
    """The :class:`Comparison` that :func:`unit_root_table` returns."""

    _contents: Contents = field(kw_only=True)

    @property
    def table(self) -> pd.DataFrame:
        """The figures, by series and (group, test, field), and the trend and order."""
        rows = self._contents.rows
        records = [{} if isinstance(r, str) else _fields(r) for r in rows.values()]
        frame = pd.DataFrame(records, index=list(rows))
        # Levels in the columns' own order let pandas select a group without a warning.
        parts = [pd.Index(part).factorize() for part in zip(*frame, strict=True)]
        codes, levels = zip(*parts, strict=True)
        frame = frame.set_axis(pd.MultiIndex(levels, codes), axis=1)
        return frame.astype({("order", "", ""): "Int64"})

    def _report(self) -> Report:
        return table_report(self._contents, self._style, self.caption, self.label)


def _fields(row: SeriesRow) -> dict[tuple[str, str, str], Any]:
    fields: dict[tuple[str, str, str], Any] = {("trend", "", ""): row.trend}
    for (d, title), cell in row.cells.items():
        own = cell.fields()
        if usual := row.conventional.get((d, title)):
            own |= {"conventional_pvalue": usual.pvalue}
        fields |= {(GROUPS[d], title, name): value for name, value in own.items()}
    pvalue = row.deciding_test[1] if row.deciding_test else math.nan
    return fields | {("order", "", ""): row.order, ("order_pvalue", "", ""): pvalue}
