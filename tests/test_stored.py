"""What a release stored still opens. If these fail, add a migration.

Never write the files in ``tests/data`` again.
"""

import pickle

import numpy as np
import pytest
import stored
from support import ROOT

import volroot as vr


def load(name):
    return pickle.loads((ROOT / "tests" / "data" / name).read_bytes())


def test_results_of_the_first_release():
    results = load("results_0.1.pickle")
    assert len(results) == 10
    for result, table in results:
        found = result.table.select_dtypes("number").to_numpy(float, na_value=np.nan)
        np.testing.assert_allclose(found, table)
        assert str(result.summary())


OBJECTS = {
    f"{release}, {name}": entry
    for release in ("0.1", "0.2")
    for name, entry in load(f"objects_{release}.pickle").items()
}


@pytest.mark.parametrize("name", OBJECTS)
def test_objects_of_every_release(name):
    item, expected = OBJECTS[name]
    np.testing.assert_allclose(stored.figures(item), expected, rtol=1e-6, atol=1e-9)
    assert repr(item)
    if isinstance(item, (vr.UnitRootTest, vr.MultipleTest)):
        item = item.fit(**stored.FEW)
    if hasattr(item, "summary"):
        assert "</table>" in item.summary().as_html()
    if isinstance(item, (vr.Diagnosis, vr.IntegrationOrder, vr.MultipleResults)):
        assert item.plot().axes
