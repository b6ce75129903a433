"""The three layouts of a comparison: side by side, stacked, and a line for a series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from volroot.data.dates import format_label
from volroot.reporting.cells import (
    BREAKS,
    OF_RANK,
    RANK,
    SHAPE,
    SLOW,
    STAR_NOTE,
    Cell,
    EstimateCell,
)
from volroot.reporting.formats import decorated, grouped, joined, list_in_words, quoted
from volroot.reporting.report import Table
from volroot.reporting.settings import (
    Rows,
    differences_in_words,
    move_shared_to_notes,
    samples_to_show,
)
from volroot.reporting.titles import (
    gathered,
    group_of,
    groups_over,
    heading_of,
    name_of,
    title_of,
)

SLOW_NOTE = (
    "Where a spread is too slow to be seen reverting, the p-value is that of its speed."
)
PANEL_ROW = "Panel p-value"
PANEL_NOTE = "The panel test is of the null for all series at once."
NOT_TESTED = "n/a"
#: The texts of one result by their headings. The main figure's heading is empty.
Line = dict[str, str]


@dataclass(frozen=True)
class Style:
    """How the cells of a comparison are printed."""

    digits: int
    stars: bool
    one_line: bool
    #: Those of the rows "p-value" and "Lags" that are not shown.
    left_out: tuple[str, ...]

    def kept(self, rows: dict[str, str]) -> dict[str, str]:
        return {
            label: text
            for label, text in rows.items()
            if label.partition(OF_RANK)[0] not in self.left_out
        }

    def findings(self, cell: Cell | EstimateCell) -> dict[str, str]:
        return self.kept(cell.findings(self.digits, self.stars))

    def line(self, cell: Cell | EstimateCell | None, lags: str | None = None) -> Line:
        """Return what a result puts on the line of its series."""
        if cell is None:
            return {"": NOT_TESTED}
        if isinstance(cell, EstimateCell):
            return cell.result.presenter.in_line(cell.result, self.digits)
        found = self.findings(cell) | self.kept({"Lags": lags} if lags else {})
        line = {"": found.pop("Statistic")}
        return line | {label[0].lower() + label[1:]: v for label, v in found.items()}


def table_of_lines(names: Sequence[Any], lines: Mapping[Any, list[Line]]) -> Table:
    """Return a row for each name, from the lines that each key has for those names."""
    header, titles, blocks = [""], [], []
    rows = [[name_of(name)] for name in names]
    for key, own in lines.items():
        headings = list(dict.fromkeys(heading for line in own for heading in line))
        blocks.append((len(header), len(header) + len(headings)))
        header += [heading or heading_of(key) for heading in headings]
        titles += [group_of(key)] * len(headings)
        for row, line in zip(rows, own, strict=True):
            row += [line.get(heading, "") for heading in headings]
    return Table(header, rows, groups=groups_over(titles), blocks=blocks)


class Grid:
    """Cells by series and test, and what they do not all share of their settings."""

    def __init__(
        self, rows: Rows, style: Style, panel_pvalues: Sequence[tuple[Any, str]]
    ) -> None:
        self.rows, self.style, self.panel_pvalues = rows, style, dict(panel_pvalues)
        self.tests = gathered(test for row in rows.values() for test in row)
        cells = [cell for row in rows.values() for cell in row.values()]
        self.settings = {cell: style.kept(cell.settings()) for cell in cells}
        self.shared = move_shared_to_notes(self.settings)

    def laid_out(self, by_series: bool) -> tuple[Table, list[str]]:
        """Return the table, and the notes on how to read it."""
        if not (by_series or self.style.one_line):
            return self._side_by_side(), [*self.shared]
        table, legend = self._in_lines() if self.style.one_line else self._stacked()
        if self.panel_pvalues:
            table = self._with_panel_pvalues(table)
            legend.append(PANEL_NOTE)
        further = () if by_series else ("Series",)
        notes = differences_in_words(self.rows, self.settings, further)
        return table, [joined(*dict.fromkeys(legend)), *self.shared, *notes]

    def closing_notes(self) -> list[str]:
        tests = [cell for cell in self.settings if isinstance(cell, Cell)]
        is_slow = any(SLOW in self.style.findings(cell) for cell in tests)
        return [SLOW_NOTE] * is_slow + [STAR_NOTE] * bool(self.style.stars and tests)

    def _under_the_keys(self, rows: list[list[str]]) -> Table:
        groups = groups_over([group_of(test) for test in self.tests])
        blocks = [(j, j + 1) for j in range(1, len(self.tests) + 1)]
        header = ["", *map(heading_of, self.tests)]
        return Table(header, rows, groups=groups, blocks=blocks)

    def _side_by_side(self) -> Table:
        (row,) = self.rows.values()
        cells = [row[test] for test in self.tests]
        texts = {cell: self.style.findings(cell) for cell in cells}
        tests_first = sorted(cells, key=lambda cell: isinstance(cell, EstimateCell))
        named = (key for cell in tests_first for key in texts[cell])
        found = dict.fromkeys(sorted(named, key=lambda key: key in (RANK, SLOW)))
        settings = dict.fromkeys(key for own in self.settings.values() for key in own)
        rows = [
            [key, *((texts[c] | self.settings[c]).get(key, "") for c in cells)]
            for key in (*found, *settings)
        ]
        rules = (len(found),) if settings else ()
        return replace(self._under_the_keys(rows), rules_before=rules)

    def _stacked(self) -> tuple[Table, list[str]]:
        """Return a few lines for each series, and what the lines hold."""
        stacks, legend = self._stacks()
        samples, on_samples = samples_to_show(self.rows, self.settings, "under")
        rows, height = [], max(map(len, stacks.values()))
        for name, row in self.rows.items():
            dates = []
            if (sample := samples.get(name)) is not None:
                first, last = map(format_label, sample.index[[0, -1]])
                dates = [first, f"to {last}"] if height > 2 else [sample.span]
            own = (stacks[row.get(test)] for test in self.tests)
            columns = [[name_of(name), *dates], *own]
            rows += [
                [c[k] if k < len(c) else "" for c in columns]
                for k in range(max(height, len(columns[0])))
            ]
        return self._under_the_keys(rows), [*legend, *self._estimated(), *on_samples]

    def _stacks(self) -> tuple[dict[Any, list[str]], list[str]]:
        tests = {
            cell: self.style.findings(cell) | own
            for cell, own in self.settings.items()
            if isinstance(cell, Cell)
        }
        forms, legend = _stacked_lines([k for own in tests.values() for k in own])
        stacks: dict[Any, list[str]] = {None: [NOT_TESTED]}
        for cell in self.settings:
            if isinstance(cell, Cell):
                stacks[cell] = [
                    decorated(tests[cell][k], form) if k in tests[cell] else ""
                    for k, form in forms.items()
                ]
            else:
                presenter = cell.result.presenter
                stacks[cell] = presenter.stacked(cell.result, self.style.digits)
                legend.append(presenter.legend)
        return stacks, legend

    def _in_lines(self) -> tuple[Table, list[str]]:
        lines = {
            test: [self._line(row.get(test)) for row in self.rows.values()]
            for test in self.tests
        }
        samples, on_samples = samples_to_show(self.rows, self.settings, "beside")
        if samples:
            spans = [samples[k].span if k in samples else "" for k in self.rows]
            lines = {("Sample",): [{"": span} for span in spans], **lines}
        names = ["" if name is None else name for name in self.rows]
        legend = self._estimated()
        legend += ["Lower and upper are the ends of a 95% interval."] * bool(legend)
        return table_of_lines(names, lines), [*legend, *on_samples]

    def _line(self, cell: Cell | EstimateCell | None) -> Line:
        return self.style.line(cell, self.settings[cell].get("Lags") if cell else None)

    def _estimated(self) -> list[str]:
        """Return what the estimates are of, since the rows name only the series."""
        tests = grouped(
            dict.fromkeys(
                (cell.result.presenter.what(cell.result), title_of(test))
                for row in self.rows.values()
                for test, cell in row.items()
                if isinstance(cell, EstimateCell)
            )
        )
        return [
            f"The estimate under {list_in_words(map(quoted, titles))} is the {what}."
            for what, titles in tests.items()
        ]

    def _with_panel_pvalues(self, table: Table) -> Table:
        row = [PANEL_ROW, *[""] * (len(table.header) - 1)]
        blocks = table.blocks[-len(self.tests) :]
        for test, (first, _) in zip(self.tests, blocks, strict=True):
            row[first] = self.panel_pvalues.get(test, "")
        return replace(table, rows=[*table.rows, row], rules_before=(len(table.rows),))


def _stacked_lines(labels: list[str]) -> tuple[dict[str, str], list[str]]:
    """Return the form of each line that tests with these rows get, and a legend."""
    forms = {"Statistic": "{}", "p-value": "({})"}
    higher = [label for label in labels if OF_RANK in label]
    forms |= {label: forms[label.partition(OF_RANK)[0]] for label in higher}
    forms |= {"Lags": "[{}]"} | dict.fromkeys((SHAPE, BREAKS, RANK, SLOW), "{}")
    forms = {label: form for label, form in forms.items() if label in labels}
    marks = {"p-value": "p-values in parentheses", "Lags": "lags in brackets"}
    legend = []
    if beside := [words for label, words in marks.items() if label in forms]:
        legend.append(f"Statistics, with {' and '.join(beside)}.")
    if higher:
        legend.append("The same follow for ranks 1, 2 and so on, in turn.")
    if below := [label for label in (SHAPE, BREAKS, RANK, SLOW) if label in forms]:
        legend.append(f"Below them: {' and '.join(below).lower()}.")
    return forms, legend
