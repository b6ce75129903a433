"""Every tuned number is fixed, explained and used, and every switch was studied."""

import dataclasses
import re
import runpy
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[1]
TUNED = runpy.run_path(ROOT / "examples" / "switches" / "tuned.py")
FAMILIES, PACKAGE = TUNED["families"](), TUNED["PACKAGE"]
SOURCE = "".join(
    path.read_text(encoding="utf-8")
    for path in PACKAGE.rglob("*.py")
    if "compat" not in path.parts
)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_is_frozen_and_each_of_its_numbers_is_used(name):
    fields = dataclasses.fields(FAMILIES[name])
    assert all("kind" in field.metadata for field in fields)
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(FAMILIES[name], fields[0].name, 0)
    used = set(re.findall(rf"\b{name}\.(\w+)", SOURCE))
    assert {field.name for field in fields} <= used


def test_the_study_tells_every_switch_from_its_absence():
    table = pd.read_csv(ROOT / "docs" / "tables" / "switches.csv", index_col=0)
    assert list(table.index) == list(TUNED["switches"]())
    assert list(table.index[table["ratio"] < 3]) == []
