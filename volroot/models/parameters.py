"""Descriptions of the parameters that several tests share, written once.

In a test's docstring, an entry of bare names such as ``lags, max_lags`` is replaced by
these, so that its page and ``help`` describe every parameter in full.
"""

from __future__ import annotations

import re

SHARED = {
    "endog": """array_like, Series or one-column DataFrame
        The series, in levels. A pandas index gives the dates.""",
    "trend": """{"c", "n", "ct", "ctt"}
        A constant, no terms at all, a linear trend or a quadratic one.""",
    "exog": """array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns, such as dummies.""",
    "missing": """{"trim", "drop", "raise"}
        Remove missing values at the ends, remove them anywhere, or refuse them.""",
    "lags": """int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}
        The number of lagged differences, or the criterion that chooses it.""",
    "max_lags": """int, optional
        The most lags tried; by default ``12 * (T / 100) ** 0.25``.""",
    "volatility": """VolatilityFilter, array_like or Series, optional
        An estimator, or known standard deviations. By default
        :class:`~volroot.TwoSpeedVolatility`.""",
    "detrend": """{"gls", "ols"} or Detrender
        How the deterministic terms are removed.""",
    "lrv": """{"ar", "bartlett", "parzen", "qs"} or LongRunVariance
        The estimator of the long-run variance.""",
    "profile": """{"restricted", "ar1", "adf"} or VolatilityFilter
        Whose squares make the variance profile: those of the differences, of the
        residuals of an AR(1), or of those of the ADF regression.""",
}
NAME = f"(?:{'|'.join(SHARED)})"
# Bare names, then a sentence that points elsewhere, then anything of the test's own.
ENTRY = re.compile(
    rf"^( *)({NAME}(?:, {NAME})*)\n +(?:See|As in) :class:`\w+`\. ?"
    r"(.*\n(?:\1 +.+\n)*)",
    re.MULTILINE,
)


def describe_shared(docstring: str) -> str:
    """Write out the entries of a docstring that point to another class."""

    def written_out(match: re.Match[str]) -> str:
        margin, names, own = match.groups()
        entries = [[f"{n} : {SHARED[n]}"] for n in names.split(", ")]
        entries[0].append(own)
        lines = ["\n".join(entry).strip().splitlines() for entry in entries]
        return "".join(
            f"{margin}{'    ' * (k > 0)}{line.strip()}\n"
            for entry in lines
            for k, line in enumerate(entry)
        )

    return ENTRY.sub(written_out, docstring)
