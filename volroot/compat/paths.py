"""The one table of former paths, for old imports and old pickles alike."""

from __future__ import annotations

import importlib
import sys
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each former module, and where most of it is now. A name that is not found there, under
# its present name, is looked for in the rest of the library.
FORMER_PATHS = {
    "arrays": "numerics.arrays",
    "drawing": "reporting.drawing",
    "data.dates": "data.dates",
    "data.formula": "data.formulas.reading",
    "data.formula_scope": "data.formulas.scope",
    "data.formula_text": "data.formulas.text",
    "data.panel": "data.panel",
    "data.randomness": "data.degenerate",
    "data.sample": "data.sample",
    "data.terms": "numerics.terms",
    "components.detrending": "components.detrending",
    "components.filters": "numerics.filters",
    "components.known_volatility": "components.known_volatility",
    "components.lags": "components.lags",
    "components.likelihood": "numerics.likelihood",
    "components.long_run_variance": "components.long_run_variance",
    "components.moments": "numerics.moments",
    "components.outliers": "numerics.outliers",
    "components.profile": "numerics.profile",
    "components.random_coefficient": "models.random_root.estimation",
    "components.regression": "numerics.regression",
    "components.residuals": "numerics.residuals",
    "components.scores": "models.unit_root.densities",
    "components.seasonality": "data.seasonality",
    "components.shock_filter": "numerics.shock_filter",
    "components.short_run": "numerics.short_run",
    "components.smoothing": "numerics.smoothing",
    "components.variance_breaks": "numerics.variance_breaks",
    "components.volatility": "components.volatility",
    "components.volatility_results": "components.volatility_results",
    "inference.bootstrap": "inference.processes",
    "inference.distributions": "inference.distributions",
    "inference.limits": "inference.limits",
    "inference.sieve": "inference.sieve",
    "results.auxiliary": "components.auxiliary",
    "results.comparison": "reporting.comparison",
    "results.multiple": "results.multiple",
    "results.plots": "reporting.plots",
    "results.random_coefficient": "models.random_root.results",
    "results.report": "reporting.report",
    "results.results": "results.results",
    "results.summary": "reporting.summary",
    "results.union": "models.unit_root.results",
    "models.adaptive": "models.unit_root.adaptive",
    "models.adf": "models.unit_root.adf",
    "models.base": "models.base",
    "models.constant_volatility": "models.volatility.constant",
    "models.distaso": "models.random_root.corrections",
    "models.evaluation": "inference.evaluation",
    "models.fractional": "models.unit_root.fractional",
    "models.likelihood_ratio": "models.unit_root.likelihood_ratio",
    "models.m": "models.unit_root.m",
    "models.random_coefficient": "models.random_root.random_coefficient",
    "models.rescaled": "models.unit_root.rescaled",
    "models.stationary_volatility": "models.volatility.stationary",
    "models.stochastic_unit_root": "models.random_root.stochastic_unit_root",
    "models.time_transformed": "models.unit_root.time_transformed",
    "models.union": "models.unit_root.union",
    "models.weighted": "models.unit_root.weighted",
    "workflows.diagnosis": "workflows.page",
    "workflows.joint_draws": "inference.joint_draws",
    "workflows.multiple": "workflows.multiple",
    "simulation.study": "simulation.study",
    # Names that changed, wherever they are asked for.
    ":DrawnNull": "DrawnDistribution",
    ":FormulaNull": "FormulaDistribution",
    ":Null": "Distribution",
    ":NullMixture": "ProcessMixture",
    ":NullModel": "Process",
    ":SCORES": "TABLE_GRID",
    ":Score": "ShockDensity",
    ":Scores": "Correction",
    ":TabulatedNull": "TabulatedDistribution",
    ":_kolmogorov": "KOLMOGOROV_TAIL",
    ":_kuiper": "KUIPER_TAIL",
    ":_mackinnon": "MACKINNON_TAIL",
    ":by_lag": "by_group",
    ":check_random": "refuse_degenerate",
    ":null_steps": "driftless_steps",
    ":read_score": "read_density",
}
RETIRED = "volroot.compat.retired"


def _find(former: str, home: str, name: str) -> Any:
    present = FORMER_PATHS.get(f":{name}", name)
    if name == "__all__" and "__file__" not in vars(sys.modules[former]):
        return [n for n in vars(importlib.import_module(home)) if n[0] != "_"]
    if not present.startswith("_"):
        others = [module for module in sys.modules if module.startswith("volroot.")]
        for module in (home, RETIRED, *others):
            namespace = vars(importlib.import_module(module))
            if present in namespace:
                return namespace[present]
    raise AttributeError(f"module {former!r} has no attribute {name!r}")


def _serve(former: str, home: str) -> None:
    if former not in sys.modules:
        sys.modules[former] = module = ModuleType(former, f"Now mostly in {home}.")
        module.__spec__ = ModuleSpec(former, None)
        package, _, name = former.rpartition(".")
        setattr(sys.modules[package], name, module)
    vars(sys.modules[former])["__getattr__"] = partial(_find, former, home)


for _former, _home in FORMER_PATHS.items():
    if not _former.startswith(":"):
        _serve(f"volroot.{_former}", f"volroot.{_home}")
