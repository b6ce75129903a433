"""The README is true, and imports follow the flow of the data."""

import ast
import graphlib
import json
import re
import textwrap

import pandas as pd
import pytest
from support import ROOT

from volroot.compat.paths import FORMER_PATHS

# Each layer may import those before it; modules at the top level serve them all.
LAYERS = ["numerics", "data", "components", "inference", "results", "reporting"]
LAYERS += ["models", "workflows", "simulation", "compat"]
PACKAGE = ROOT / "volroot"
NOTEBOOKS = sorted(ROOT.glob("examples/*.ipynb"))
CODE_BLOCK = re.compile(r"\.\. code-block:: python\n\n((?:   .*\n|\n)+)")


README = (ROOT / "README.rst").read_text(encoding="utf-8")


def test_the_readme_prints_what_it_shows(capsys):
    (block,) = CODE_BLOCK.findall(README)
    assert block in (ROOT / "docs" / "index.rst").read_text(encoding="utf-8")
    exec(textwrap.dedent(block), {})
    assert textwrap.indent(capsys.readouterr().out, "   ") in README


def test_the_readme_quotes_the_scorecard():
    size, power = (
        pd.read_csv(ROOT / "docs" / "tables" / f"scorecard_{name}.csv", index_col=0)
        for name in ("size", "power")
    )
    rows = re.findall(r"^(\S.*?)  +([\d.]+) +([\d.]+)$", README, re.MULTILINE)
    tests = ["Likelihood ratio", "adfuller"]
    columns = [size[c] for c in ("constant", "early fall", "dip")]
    columns += [power[c] for c in ("0.85", "0.93, stochastic")]
    assert [[float(x) for x in row[1:]] for row in rows] == [
        c[tests].tolist() for c in columns
    ]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebooks_store_their_figures(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    drawn = [
        c for c in cells if c["cell_type"] == "code" and ".plot" in str(c["source"])
    ]
    assert drawn
    for cell in drawn:
        assert any("image/png" in out.get("data", {}) for out in cell["outputs"])


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def imports(path):
    """Return all that a file imports, in functions and for type checking too."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {node.module, *(f"{node.module}.{a.name}" for a in node.names)}
    return found


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    barred = {f"volroot.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :]}
    barred |= {"pandas"} if layer == "numerics" else set()
    for path in (PACKAGE / layer).rglob("*.py"):
        if path.name != "make_limits.py":  # A script that nothing imports.
            assert not {".".join(n.split(".")[:2]) for n in imports(path)} & barred, (
                path
            )


def test_no_modules_import_each_other():
    graph = {module_name(path): imports(path) for path in PACKAGE.rglob("*.py")}
    assert set(graph) <= set(graphlib.TopologicalSorter(graph).static_order())


def test_the_library_uses_no_former_path():
    gone = {
        f"volroot.{former}"
        for former in FORMER_PATHS
        if not (PACKAGE / f"{former.replace('.', '/')}.py").exists()
    }
    for path in PACKAGE.rglob("*.py"):
        assert not imports(path) & gone, path
