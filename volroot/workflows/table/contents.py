"""What a unit root table holds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from volroot.data.sample import Sample
from volroot.reporting.cells import Cell
from volroot.reporting.titles import name_of


@dataclass(frozen=True, eq=False)
class SeriesRow:
    """The tests of one series, or of one variable of a panel."""

    sample: Sample
    #: The terms of the levels.
    trend: str
    #: By the number of differences and the title of the test.
    cells: dict[tuple[int, str], Cell]
    #: The same with the p-values of the published tables, where there are any.
    conventional: dict[tuple[int, str], Cell]
    order: int | None
    #: The periods of the seasons that were taken out.
    periods: tuple[float, ...]
    #: The date of each spike, or in a panel its unit and date.
    spikes: tuple[Any, ...]
    #: Whether the order differs from what the stars of the unit root tests suggest.
    departs_from_stars: bool = False
    #: Where the row left the order open: the differences at which it did, and the
    #: p-value of the likelihood ratio test there.
    deciding_test: tuple[int, float] | None = None
    #: Whether the order is that of the series with its largest spikes replaced.
    is_repaired: bool = False
    #: Any plain break in words, as in "the level shifts near 1899".
    missed_break: str = ""


@dataclass(frozen=True, eq=False)
class Contents:
    """The rows, and the choices that a reader must be told of."""

    #: A series that could not be tested has the reason in place of its row.
    rows: dict[Any, SeriesRow | str]
    #: By title, what the tests are that were chosen by name.
    tests_in_words: dict[str, str]
    #: Whether the data chose any trend, and whether conventional stars are shown.
    chosen_trends: bool
    conventional: bool
    #: KPSS is far smaller than the other statistics, and needs more decimals.
    digits_of_kpss: int

    @property
    def tested(self) -> dict[str, SeriesRow]:
        """The rows that have results, by their names in a sentence."""
        rows = self.rows.items()
        return {name_of(k): row for k, row in rows if isinstance(row, SeriesRow)}

    @property
    def first(self) -> SeriesRow:
        return next(iter(self.tested.values()))

    @property
    def is_panel(self) -> bool:
        return self.first.sample.work.ndim > 1
