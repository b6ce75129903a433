"""The manual's tables come from today's code, or are listed as awaiting a rerun."""

import json
import re
import subprocess
import sys

import pytest
from support import ROOT, slow

EXAMPLES = ROOT / "examples"
GUARDS, AWAITING_RERUN = (
    json.loads((ROOT / "docs" / "tables" / f"{name}.json").read_text())
    for name in ("guards", "awaiting_rerun")
)
SCRIPTS = sorted(
    path.relative_to(EXAMPLES).as_posix()
    for folder in ("studies", "replication")
    for path in (EXAMPLES / folder).glob("*.py")
    if '__name__ == "__main__"' in path.read_text(encoding="utf-8")
)


def parts_of(script):
    text = (EXAMPLES / script).read_text(encoding="utf-8")
    found = re.search(r"run_parts\(\s*__doc__,(.*)\)", text, re.DOTALL)
    return re.findall(r"\w+", found[1]) if found else []


@pytest.mark.parametrize("script", SCRIPTS)
def test_every_part_of_a_script_has_a_guard(script):
    assert set(GUARDS[script]) == set(parts_of(script) or [""])


@slow
@pytest.mark.table_guard
@pytest.mark.parametrize("script", SCRIPTS)
def test_a_script_runs_and_repeats_the_replications_behind_its_tables(script):
    command = [sys.executable, EXAMPLES / "guards.py", script, *parts_of(script)]
    found = json.loads(subprocess.check_output(command, text=True))
    stale = [
        part
        for part, recorded in (GUARDS[script] | AWAITING_RERUN.get(script, {})).items()
        if abs(found[part] - recorded) > 1e-3
    ]
    assert not stale, f"The figures have changed. Run examples/{script} again: {stale}"
