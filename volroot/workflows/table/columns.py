"""The tests that head the columns of a unit root table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from volroot.components.lags import CRITERIA, LagRule
from volroot.interface.aliases import Lags
from volroot.interface.exceptions import OptionError
from volroot.interface.options import list_choices
from volroot.models.panel.panel import PanelUnitRootTest
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.phillips_perron import PhillipsPerronTest
from volroot.reporting.formats import counted

USUAL = ("ADF", "PP", "KPSS")
OF_A_PANEL = {
    "IPS": "Im-Pesaran-Shin",
    "LLC": "Levin-Lin-Chu",
    "Fisher": "Maddala-Wu",
    "CIPS": "Pesaran's cross-sectionally augmented IPS",
}
NAMES = {ADFTest: "ADF", PhillipsPerronTest: "PP", KPSSTest: "KPSS"}


class Column(NamedTuple):
    """What builds a test of one series, or else the name of a panel's statistic."""

    test: Any
    #: For a test that has a name here. Any other is described by its own title.
    in_words: str = ""


def _named_tests(lags: Any) -> dict[str, Column]:
    """Return the textbooks' tests, by their usual abbreviations."""
    # AIC takes so many lags of differences that it often misses their reversion.
    chosen: Lags = "bic" if lags is None else lags
    LagRule(chosen)
    rule = f"with {_lags_in_words(chosen)}"
    return {
        "ADF": Column(
            partial(ADFTest, lags=chosen), f"augmented Dickey-Fuller, {rule}"
        ),
        "DF-GLS": Column(
            partial(ADFTest, lags=chosen, detrend="gls"),
            f"Elliott-Rothenberg-Stock, {rule}",
        ),
        "PP": Column(
            PhillipsPerronTest,
            "Phillips-Perron, with a Bartlett kernel and Schwert's (1989) bandwidth",
        ),
        "KPSS": Column(
            partial(KPSSTest, lags="hobijn"),
            "Kwiatkowski-Phillips-Schmidt-Shin, with a Bartlett kernel and the "
            "bandwidth of Hobijn, Franses and Ooms (2004)",
        ),
        **{k: Column(k, words) for k, words in OF_A_PANEL.items()},
    }


def _lags_in_words(lags: Any) -> str:
    if isinstance(lags, str):
        return f"lags chosen by {CRITERIA[lags]}"
    return counted(lags, "lag")


def read_columns(tests: Any, lags: Any, is_long: bool) -> dict[str, Column]:
    if tests is None:
        tests = list(OF_A_PANEL) if is_long else USUAL
    if isinstance(tests, str) or not isinstance(tests, Iterable):
        tests = [tests]
    if not isinstance(tests, Mapping):
        tests = _by_title(tests)
    if not tests:
        raise OptionError(f"tests is empty. Name some, as in {list(USUAL)}.")
    named = _named_tests(lags)
    columns = {str(title): _read_test(test, named) for title, test in tests.items()}
    if len({isinstance(each.test, str) for each in columns.values()}) > 1:
        raise OptionError(
            "tests mixes tests of a panel with tests of one series. Make two tables."
        )
    return columns


def _by_title(tests: Iterable[Any]) -> dict[str, Any]:
    listed = [
        each
        for test in tests
        for each in (OF_A_PANEL if test is PanelUnitRootTest else [test])
    ]
    titled = {_title(test): test for test in listed}
    if len(titled) < len(listed):
        raise OptionError(
            "Two of the tests would have one title. Pass a dict whose keys title them."
        )
    return titled


def _title(test: Any) -> str:
    inner = getattr(test, "func", test)
    name = getattr(inner, "__name__", str(inner))
    return NAMES.get(inner, name.removesuffix("Test")) if callable(inner) else name


def _read_test(test: Any, named: dict[str, Column]) -> Column:
    if callable(test):
        return named[NAMES[test]] if test in NAMES else Column(test)
    by_lower_case = {name.lower(): column for name, column in named.items()}
    if not isinstance(test, str) or test.lower() not in by_lower_case:
        raise OptionError(
            f"tests holds {test!r}, which is neither a class such as ADFTest nor the "
            f"name of a test. {list_choices(test, named)}"
        )
    return by_lower_case[test.lower()]
