"""The bounds of Pesaran, Shin and Smith (2001), for equations with free terms.

One distribution holds if every regressor is stationary, and another if each has a unit
root of its own. Any mixture lies between them.
"""

from __future__ import annotations

from volroot.inference.asymptotic import dickey_fuller_distributions, tabulated
from volroot.inference.distributions import Distribution
from volroot.models.cointegration.limits import is_tabulated
from volroot.numerics.terms import Terms

ORDERS = ("I(0)", "I(1)")


def bound_distributions(
    terms: Terms, width: int, order: str
) -> dict[str, Distribution]:
    """Return those of t and F among `width` series; none if no table fits the terms."""
    if not is_tabulated(terms, terms.has_constant):
        return {}
    key = f"{terms.trend} {width} {order}"
    found = {
        "t": tabulated(f"bound t {key}", "lower")
        or dickey_fuller_distributions("ols", terms.trend)["t"],
        "F": tabulated(f"bound F {key}", "upper"),
    }
    return {name: each for name, each in found.items() if each is not None}
