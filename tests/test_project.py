"""The manual's examples run, and imports follow the flow of the data."""

import ast
import re
import textwrap

import pytest
from support import ROOT

# Each layer may import those before it; modules at the top level serve them all.
LAYERS = ["data", "components", "inference", "results", "models"]
LAYERS += ["workflows", "simulation"]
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


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    later = {f"volroot.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :]}
    for path in (ROOT / "volroot" / layer).glob("*.py"):
        if path.name == "make_limits.py":
            continue  # A script that nothing imports.
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        assert not {".".join(module.split(".")[:2]) for module in modules} & later, path
