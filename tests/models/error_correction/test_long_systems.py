"""Reading long data with regressors, and the five rules for one unit and a panel."""

import numpy as np
import pandas as pd
import pytest
from economies import at, pair, panel, ragged
from numpy.testing import assert_allclose
from support import quick, words

import volroot as vr

Equation = vr.ErrorCorrectionTest
BALANCED = panel(6, 60, adjustment=0.4)
LONG = ragged(BALANCED)
FLAT = LONG.reset_index()
KEYS = {"entity": "unit", "time": "date"}
EXPECTED = quick(Equation(LONG))
quiet = pytest.mark.filterwarnings("ignore::volroot.VolrootWarning")
FORMS = {
    "columns": lambda: Equation(FLAT, **KEYS),
    "shuffled": lambda: Equation(FLAT.sample(frac=1, random_state=0), **KEYS),
    "apart": lambda: Equation(LONG["y"], LONG[["x"]].iloc[::-1]),
    "apart, with keys": lambda: Equation(
        FLAT.drop(columns="x"), FLAT.drop(columns="y"), **KEYS
    ),
    "series": lambda: Equation(
        FLAT["y"], FLAT["x"], entity=FLAT["unit"], time=FLAT["date"]
    ),
    "arrays": lambda: Equation(
        *FLAT[["y", "x"]].to_numpy().T,
        entity=FLAT["unit"].to_numpy(),
        time=FLAT["date"].array,
    ),
    "formula": lambda: Equation.from_formula("y ~ x", FLAT, **KEYS),
    "formula on an index": lambda: Equation.from_formula("y ~ x", LONG),
    "text": lambda: Equation.from_formula("y ~ x", FLAT.astype({"x": str}), **KEYS),
    "missing ends in one": lambda: Equation(BALANCED.assign(x=LONG["x"])),
    "other levels": lambda: Equation(
        LONG + 1e6 * LONG.index.codes[0][:, None].astype(float)
    ),
    "other scales": lambda: Equation(
        LONG * 100.0 ** LONG.index.codes[0][:, None] * 1e-100
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_long_data_gives_one_answer(form):
    found = quick(FORMS[form]())
    assert_allclose(found.table, EXPECTED.table, rtol=1e-6)
    assert_allclose(found.conf_int(), EXPECTED.conf_int(), rtol=1e-4)
    assert_allclose(found.units, EXPECTED.units, rtol=1e-6)


def test_the_results_keep_the_rows():
    pd.testing.assert_frame_equal(EXPECTED.endog, LONG)
    assert EXPECTED.spreads.columns.name == "unit" and EXPECTED.unit == "quarter"


def test_a_formula_stays_within_each_unit():
    by_hand = LONG.assign(x=LONG.groupby(level=0)["x"].shift())
    found = quick(Equation.from_formula("y ~ x.shift() + trend", LONG))
    assert_allclose(found.table, quick(Equation(by_hand, trend="ct")).table)


def test_a_step_is_a_term_even_for_units_that_start_after_it():
    step = 1.0 * (FLAT["date"] >= "1980Q4")
    plain = quick(Equation.from_formula("y ~ x + step('1980Q4')", FLAT, lags=1, **KEYS))
    moved = FLAT.assign(y=FLAT["y"] + 50 * step * FLAT["unit"], after=step)
    found = quick(Equation.from_formula("y ~ x + after", moved, lags=1, **KEYS))
    assert list(found.params.index) == ["x"]
    assert_allclose(found.units, plain.units, rtol=1e-6)
    ratios = [each.tvalues["y.L1"] for each in found.regression.values()]
    assert_allclose(found.units["statistic"], ratios)


def spoilt(unit, **columns):
    is_own = FLAT["unit"] == unit
    return FLAT.assign(**{k: FLAT[k].mask(is_own, v) for k, v in columns.items()})


@pytest.mark.parametrize(
    ("long", "reason"),
    [
        (spoilt(2, x=1.0), "In x: "),
        (spoilt(2, x=np.nan), "is missing"),
        (spoilt(2, x=2 * FLAT["y"]), "exact combination"),
        (
            spoilt(2, x=FLAT["x"].where(FLAT["date"] < "1982Q3")),
            "too short with fewer than",
        ),
    ],
)
def test_a_unit_that_cannot_be_tested_is_left_out(long, reason):
    with pytest.warns(vr.VolrootWarning, match=f"Left out: 2. .*{reason}"):
        found = quick(Equation(long, **KEYS))
    assert reason in found.excluded[2] and "Left out: 2." in words(found.summary())
    assert_allclose(found.table, quick(Equation(LONG.drop(2))).table)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Equation(LONG[["y"]]), "needs regressors"),
        (lambda: Equation(FLAT[FLAT["unit"] == 0], **KEYS), "at least two units"),
        (lambda: Equation(LONG.assign(x=1.0)), "at least two units that can be tested"),
        (lambda: Equation(panel(3, 11, width=3), lags=0), "Too few observations"),
        (lambda: Equation(LONG, lags=30), "the limit is"),
        (lambda: Equation(LONG["y"], FLAT["x"].set_axis(FLAT.index + 1)), "same rows"),
        (
            lambda: Equation(FLAT.assign(x=FLAT["x"].mask(FLAT.index == 9)), **KEYS),
            "'x'.*unit 0",
        ),
        (lambda: Equation.from_formula("y ~ y + x", LONG), "both sides"),
        (lambda: Equation.from_formula("y ~ x", LONG, trend="ct"), "right of the"),
        (
            lambda: Equation.from_formula("y ~ x + I(x > 0)", LONG),
            "differs between units",
        ),
        (lambda: Equation.from_formula("y ~ x", FLAT, time="date"), "entity"),
    ],
)
def test_bad_long_data_get_a_clear_error(build, message):
    with pytest.raises(vr.VolrootError, match=message):
        build()


def test_a_short_unit_does_not_deny_the_others_their_lags():
    long = panel(8, 100, ar=(0.1, 0.1, 0.4))
    unit, date = long.index.codes
    with pytest.warns(vr.VolrootWarning, match="Left out: 0. .* with 3 lags"):
        assert quick(Equation(long[(unit > 0) | (date < 17)])).lags == 3


def test_a_unit_that_its_lags_fit_exactly_is_left_out():
    copied = spoilt(0, y=FLAT["x"].shift(2))
    with pytest.warns(vr.VolrootWarning, match="Left out: 0. .*exact combination"):
        assert np.isfinite(quick(Equation(copied, lags=2, **KEYS)).params).all()


def test_a_spike_is_named_with_its_variable_even_if_it_is_kept():
    left_out, kept = (
        quick(Equation(misread(BALANCED, "x"), lags=k)) for k in ("auto", 0)
    )
    assert (left_out.spikes, kept.spikes) == ([(0, pd.Period("1987Q3"))], [])
    assert (left_out.units["nobs"][0], kept.units["nobs"][0]) == (59, 60)
    assert "x in unit 0 at 1987Q3. Such rows are kept" in words(kept.summary())


def test_a_gap_can_be_dropped_or_filled():
    holed = LONG.assign(x=LONG["x"].mask(at(LONG, 20)))
    dropped, filled = (
        quick(Equation(holed, missing=k, lags=1)) for k in ("drop", "fill")
    )
    assert len(dropped.regression[0].resid) == len(filled.regression[0].resid) - 3
    assert "6 missing value(s) interpolated" in words(filled.summary())


def test_named_lags_take_seasons_as_they_are_and_warn():
    seasonal = BALANCED.assign(x=BALANCED["x"] + np.resize([9, -3, 6, -12], 360))
    with pytest.warns(vr.SeasonalityWarning, match="x has a seasonal pattern"):
        assert len(Equation(seasonal, lags=1).terms) == 1
    assert (
        len(Equation(seasonal, lags=1, period=4).terms)
        == len(Equation(seasonal).terms)
        == 4
    )


def rows_of(frame):
    return frame.index.codes[1] if frame.index.nlevels > 1 else np.arange(len(frame))


def misread(frame, name):
    return frame.assign(**{name: frame[name] + 1000 * (np.arange(len(frame)) == 30)})


FLAWS = {
    "a wrong y": lambda frame: misread(frame, "y"),
    "a wrong x": lambda frame: misread(frame, "x"),
    "a hole": lambda frame: frame[(rows_of(frame) < 25) | (rows_of(frame) >= 40)],
    "seasons": lambda frame: (
        frame + np.outer(np.array([3, -1, 2, -4])[rows_of(frame) % 4], [100, -5])
    ),
}
KINDS = {
    "one": (pair(adjustment=0.5), pair()),
    "panel": (BALANCED, panel(6, 60, seed=2)),
}


@quiet
@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_flaw_changes_no_conclusion(kind, flaw):
    related, unrelated = (quick(Equation(FLAWS[flaw](frame))) for frame in KINDS[kind])
    assert related.reject() and not unrelated.reject()
    clean = quick(Equation(KINDS[kind][0]))
    lower, upper = clean.conf_int().loc["x"]
    assert lower < related.params["x"] < upper
    assert related.adjustment == pytest.approx(clean.adjustment, abs=0.1)
    assert ("at 1987Q3" in words(related.summary())) == ("wrong" in flaw)


@pytest.mark.parametrize("kind", KINDS)
def test_a_tighter_relation_gets_no_weaker_answer(kind):
    frame = KINDS[kind][0]
    gap = frame["y"] - frame["x"]
    fits = [
        quick(Equation(frame.assign(y=frame["x"] + gap / k))) for k in (1, 10, 1000)
    ]
    assert [each.pvalue for each in fits] == [0.01] * 3
    widths = [np.ptp(each.conf_int().to_numpy()) for each in fits]
    assert widths[0] > 5 * widths[1] > 250 * widths[2]
