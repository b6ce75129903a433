"""Every page of ``diagnose`` tells one story, on real series."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from known_series import NILE
from statsmodels.datasets import co2
from support import left_to_ci, macro, shared, slow, walk, words

import volroot as vr
from volroot import simulation as sim

TIME, NOISE = np.arange(120), np.diff(walk(121))
FEW = {"n_resamples": 99, "rng": 0}
ASSERTS_A_UNIT_ROOT = re.compile(r"(has|is|have) a unit root|agree that [^.]*unit root")


def check_page(page):
    report = page.summary()._report
    paragraphs = [*report.lead, *report.notes]
    text, following = (
        " ".join(paragraphs),
        paragraphs[paragraphs.index(page.verdict) + 1 :],
    )
    assert not page.errors
    assert page.outcome in page.verdict and ". " not in page.verdict
    assert len(following) <= 6 and max(len(p.split()) for p in following) < 100
    assert not ASSERTS_A_UNIT_ROOT.search(text)
    assert not re.search(r"\b(nan|inf|None)\b|\de[+-]\d", text)
    assert ("reverts to" in page.verdict) == page.reject
    assert page.reverts == (page.drift is None)
    assert page.reverts or "likeliest mean" not in text
    assert paragraphs[-1] == f"What to do: {page.advice}"
    assert ("is explosive" in text) == page.explosive

    terms = str(page.stationarity_test.sample.terms)
    assert ("trend" in terms) == (page.shape not in ("constant", "shift"))
    assert ("step(" in terms) == ("shift" in page.shape)
    assert ("ramp(" in terms) == ("bend" in page.shape)
    assert str(page.persistence.sample.terms) == terms
    assert ("stationarity around that mean" in text) == page.reverts
    assert ("measured around that mean" in text) == page.reverts
    persistence = page.persistence
    if page.outcome == "wanders":
        assert "half-life of" not in text
    if page.reverts:
        assert "never die out" not in text
        bounded = math.isfinite(persistence.half_life_conf_int()[1])
        if not (bounded or persistence.lingers or page.cycle_period):
            assert "can go with a rejection" in text or "at odds with" in text
    agrees = page.table["reject"].iloc[0] == page.reverts
    assert bool(re.search(r"unit root (too|either)\.", text)) == agrees


@left_to_ci
def test_the_nelson_plosser_series():
    found = vr.diagnose(shared("nelson_plosser_extended_1860_1988.csv"), **FEW)
    assert len(found) == 14 and found["unemploy"].reject
    assert not any(found[name].reject for name in ("cpi", "wages", "sp500", "interest"))
    for name in found:
        check_page(found[name])


@slow
def test_the_fred_md_series():
    options = {"skiprows": [1], "parse_dates": True, "date_format": "%m/%d/%Y"}
    frame = shared("fred_md_through_2024-02.csv", **options)
    frame = frame.apply(lambda y: np.log(y) if y.min() > 20 else y)
    found = vr.diagnose(frame, missing="drop", **FEW)
    assert len(found) == 126
    for name in found:
        check_page(found[name])


@pytest.mark.parametrize(
    ("y", "ending"),
    [
        (NILE, "reverts to a level that fell in 1899."),
        (0.2 * TIME + NOISE, "reverts to a rising linear trend."),
        (6 * (TIME >= 40) + NOISE, "reverts to a level that rose at row 40."),
        (NOISE, "reverts to a constant."),
    ],
)
def test_the_page_opens_with_the_verdict(y, ending):
    page = vr.diagnose(y, **FEW)
    check_page(page)
    assert page.verdict.endswith(ending)
    summary = page.summary()
    for text in map(
        words, (summary, summary.as_html(), summary.as_csv(), summary.as_latex())
    ):
        assert text.index("A unit root is") < text.index("Sample")


@pytest.mark.parametrize(
    ("y", "trend", "contradicted"),
    [
        (0.2 * TIME + NOISE, "c", True),
        (np.log(macro()["realgdp"]), "c", True),
        (6 * (TIME >= 40) + NOISE, "ct", True),
        (10 + NOISE, "n", True),
        (0.2 * TIME + NOISE, "ct", False),
        (NOISE, "ct", False),
        (walk(120) + 9 * (TIME >= 40), "c", False),
    ],
)
def test_a_named_trend_that_the_data_contradict_is_said_first(y, trend, contradicted):
    opening = vr.diagnose(y, trend=trend, **FEW).summary()._report.lead[0]
    assert opening.startswith("The data contradict the trend") == contradicted


@pytest.mark.parametrize(
    ("formula", "trend"),
    [
        ("np.log(realgdp)", "auto"),
        ("np.log(realgdp) ~ 1", "c"),
        ("logs(realgdp) ~ trend", "ct"),
    ],
)
def test_a_formula(formula, trend):
    logs, data = np.log, macro().reset_index(names="when")
    page = vr.diagnose(formula, data, time="when", **FEW)
    assert page.table.equals(
        vr.diagnose(logs(macro()["realgdp"]), trend=trend, **FEW).table
    )


def test_a_frame_gives_a_row_and_a_page_for_each_series():
    frame = pd.DataFrame({"flow": NILE, "walk": walk(100), "flat": 1.0})
    found = vr.diagnose(frame, **FEW)
    table = found.table
    assert table.loc["flow", ["verdict", "shape", "break_date"]].tolist() == [
        "reverts",
        "shift",
        1899,
    ]
    assert table.loc["flow", "half_life"] == found["flow"].persistence.half_life
    assert table.loc["walk", "verdict"] == "may have a unit root"
    assert found["flow"].table.equals(vr.diagnose(NILE, **FEW).table)
    assert (
        "nothing random" in table.loc["flat", "error"] and "1899" in found._repr_html_()
    )
    with pytest.raises(vr.OptionError, match="was not tested"):
        found["flat"]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("y",), {}, "needs data"),
        ((NOISE, {"y": NOISE}), {}, "goes with a formula"),
        (("y ~ 1", {"y": NOISE}), {"trend": "ct"}, "right of the '~'"),
        ((NOISE,), {"trend": "automatic"}, "Did you mean 'auto'"),
    ],
)
def test_bad_calls(arguments, options, message):
    with pytest.raises(vr.OptionError, match=message):
        vr.diagnose(*arguments, **options)


def test_a_rejection_that_a_curved_trend_causes_is_disowned():
    weekly = co2.load_pandas().data["co2"]
    report = vr.diagnose(weekly, missing="drop", **FEW).summary()._report
    assert report.lead[-1].startswith("Do not rely on this")
    assert "A trend that curves looks the same" in report.lead[-1]


def test_shocks_that_build_up_are_not_said_to_fade():
    y = sim.Design(ar=0.95, ma=-0.75, deterministic=(0, 1)).simulate(600, rng=0)
    assert "of a shock lasts" not in words(vr.diagnose(y, **FEW).summary())


def test_a_jump_on_a_path_that_curves_upwards_is_part_of_its_shape():
    time = np.arange(200)
    noise = np.random.default_rng(0).normal(size=200)
    page = vr.diagnose(noise + 0.006 * time**2 - 30 + 60 * (time >= 60), **FEW)
    assert page.shape == "bend with a shift"
    check_page(page)


def test_robust_tests_that_miss_a_break_are_explained():
    page = vr.diagnose(NILE, **FEW)
    assert page.table["reject"].tolist() == [True, True, False, False, False]
    assert "tests do not, but they leave out the break" in words(page.summary())
