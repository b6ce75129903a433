"""What a release stored still opens. If these fail, add a migration.

Never write the files in ``tests/data`` again.
"""

import ast
import io
import pickle

import numpy as np
import pytest
import stored
from support import LEFT_TO_CI, ROOT, left_to_ci, walk

import volroot as vr
from volroot import storage


def load(name):
    return pickle.loads((ROOT / "tests" / "data" / name).read_bytes())


def test_results_of_the_first_release():
    results = load("results_0.1.pickle")
    assert len(results) == 10
    for result, table in results:
        found = result.table.select_dtypes("number").to_numpy(float, na_value=np.nan)
        np.testing.assert_allclose(found, table)
        assert str(result.summary())


RELEASES = ["0.1", "0.2", "0.3", "0.4", *(f"format_{k}" for k in range(5, 13))]
OBJECTS = {
    f"{release}, {name}": entry
    for release in RELEASES
    for name, entry in load(f"objects_{release}.pickle").items()
}


def marks(name):
    """The first formats meet every migration, and the last holds every class."""
    return LEFT_TO_CI * (name.split(",")[0] in RELEASES[4:-1])


@pytest.mark.parametrize("name", [pytest.param(k, marks=marks(k)) for k in OBJECTS])
def test_objects_of_every_release(name):
    item, expected = OBJECTS[name]
    np.testing.assert_allclose(stored.figures(item), expected, rtol=1e-6, atol=1e-9)
    assert repr(item)
    if isinstance(item, (vr.HypothesisTest, vr.MultipleTest)) and "templ" not in name:
        item = item.fit(**stored.FEW)
    if hasattr(item, "summary"):
        assert "</table>" in item.summary().as_html()
        assert item.summary().as_markdown()
    if isinstance(item, (vr.Diagnosis, vr.IntegrationOrder, vr.MultipleResults)):
        assert item.plot().axes


@pytest.mark.parametrize("release", ["0.1", "0.2"])
def test_old_tests_show_their_arguments(release):
    known, formula = (
        OBJECTS[f"{release}, {k}"][0] for k in ("known volatility", "formula")
    )
    np.testing.assert_allclose(known.volatility[1:], np.linspace(2, 1, 60)[1:])
    assert OBJECTS[f"{release}, variances"][0].variances == (0.01, 1.0)
    assert (formula.trend, formula.lags, formula.exog.shape) == ("ct", 1, (60, 1))
    assert "trend='ct'" in repr(formula)


class PathRecorder(pickle.Unpickler):
    def find_class(self, module, name):
        if module.startswith("volroot"):
            self.paths.add(f"{module}.{name}")
        return super().find_class(module, name)


@left_to_ci
@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")
def test_new_pickles_open_and_name_no_internal_path():
    objects = stored.build()
    objects["models"] = (
        (evaluation := vr.LikelihoodRatioTest(walk()).evaluate(walk())),
        stored.figures(evaluation),
    )
    reader = PathRecorder(io.BytesIO(pickle.dumps(objects)))
    reader.paths = set()
    for item, expected in reader.load().values():
        np.testing.assert_allclose(stored.figures(item), expected)
    errors = {f"volroot.{name}" for name in ("DataError", "OptionError")}
    public = {"volroot.pipelines.Differencer", *errors}
    assert reader.paths == {"volroot.storage.rebuild", *public}


def test_a_later_format_is_refused_with_the_way_out(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT_VERSION", storage.FORMAT_VERSION + 1)
        later = pickle.dumps(vr.ADFTest(walk()))
    with pytest.raises(pickle.UnpicklingError, match="Upgrade volroot"):
        pickle.loads(later)


def test_each_stored_name_belongs_to_one_class():
    homes = [
        (node.name, path)
        for path in (ROOT / "volroot").rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef) and node.name in storage.STORED.split()
    ]
    assert sorted(name for name, _ in homes) == sorted(storage.STORED.split())
    assert set(storage.STORED.split()) <= set(storage.HOME_OF)


@pytest.mark.parametrize("release", ["format_5", "format_8", "format_9"])
def test_stored_relations_gain_the_rest_of_the_model(release):
    found = OBJECTS[f"{release}, JohansenTest fitted"][0]
    assert found.rank_tests["pvalue"].equals(found.table["pvalue"])
    assert (found.conventional is None) == (release != "format_9")
    assert found.impulse_interval(2).shape == (3, 8)
    assert "Rank at 5%" in vr.compare([found]).as_text()


def test_stored_windows_go_on_and_stored_grids_come_back():
    y, frame = stored.series()
    rolling = OBJECTS["format_11, RollingResults"][0]
    later = y.iloc[:6].set_axis(y.index[-6:] + 6)
    assert rolling.update(later).table.index[-1] == later.index[-1]
    grid = OBJECTS["format_11, a map"][0]
    assert grid.to_xarray()["trend"][1, 3] == pytest.approx(
        grid[2.5, 3].params["trend"]
    )
    orders, long = OBJECTS["format_11, long orders"][0], stored._long(frame)
    assert orders.transform(long).index.equals(long.index)
    assert OBJECTS["format_11, deferred diagnoses"][0]["a"].persistence.conf_int()


def test_stored_tables_keep_their_layout_and_earlier_ones_gain_the_new_formats():
    table, summary = (
        OBJECTS[f"format_12, {k}"][0] for k in ("Table 1", "a summary with groups")
    )
    assert table.as_text() == summary.as_text()
    assert "First differences" in table.as_text()
    assert "lags" not in OBJECTS["format_12, groups in a line"][0].as_text()
    for name in ("by series", "Summary"):
        OBJECTS[f"0.4, {name}"][0].to_excel(contents := io.BytesIO())
        assert contents.getvalue().startswith(b"PK")
