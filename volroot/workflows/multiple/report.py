"""The summary and the figure of a test on many series."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.data.dates import format_label
from volroot.data.seasonal_terms import is_seasonal
from volroot.inference.multiplicity import CORRECTIONS
from volroot.reporting import drawing
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import draw_intervals, headline_column
from volroot.reporting.formats import (
    Span,
    counted,
    format_number,
    format_pvalue,
    grouped,
    percent,
    pvalue_phrase,
    some_in_words,
    span_in_words,
)
from volroot.reporting.report import Report, Table
from volroot.reporting.single import (
    MORE_DRAWS,
    describe_filling,
    describe_gap,
    name_of_test,
)
from volroot.workflows.multiple.maps import Shading, map_layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.workflows.multiple.results import MultipleEstimates, MultipleResults

MOST_SHOWN = 3
# A summary of more series than this, or of more cells than it lists, is shortened.
MANY_SERIES, MOST_LISTED = 500, 10
EMPTY_CELL = "The cell is empty."


def _is_shortened(many: MultipleResults) -> bool:
    return len(many) > (MANY_SERIES if many.cube is None else 2 * MOST_LISTED)


def _listed(many: MultipleResults) -> dict[Any, Any]:
    """Return the results that get a row: all, or those with the smallest p-values."""
    names = list(many)
    if _is_shortened(many):
        if many.adjusted_pvalues:
            names.sort(key=lambda name: many.own_pvalue(name)[0])
        names = names[:MOST_LISTED]
    return {name: many[name] for name in names}


def _corner(many: MultipleResults) -> str:
    return ", ".join(map(str, many.cube.dims)) if many.cube else ""


def _on_the_list(many: MultipleResults) -> list[str]:
    which = "with the smallest p-values" if many.adjusted_pvalues else "that come first"
    where = "table" + " and in to_xarray()" * bool(many.cube)
    text = f"The {MOST_LISTED} series {which} are listed. All of them are in {where}."
    return [text] * _is_shortened(many)


def run_facts(many: MultipleResults) -> list[tuple[str, str]]:
    """Return the lines of a summary that say how every series was tested."""
    return [
        ("Deterministic terms", many.first_results.terms_in_words),
        ("Method", many.method_in_words),
        *[("Correction", CORRECTIONS[many.correction])] * bool(many.adjusted_pvalues),
    ]


def count_tested(many: MultipleResults) -> str:
    return _counts(many, "tested")


def _counts(many: MultipleResults, done: str) -> str:
    empty = sum(why == EMPTY_CELL for why in many.errors.values())
    failed = len(many.errors) - empty
    text = f"{len(many)} {done}" + f", {failed} not" * bool(failed)
    return text + f"; {counted(empty, 'empty cell')} skipped" * bool(empty)


def decision_cells(
    many: MultipleResults, name: Any, heading: str = "rejected"
) -> dict[str, str]:
    """Return a series' p-value, the same after the correction, and the decision."""
    (pvalue, smallest), adjusted = many.own_pvalue(name), many.adjusted_pvalues[name]
    return {
        "p-value": format_pvalue(pvalue, smallest),
        "adjusted": format_pvalue(adjusted, smallest),
        heading: "yes" if adjusted <= many.alpha else "no",
    }


def multiple_report(many: MultipleResults) -> Report:
    first, results = many.first_results, _listed(many)
    facts = [
        ("Test", name_of_test(first)),
        ("Series", count_tested(many)),
        *run_facts(many),
        ("Null hypothesis", first.null_hypothesis),
        ("Alternative", first.alternative_hypothesis),
    ]
    draws_differ = len({result.n_resamples for result in results.values()}) > 1
    tests = Table.of(
        {
            _corner(many): str(name),
            "statistic": format_number(result.statistic),
            **decision_cells(many, name),
            "lags": result.lags_in_words,
            "obs.": str(result.nobs),
            **({"draws": str(result.n_resamples)} if draws_differ else {}),
        }
        for name, result in results.items()
    )
    tables = [tests]
    if keys := list(first.findings):
        rows = [
            [str(name), *map(_in_words, result.findings.values())]
            for name, result in results.items()
        ]
        tables.append(Table(["", *(key.replace("_", " ") for key in keys)], rows))
    notes = [
        _verdict(many),
        *_on_the_list(many),
        *close_calls(many),
        *_about_samples(many),
    ]
    return Report("A test on many series", facts, tables, [*notes, *first.about.notes])


def _verdict(many: MultipleResults) -> str:
    text = (
        f"At the {percent(many.alpha)} level the test rejects "
        f"{many.first_results.about.subject} for {len(many.rejected)} of "
        f"{len(many)} series."
    )
    if many.panel_pvalue is None:
        return text
    smallest = many.smallest_panel_pvalue or many.first_results.smallest_pvalue
    phrase = pvalue_phrase(many.panel_pvalue, smallest)
    return f"{text} Panel test that the null holds for all of them: {phrase}."


def _in_words(finding: Any) -> str:
    """Return a shape, some dates or some spans of dates as text."""
    if not isinstance(finding, tuple):
        return f"{finding:.3g}" if isinstance(finding, float) else str(finding)
    shown = [
        span_in_words(each) if isinstance(each, Span) else format_label(each)
        for each in finding[:MOST_SHOWN]
    ]
    more = len(finding) - len(shown)
    return ", ".join([*shown, f"{more} more"] if more else shown) or "none"


def as_text(finding: Any) -> str:
    """Return a cell of the table as text, with every one of its dates."""
    if isinstance(finding, tuple):
        return ", ".join(_in_words((each,)) for each in finding)
    return "" if pd.isna(finding) else str(finding)


def estimates_report(many: MultipleEstimates) -> Report:
    first, listed = many.first_results, _listed(many)
    cells = {str(k): first.presenter.row(v, many.alpha) for k, v in listed.items()}
    header = [_corner(many), *(heading for heading, _ in next(iter(cells.values())))]
    rows = [[name, *(text for _, text in row)] for name, row in cells.items()]
    facts = [("Series", _counts(many, "estimated")), *run_facts(many)]
    notes = [
        first.presenter.note(first, many.alpha),
        *_on_the_list(many),
        *_about_samples(many),
    ]
    tables = [Table(header, rows)]
    if many.adjusted_pvalues:
        tables.append(
            Table.of({_corner(many): str(k), **decision_cells(many, k)} for k in listed)
        )
        notes.insert(0, _estimates_verdict(many))
    return Report(f"{first.title} of many series", facts, tables, notes)


def _estimates_verdict(many: MultipleEstimates) -> str:
    first, count = many.first_results, len(many.rejected)
    text = (
        f"At the {percent(many.alpha)} level the coefficient of {first.headline!r} "
        f"differs from {first.null_value:g} in {count} of {len(many)} series."
    )
    alone = sum(many.own_pvalue(name)[0] <= many.alpha for name in many)
    if alone == count:
        return text
    return (
        f"{text} In {alone - count} more its interval leaves out {first.null_value:g}, "
        "which among so many series may be chance."
    )


def _about_samples(many: MultipleResults) -> list[str]:
    """Return notes on holes, spikes and seasons, and on the series that failed."""
    notes, spikes, seasonal = [], [], []
    for name, result in many.results.items():
        sample = result.sample
        for rows in sample.spikes_by_series().values():
            spikes += [f"{name} at {format_label(sample.index[row])}" for row in rows]
        if is_seasonal(sample.terms).any():
            seasonal.append(str(name))
        if dropped := sample.dropped:
            notes.append(f"{name}: {dropped} missing inside the sample dropped.")
        if (filled := sample.filled) is not None:
            notes.append(f"{name}: {describe_filling(filled, sample.index)}.")
    gaps = [g for r in many.results.values() for g in describe_gap(r.sample)]
    notes += [f"Gap: {gap}." for gap in dict.fromkeys(gaps)]
    if _is_shortened(many) and (more := len(notes[MOST_SHOWN:])) > 1:
        notes[MOST_SHOWN:] = [f"There are {more} more such holes."]
    if spikes and _is_shortened(many):
        notes.append(
            f"The series have {counted(len(spikes), 'spike')}: readings that lie far "
            "from those before and after them. A series' own summary says what became "
            "of them."
        )
    elif spikes:
        notes.append(
            "Check the readings that lie far from their neighbours: "
            f"{some_in_words(spikes)}."
        )
    if seasonal:
        which = (
            f"{len(seasonal)} series"
            if _is_shortened(many)
            else some_in_words(seasonal)
        )
        notes.append(f"Seasons were taken out of {which} (period=1 declines).")
    untested = grouped((why, k) for k, why in many.errors.items() if why != EMPTY_CELL)
    lines = [f"Not tested: {_names(many, v)}. {why}" for why, v in untested.items()]
    if _is_shortened(many) and len(lines) > MOST_SHOWN:
        lines[MOST_SHOWN:] = ["The column error of table gives every other reason."]
    notes += lines
    return [*notes, *many.remarks]


def _names(many: MultipleResults, names: list[str]) -> str:
    return some_in_words(names, MOST_SHOWN) if _is_shortened(many) else ", ".join(names)


def close_calls(many: MultipleResults, where: str = "") -> list[str]:
    """Return a line on the series whose verdicts another seed could change."""
    close = [str(name) for name in many.close_calls]
    text = f"Close calls{where}, within two Monte Carlo errors of the level: "
    return [f"{text}{_names(many, close)}. {MORE_DRAWS}"] if close else []


def multiple_layout(many: MultipleResults) -> Layout:
    layout = None
    if many.cube is not None:
        first, table = many.first_results, many.table
        title = f"{first.title}: {first.about.subject} is rejected in {_share(many)}"
        columns = table["pvalue"].to_numpy(), table["reject"].to_numpy()
        marked = f"rejected at {percent(many.alpha)}{_after_correction(many)}"
        layout = map_layout(many.cube, Shading(*columns, "p-value", title, marked))
    return layout or Layout(
        "", {"pvalues": partial(_draw_pvalues, many)}, size=(9, 4.5)
    )


def _share(many: MultipleResults) -> str:
    return f"{int(many.reject().sum()):,} of {len(many):,} cells"


def _after_correction(many: MultipleResults) -> str:
    return ", after the correction" * (many.correction != "none")


def _draw_pvalues(many: MultipleResults, axes: Axes) -> None:
    table = many.table.loc[list(many.results)].sort_values("pvalue")
    ranks, rejected = np.arange(1, len(table) + 1), table["reject"].to_numpy()
    adjusted = table["adjusted_pvalue"].to_numpy()
    axes.scatter(ranks, table["pvalue"], 14, "0.7", label="p-value")
    for rows, colour, label in [
        (rejected, drawing.RED, "adjusted, rejected"),
        (~rejected, drawing.BLUE, "adjusted, not rejected"),
    ]:
        if rows.any():
            axes.scatter(ranks[rows], adjusted[rows], 14, colour, label=label)
    axes.axhline(many.alpha, label=f"{percent(many.alpha)} level", **drawing.GUIDE)
    axes.set_yscale("log")
    drawing.name_places(axes, table.index, "p-value")
    count = f"{len(many.rejected)} of {len(table)} series rejected"
    drawing.finish(axes, f"{count}; correction: {CORRECTIONS[many.correction]}")


def estimates_layout(many: MultipleEstimates) -> Layout:
    layout, name = None, f"{many.first_results.headline}s"
    if many.cube is not None:
        layout = map_layout(many.cube, _shading(many, many.cube.units))
    return layout or Layout("", {name: partial(_draw_estimates, many)}, size=(9, 4.5))


def _shading(many: MultipleEstimates, units: str) -> Shading:
    first, table = many.first_results, many.table
    values = table[headline_column(first, table)].to_numpy(float)
    rejects = many.reject().reindex(table.index, fill_value=False).to_numpy(bool)
    (label, null), (rate, unit) = (
        first.presenter.axis(first),
        first.presenter.rate(first),
    )
    title = f"{'The slope' if unit else label} differs from {null} in {_share(many)}"
    marked = f"differs at {percent(many.alpha)}{_after_correction(many)}"
    label = f"{units or 'change'} per {unit}" if unit else label
    return Shading(rate * values, rejects, label, title, marked, first.null_value)


def _draw_estimates(many: MultipleEstimates, axes: Axes) -> None:
    first = many.first_results
    rows = [
        each.intervals(many.alpha).loc[each.headline] for each in many.results.values()
    ]
    table, (title, null) = pd.DataFrame(rows, list(many)), first.presenter.axis(first)
    draw_intervals(axes, table.sort_values("estimate"), many.alpha, "the estimate")
    axes.axhline(first.null_value, label=null, **drawing.GUIDE)
    drawing.finish(axes, title)
