"""Summaries, tables and figures, made from results."""

# Each of these registers how one kind of results is shown.
from volroot.reporting import (
    components,
    diagnosis,
    integration,
    multiple,
    persistence,
    plots,
    single,
)

__all__ = [
    "components",
    "diagnosis",
    "integration",
    "multiple",
    "persistence",
    "plots",
    "single",
]
