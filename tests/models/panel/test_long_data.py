"""Long and wide data give one answer, and what cannot be tested is named."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from support import quick, words

import volroot as vr
from volroot import simulation as sim

Panel = vr.PanelUnitRootTest
YEARS = pd.Index(range(1960, 2020), name="year")
WIDE = pd.DataFrame(
    50 + sim.PanelDesign(width=4, factor=0.5).simulate(59, rng=0).T,
    YEARS,
    pd.Index([*"abcd"], name="country"),
)
WIDE.iloc[:5, 1] = WIDE.iloc[-4:, 2] = np.nan
KEYS = {"entity": "country", "time": "year"}


def long(wide=WIDE):
    rows = wide.melt(value_name="rate", ignore_index=False).reset_index().dropna()
    return rows.sample(frac=1, random_state=0)


LONG = long()
INDEXED = LONG.set_index(["country", "year"])
FORMS = {
    "columns": lambda: Panel(LONG["rate"], entity=LONG["country"], time=LONG["year"]),
    "names": lambda: Panel(LONG, **KEYS),
    "arrays": lambda: Panel(
        LONG["rate"].to_numpy(), entity=list(LONG["country"]), time=list(LONG["year"])
    ),
    "in another order": lambda: Panel(
        LONG["rate"], entity=LONG["country"].sort_index(), time=LONG["year"]
    ),
    "entity and time": lambda: Panel(INDEXED["rate"]),
    "time and entity": lambda: Panel(INDEXED.swaplevel()),
    "levels by name": lambda: Panel(INDEXED["rate"], **KEYS),
    "dated rows": lambda: Panel(LONG.set_index("year"), entity="country"),
    "categories": lambda: Panel(LONG.astype({"country": "category"}), **KEYS),
    "text": lambda: Panel(LONG.astype(str), **KEYS),
    "polars": lambda: Panel(pl.DataFrame(LONG.to_dict("list")), **KEYS),
    "formula": lambda: Panel.from_formula("rate ~ 1", LONG.assign(other=1), **KEYS),
    "formula on an index": lambda: Panel.from_formula("2 * rate ~ 1", INDEXED),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_wide_frames_answer(form):
    found, expected = quick(FORMS[form]()), quick(Panel(WIDE))
    assert_allclose(found.table, expected.table, rtol=1e-6)
    assert found.units.index.tolist() == [*"abcd"]
    assert found.sample.span == "1960 to 2019"


def test_twelve_numbered_firms_are_not_taken_for_months():
    wide = pd.DataFrame(
        sim.PanelDesign(width=12).simulate(59, rng=0).T, YEARS, range(1, 13)
    )
    assert Panel(wide.unstack()).endog.shape == (60, 12)


def test_years_and_quarters_date_a_long_or_a_wide_frame():
    quarters = pd.MultiIndex.from_product(
        [range(2000, 2015), range(1, 5)], names=["year", "quarter"]
    )
    wide = WIDE.set_axis(quarters)
    stacked = Panel(long(wide), entity="country", time=["year", "quarter"])
    assert (
        quick(stacked).statistics
        == quick(Panel(wide)).statistics
        == quick(Panel(WIDE)).statistics
    )


def test_a_formula_stays_within_each_unit_and_takes_terms_and_a_subset():
    formula = "np.log(rate).diff() ~ trend + step(1990)"
    found = Panel.from_formula(formula, LONG, subset=LONG["country"] != "d", **KEYS)
    growth = np.log(WIDE[[*"abc"]]).diff()
    expected = Panel(growth, trend="ct", exog=pd.Series(YEARS >= 1990, YEARS) * 1.0)
    assert_allclose(quick(found).table, quick(expected).table)
    stepped = Panel.from_formula("rate + 9 * (year >= 1990) ~ step(1990)", LONG, **KEYS)
    dummy = Panel.from_formula(
        "rate ~ late", LONG.assign(late=1.0 * (LONG["year"] >= 1990)), **KEYS
    )
    assert_allclose(quick(stepped).table, quick(dummy).table)
    late = Panel.from_formula("rate ~ 1", LONG, subset=slice(1980, None), **KEYS)
    assert late.sample.span == "1980 to 2019"


@pytest.mark.parametrize("subset", [slice(1980, 1990, "x"), lambda frame: frame["no"]])
def test_a_bad_subset_of_long_data_is_explained(subset):
    with pytest.raises(vr.OptionError, match="subset"):
        Panel.from_formula("rate ~ 1", LONG, subset=subset, **KEYS)


def test_a_frame_of_half_precision_is_read():
    frame = WIDE.reset_index(drop=True).astype("float16")
    assert_allclose(quick(Panel(frame)).table, quick(Panel(frame.astype(float))).table)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: Panel(
                pd.concat([LONG, LONG.query("year == 1970 and country == 'c'")]), **KEYS
            ),
            "Unit 'c' has more than one row for 1970",
        ),
        (lambda: Panel(WIDE["a"]), "at least two units, and this has 1"),
        (lambda: Panel(LONG.query("country == 'a'"), **KEYS), "LikelihoodRatioTest"),
        (lambda: Panel(LONG), "entity="),
        (lambda: Panel(LONG[["year", "rate"]]), "entity="),
        (lambda: Panel(LONG, time="year"), "entity="),
        (lambda: Panel(LONG, entity="country"), "need time="),
        (lambda: Panel(LONG, entity="contry", time="year"), "'country'"),
        (
            lambda: Panel(LONG["rate"], entity=["a"], time=LONG["year"]),
            "one label for each row",
        ),
        (lambda: Panel(LONG.assign(gdp=1.0), **KEYS), "2 variables: 'rate', 'gdp'"),
        (lambda: Panel(LONG.replace({"country": {"a": None}}), **KEYS), "has no unit"),
        (lambda: Panel(WIDE.drop(1990).reindex(YEARS)), "In unit 'a'.*1990"),
        (lambda: Panel(WIDE.assign(e=np.inf)), "In unit 'e'.*infinite"),
        (lambda: Panel(WIDE, lags=20), "needs 68 observations"),
        (lambda: Panel(WIDE, trend="n"), "'c', 'ct'"),
        (lambda: Panel(WIDE, lags="maic"), "'aic'"),
        (lambda: Panel(np.zeros((10, 20_001))), "limits are 20,000 units"),
        (lambda: Panel(WIDE).fit(n_resamples=10**7, method="simulation"), "bootstrap"),
        (
            lambda: Panel.from_formula(
                "rate ~ x", LONG.assign(x=LONG["rate"] ** 2), **KEYS
            ),
            "differs between units",
        ),
        (lambda: vr.ADFTest(INDEXED["rate"]), "PanelUnitRootTest.*entity='country'"),
        (
            lambda: vr.diagnose(LONG.set_index("year")["rate"]),
            "PanelUnitRootTest.*entity=",
        ),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(vr.VolrootError, match=message):
        build()


def test_a_constant_or_short_unit_is_left_out_by_name():
    more = WIDE.assign(
        flat=1.0,
        short=WIDE["a"].where(YEARS > 2013),
        brief=WIDE["a"].where(YEARS > 2007),
    )
    with pytest.warns(vr.VolrootWarning, match="Left out: "):
        result = quick(Panel(more, lags=2))
    assert list(result.excluded) == ["flat", "short", "brief"]
    assert "Left out: brief. A unit needs 14 observations" in words(result.summary())
    assert_allclose(result.table, quick(Panel(WIDE, lags=2)).table)


def test_gaps_are_filled_or_passed_over():
    gappy = WIDE.copy()
    gappy.loc[1990:1991, "a"] = np.nan
    filled, dropped = (
        quick(Panel(long(gappy), missing=m, lags=0, **KEYS)) for m in ("fill", "drop")
    )
    assert "2 missing value(s) interpolated, in 1 of the units" in words(
        filled.summary()
    )
    assert filled.units.loc["a", "statistic"] == pytest.approx(
        quick(vr.ADFTest(gappy["a"].interpolate(), lags=0)).statistic
    )
    rows = pd.concat([gappy["a"].diff(), gappy["a"].shift()], axis=1).dropna()
    r = np.corrcoef(rows.T)[0, 1]
    assert dropped.units.loc["a", "statistic"] == pytest.approx(
        r * np.sqrt((len(rows) - 2) / (1 - r**2))
    )


def test_the_workflows_take_an_entity():
    run = {"n_resamples": 99, "rng": 0}
    for call in (
        lambda data, **keys: vr.MultipleTest(data, **keys).fit(**run),
        lambda data, **keys: vr.diagnose(data, trend="c", **run, **keys),
        lambda data, **keys: vr.integration_order(data, **run, **keys),
        lambda data, **keys: vr.screen_pairs(data, rng=0, lags=1, **keys),
    ):
        pd.testing.assert_frame_equal(call(LONG, **KEYS).table, call(WIDE).table)
    by_formula = vr.diagnose("rate ~ 1", LONG, **run, **KEYS).table
    pd.testing.assert_frame_equal(by_formula, vr.diagnose(WIDE, trend="c", **run).table)
    two = vr.MultipleTest(LONG.assign(log=np.log(LONG["rate"])), **KEYS)
    assert two.columns[[0, -1]].tolist() == [("rate", "a"), ("log", "d")]
