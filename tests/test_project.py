"""The manual's examples run, and imports follow the flow of the data."""

import ast
import graphlib
import re
import textwrap

import pytest
from support import ROOT

from volroot.compat.paths import FORMER_PATHS

# Each layer may import those before it; modules at the top level serve them all.
LAYERS = ["numerics", "data", "components", "inference", "results", "reporting"]
LAYERS += ["models", "workflows", "simulation", "compat"]
PACKAGE = ROOT / "volroot"
PAGES = [ROOT / "README.rst", *sorted((ROOT / "docs").glob("**/*.rst"))]
CODE_BLOCK = re.compile(r"\.\. code-block:: python\n\n((?:   .*\n|\n)+)")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if CODE_BLOCK.search(page.read_text(encoding="utf-8"))],
    ids=lambda page: page.stem,
)
def test_examples_in_the_manual_run(page):
    namespace = {}
    for block in CODE_BLOCK.findall(page.read_text(encoding="utf-8")):
        exec(textwrap.dedent(block), namespace)
    assert "vr" in namespace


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
