"""What the test chooses from one system or from a panel, and keeps in its draws.

The statistics see the series without any moving average. The estimates see the data
themselves, with further lags in its place, since a needless filter would pass some of
the adjustment off as short run.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace

import numpy as np

from volroot.components.lags import LagRule
from volroot.models.cointegration.engle_granger import system_beside_terms
from volroot.models.cointegration.system import System
from volroot.models.error_correction.equations import Equations
from volroot.models.error_correction.fitted import FittedEquations
from volroot.models.error_correction.lags import lags_of_estimates
from volroot.models.error_correction.panel_short_run import PanelShortRun
from volroot.models.panel.units import Units, forward_filled
from volroot.numerics.arrays import Array


def _fitted(
    y: Array, tested: Equations, theta: float, units: Units, rule: LagRule
) -> FittedEquations:
    if (lags := lags_of_estimates(tested.lags, theta, rule)) == tested.lags:
        return FittedEquations(y, tested)
    weights = tested.weights[:, lags - tested.lags :]
    return FittedEquations(y, Equations.of(units, lags, weights, tested.lags_terms))


@dataclass(frozen=True, eq=False)
class OneEquation(System):
    """A system that is cleared of its terms, with the equation of its first series."""

    equations: Equations = field(kw_only=True)
    #: What clearing took out, if the equation's own terms do not absorb it.
    offset: Array | float = field(kw_only=True)

    @classmethod
    def choose(
        cls, y: Array, unit: Units, rule: LagRule, weighted: bool, lags_terms: bool
    ) -> OneEquation:
        system = system_beside_terms(y, unit.terms, rule, weighted)
        # Lags that the draws had and the equation lacked would pass for a relation.
        lags = max(system.lags, system.short_run.own_lags)
        system = replace(system, short_run=replace(system.short_run, lags=lags))
        equations = Equations.of(unit, system.lags, system.fit(0).weights, lags_terms)
        offset = 0.0 if lags_terms or unit.terms.kind else y - system.y
        own = {each.name: getattr(system, each.name) for each in fields(system)}
        return cls(**own, equations=equations, offset=offset)

    def statistics(self, x: Array) -> dict[str, Array]:
        series = x + self.offset if np.ndim(self.offset) else x
        found = self.equations.statistics(series[..., None, :, :])
        return {name: values[..., 0] for name, values in found.items()}

    def fitted(self, unit: Units, rule: LagRule) -> FittedEquations:
        y = self.y[None] + self.offset
        return _fitted(y, self.equations, self.short_run.theta, unit, rule)


@dataclass(frozen=True, eq=False)
class PanelEquations:
    """A forward-filled panel `y` and its short run, with the equation of each unit."""

    y: Array
    short_run: PanelShortRun
    equations: Equations

    @classmethod
    def choose(
        cls, y: Array, units: Units, rule: LagRule, weighted: bool, lags_terms: bool
    ) -> PanelEquations:
        """`y` (N, p, n) is missing where a unit is absent."""
        levels = forward_filled(y)
        if not units.terms.has_constant:
            levels += np.nanmean(y - levels, axis=-1, keepdims=True)
        short_run = PanelShortRun.of(levels, units, rule)
        lags = short_run.lags
        weights = short_run.weights[:, lags:] if weighted else 1.0
        return cls(levels, short_run, Equations.of(units, lags, weights, lags_terms))

    @property
    def x(self) -> Array:
        return self.short_run.x

    @property
    def lags(self) -> int:
        return self.short_run.lags

    def statistics(self, x: Array) -> dict[str, Array]:
        found = self.equations.statistics(x)
        return {name: values.mean(axis=-1) for name, values in found.items()}

    def columns(self, noise: Array) -> Array:
        """Return for each draw the three means, and then each unit's t ratio."""
        found = self.equations.statistics(self.short_run.process(noise))
        return np.column_stack([*(v.mean(axis=-1) for v in found.values()), found["t"]])

    def fitted(self, units: Units, rule: LagRule) -> FittedEquations:
        return _fitted(self.y, self.equations, self.short_run.theta, units, rule)
