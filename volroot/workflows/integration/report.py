"""The summary and the figure of orders of integration."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.inference.multiplicity import CORRECTIONS
from volroot.reporting import drawing
from volroot.reporting.drawing import MOST_LABELS, Layout
from volroot.reporting.formats import dates_in_words, grouped, percent
from volroot.reporting.report import Report, Table
from volroot.reporting.single import describe_filling, name_of_test
from volroot.workflows.integration.tuning import ORDERS
from volroot.workflows.multiple.report import close_calls, decision_cells

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from volroot.workflows.integration.results import IntegrationOrder, Reason
    from volroot.workflows.multiple.results import MultipleResults


STEPS = {0: "levels", 1: "changes", 2: "second differences"}


def _step_name(d: int) -> str:
    return STEPS.get(d, f"differences of order {d}")


def _terms_by_step(found: IntegrationOrder) -> str:
    parts = []
    for d, step in sorted(found.steps.items()):
        # Seasonal terms differ by column, and have a note of their own.
        terms = step.first_results.listed_terms
        own = ", ".join(term for term in terms if not term.startswith("season"))
        parts.append(f"{own or 'none'} in the {_step_name(d)}")
    return "; ".join(parts)


def _seasons_allowed_for(found: IntegrationOrder) -> list[str]:
    names = grouped((periods, name) for name, periods in found.seasons)
    return [
        f"Seasonal terms were added for {', '.join(columns)}, to allow for a pattern "
        f"that repeats every {' and every '.join(f'{p:g}' for p in periods)} "
        "observations."
        for periods, columns in names.items()
    ]


def _passed_over(found: IntegrationOrder) -> list[str]:
    return [
        f"There is a spike or a leap in {name} at "
        f"{dates_in_words(labels)}. The tests took interpolated "
        "values there, and the differences keep the readings."
        for name, labels in found.passed_over
    ]


def _drifting_seasons(found: IntegrationOrder) -> list[str]:
    notes = [
        f"The seasons of {name} were taken as fixed, without a test. {reason}"
        for name, reason in found.seasonal_errors
    ]
    orders, step = found.seasonal_order.dropna(), found.seasonal_step
    unrejected = {*step} - {*step.rejected} if step else set()
    if kept := [str(k) for k, order in orders.items() if k in unrejected and not order]:
        notes.append(
            "The test does not rule out drifting seasons in "
            f"{', '.join(kept)}, but fixed ones fit better."
        )
    if names := ", ".join(map(str, orders.index[orders == 1])):
        drifting = (
            f"The seasons may drift in {names}: seasonal unit roots are not rejected. "
            f"Take the difference over {found.period} periods first. The order and its "
            "tests are those of that difference."
        )
        return [drifting, *notes]
    return notes


def _reason(order: int, reason: Reason, seasonal: bool) -> str:
    own = {0: "the seasonal differences", 1: "their changes"} if seasonal else {}
    left, before = (own.get(d, f"the {_step_name(d)}") for d in (order, order - 1))
    if reason == "cycles":
        return f"{left} cycle, and a unit root in them is rejected"
    if reason == "evidence":
        return (
            f"a unit root in {before} is not rejected, differencing them lowers their "
            "variance, and KPSS doubts that they are stationary"
        )
    if order == 0 and reason == "reverts":
        return f"a unit root in {left} is rejected"
    why = {
        "reverts": f"one in {left} is",
        "noisy": f"differencing {left} would raise their variance",
        "stationary": f"KPSS finds too little against the stationarity of {left}",
        "short": f"{left} are too few to test",
        "limit": "max_order allows no more differences",
    }[reason]
    if order == 0:
        return why
    opening = f"a unit root in {before} is not rejected"
    return f"{opening}, {'and' if reason == 'limit' else 'but'} {why}"


def _reasons(found: IntegrationOrder) -> list[str]:
    orders, seasonal = found.order, found.seasonal_order
    names = grouped(
        ((orders[name], _reason(orders[name], reason, bool(seasonal[name]))), name)
        for name, reason in found.reasons.items()
    )
    notes = [
        f"I({order}) for {', '.join(columns)}: {text}."
        for (order, text), columns in sorted(names.items())
    ]
    if any("KPSS" in note for note in notes):
        notes.append(
            f"KPSS is the textbook's test from {ORDERS.long_enough} changes on. With "
            "fewer it is weighted and prewhitened, and its p-value is the bootstrap's."
        )
    if (orders == 1).any():
        notes.append(
            "A series also gets a difference if it reverts to a mean that the terms "
            "leave out, or only mostly reverts, since a small permanent part matters "
            "to a forecast. diagnose tells these apart."
        )
    return notes


def _filled(found: IntegrationOrder) -> list[str]:
    index = found.differenced.index if found.filled else None
    return [
        f"In {name}, {describe_filling(rows, index)}."
        for name, rows in (found.filled or {}).items()
    ]


def _pvalue(step: MultipleResults, name: Any) -> str:
    return decision_cells(step, name)["adjusted"] if name in step else ""


def integration_report(found: IntegrationOrder) -> Report:
    first = next(iter(found.steps.values()), None) or found.seasonal_step
    assert first is not None
    facts = [
        ("Test", name_of_test(first.first_results)),
        ("Deterministic terms", _terms_by_step(found)),
        ("Method", first.method_in_words),
        ("Level", percent(first.alpha)),
        ("Correction", CORRECTIONS[first.correction]),
    ]
    steps = {_step_name(d): step for d, step in found.steps.items()}
    columns = {"order": found.order.dropna().map("I({})".format)}
    if found.seasonal_step is not None:
        steps = {"seasons": found.seasonal_step, **steps}
        columns["seasonal order"] = found.seasonal_order.dropna().map(str)
    rows = [
        [str(name), *(cells[name] for cells in columns.values())]
        + [_pvalue(step, name) for step in steps.values()]
        for name in columns["order"].index
    ]
    table = Table(["", *columns, *(f"p-value, {label}" for label in steps)], rows)
    notes = [
        *_reasons(found),
        *_drifting_seasons(found),
        *_passed_over(found),
        *_seasons_allowed_for(found),
        *_filled(found),
    ]
    for label, step in steps.items():
        notes += close_calls(step, f" in the {label}")
    notes += [f"Not tested: {name}. {why}" for name, why in found.errors.items()]
    return Report("Order of integration", facts, [table], notes)


def integration_layout(found: IntegrationOrder) -> Layout:
    orders = found.order.dropna().astype(int)
    drifts = found.seasonal_order[orders.index] == 1
    marks = [", seasonal difference" if each else "" for each in drifts]
    orders.index = [f"{n}{mark}" for n, mark in zip(orders.index, marks, strict=True)]
    blocks = -(-len(orders) // MOST_LABELS)
    height = -(-len(orders) // blocks)
    panels = {
        f"orders {k + 1}" if blocks > 1 else "orders": partial(
            _draw_orders, orders.iloc[k * height :][:height], found.max_order, height
        )
        for k in range(blocks)
    }
    size = (max(3.0 * blocks, 5.0), 1.2 + 0.22 * height)
    return Layout("Order of integration", panels, blocks, size)


def _draw_orders(orders: pd.Series, highest: int, height: int, axes: Axes) -> None:
    rows, ticks = np.arange(len(orders)), range(highest + 1)
    colours = np.take([drawing.BLUE, "0.45", drawing.RED], orders, mode="clip")
    axes.scatter(orders, rows, 30, colours, zorder=3)
    axes.set_yticks(rows, [drawing.plain(name) for name in orders.index])
    axes.set_xticks(ticks, [f"I({order})" for order in ticks])
    axes.set(xlim=(-0.4, highest + 0.4), ylim=(height - 0.4, -0.6))
    axes.grid(axis="y", color="0.9")
    drawing.finish(axes, "")
