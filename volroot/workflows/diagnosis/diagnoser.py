"""How much of a diagnosis is worked out at the call, for one series and for many."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from volroot.data.panel import Panel
from volroot.inference.runner import Meter, Runner
from volroot.interface.exceptions import SeasonalityWarning, each_warning_once
from volroot.workflows.columns import run_columns
from volroot.workflows.diagnosis.calculations import (
    LATER_STEPS,
    VERDICT_STEPS,
    Calculations,
    Settings,
)
from volroot.workflows.diagnosis.deferred import complete, deferred
from volroot.workflows.diagnosis.results import Diagnoses, Diagnosis, row_of


@dataclass(frozen=True)
class Diagnoser:
    """The checked options of ``diagnose``."""

    settings: Settings
    exog: Any
    missing: str

    def _run_by(self, runner: Runner) -> Settings:
        draws = replace(self.settings.draws, runner=replace(runner, progress=False))
        return replace(self.settings, draws=draws)

    def __call__(self, endog: Any) -> Diagnosis:
        """Return the whole diagnosis of one series."""
        runner, count = self.settings.draws.runner, VERDICT_STEPS + len(LATER_STEPS)
        with closing(Meter(runner.progress, count, "steps")) as meter:
            step = partial(meter.advance, 1)
            found = Calculations(
                self._run_by(runner), endog, self.exog, self.missing, step
            )
            for name in LATER_STEPS:
                getattr(found, name)
                step()
        complete(diagnosis := deferred(Diagnosis, found))
        return diagnosis

    def of_columns(self, panel: Panel) -> Diagnoses:
        """Return diagnoses of which only the rows of the table are worked out yet."""
        runner, errors = self.settings.draws.runner, dict[Any, Any]()
        found = run_columns(self._of_column, dict(panel.items()), runner, errors)
        pages = {name: deferred(Diagnosis, each) for name, each in found.items()}
        reasons = {name: str(error) for name, error in errors.items()}
        return Diagnoses(runner.seed, panel.frame.columns, pages, reasons)

    def _of_column(self, series: Any, runner: Runner) -> Calculations:
        # A worker returns these, since pickling a diagnosis would complete it.
        with each_warning_once(SeasonalityWarning):
            found = Calculations(
                self._run_by(runner), series, self.exog, self.missing, lambda: None
            )
            row_of(deferred(Diagnosis, found))
        return found
