"""The README is true, and imports follow the flow of the data."""

import ast
import graphlib
import json
import re
import subprocess
import sys
import textwrap
from functools import cache, partial
from pathlib import Path

import pandas as pd
import pytest
import stored
from support import ROOT, left_to_ci

import volroot as vr
from volroot.compat.paths import former_paths
from volroot.extending import SystemTest

# Each layer may import those before it.
LAYERS = ["interface", "storage", "numerics", "averaging", "data", "components"]
LAYERS += [
    "inference",
    "reporting",
    "core",
    "models",
    "workflows",
    "simulation",
    "compat",
]
PACKAGE = ROOT / "volroot"
NOTEBOOKS = sorted(ROOT.glob("examples/*.ipynb"))
CODE_BLOCK = re.compile(r"\.\. code-block:: python\n\n((?:   .*\n|\n)+)")


README = (ROOT / "README.rst").read_text(encoding="utf-8")


def test_the_readme_prints_what_it_shows(capsys):
    (block,) = CODE_BLOCK.findall(README)
    exec(textwrap.dedent(block), {})
    assert textwrap.indent(capsys.readouterr().out, "   ") in README


def test_the_readme_quotes_the_scorecard():
    size, power = (
        pd.read_csv(ROOT / "docs" / "tables" / f"scorecard_{name}.csv", index_col=0)
        for name in ("size", "power")
    )
    rows = re.findall(r"^(\S.*?)  +(\d+\.\d) +(\d+\.\d)$", README, re.MULTILINE)
    tests = ["Likelihood ratio", "adfuller"]
    columns = [size[c] for c in ("constant", "early fall", "dip")]
    columns += [power[c] for c in ("0.85", "0.93, stochastic", "0.9, from 4 s.d.")]
    assert [[float(x) for x in row[1:]] for row in rows] == [
        c[tests].tolist() for c in columns
    ]


def test_the_readme_quotes_the_real_records():
    records = pd.read_csv(ROOT / "docs" / "tables" / "scorecard_records.csv")
    for row in records.astype(str).to_numpy():
        assert re.search("  +".join(map(re.escape, row)) + "\n", README)


def test_the_readme_leads_to_each_paper_and_to_pages_that_exist():
    rows = re.findall(r"^`.*`_ +(``.*``) +``python (\S+)``$", README, re.MULTILINE)
    assert len(rows) == 4
    for classes, script in rows:
        assert (ROOT / script).exists()
        page = f"docs/papers/{Path(script).stem}.rst"
        assert page in README
        for name in re.findall(r"\w+", classes):
            assert f"autoclass:: volroot.{name}" in (ROOT / page).read_text("utf-8")
    manual = README.partition("The manual\n---")[2]
    for cell in re.findall(r"^(``.*?``)  ", manual, re.MULTILINE):
        for name in re.findall(r"\w+", cell):
            assert [*ROOT.glob(f"docs/{name}.rst"), *ROOT.glob(f"docs/{name}/*.rst")]


def test_the_citation_names_this_version():
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert f"version: {vr.__version__}" in lines


def test_the_index_of_the_api_has_every_public_name():
    page = (ROOT / "docs" / "api.rst").read_text(encoding="utf-8")
    listed = set(re.findall(r"^   (?:simulation\.)?(\w+)$", page, re.MULTILINE))
    assert {*vr.__all__, *vr.simulation.__all__} - listed == {"extending", "simulation"}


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


@cache
def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def imports(path, nodes):
    """Return all that these statements of a file import."""
    found = set()
    for node in nodes(parsed(path)):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {node.module, *(f"{node.module}.{a.name}" for a in node.names)}
    return found


def run_statements(node, skipped=()):
    """Yield the statements that run: not those for type checking, nor these methods."""
    for child in ast.iter_child_nodes(node):
        is_hint = isinstance(child, ast.If) and "TYPE_CHECKING" in ast.dump(child.test)
        if not is_hint and getattr(child, "name", None) not in skipped:
            yield child
            yield from run_statements(child, skipped)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    barred = {f"volroot.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :]}
    barred |= {"pandas"} if layer in ("numerics", "averaging") else set()
    # What a component finds calls its own report, and nothing else further on.
    reports = ("summary", "_layout") if layer == "components" else ()
    for path in (PACKAGE / layer).rglob("*.py"):
        for nodes, allowed in [
            (partial(run_statements, skipped=reports), ""),
            (run_statements, "volroot.reporting"),
        ]:
            folders = {".".join(n.split(".")[:2]) for n in imports(path, nodes)}
            assert not folders & barred - {allowed}, path


def source_files(*left_out):
    files = PACKAGE.rglob("*.py")
    return [p for p in files if not {*p.relative_to(PACKAGE).parts} & {*left_out}]


def test_compat_has_one_door():
    users = [
        p for p in source_files("compat") if "volroot.compat" in imports(p, ast.walk)
    ]
    assert users == [PACKAGE / "__init__.py"]
    for path in source_files("compat"):
        assert not [n for n in imports(path, ast.walk) if "compat." in n], path


def test_what_is_shared_knows_no_family():
    for folder in ("reporting", "core", "workflows/multiple"):
        for path in (PACKAGE / folder).rglob("*.py"):
            families = [n for n in imports(path, ast.walk) if ".models." in n]
            # The default of MultipleTest is a unit root test.
            assert all(".unit_root." in name for name in families), path
            assert not families or path.name == "multiple.py", path


def test_nothing_is_built_from_a_long_row_of_positions():
    for path in source_files("compat"):
        for node in ast.walk(parsed(path)):
            assert not isinstance(node, ast.Call) or len(node.args) <= 8, (
                path,
                node.lineno,
            )


def test_no_modules_import_each_other():
    graph = {module_name(p): imports(p, run_statements) for p in PACKAGE.rglob("*.py")}
    assert set(graph) <= set(graphlib.TopologicalSorter(graph).static_order())


def test_the_library_uses_no_former_path():
    folders = {module_name(path.parent) for path in PACKAGE.rglob("__init__.py")}
    gone = {path.replace(":", ".") for path in former_paths()} - folders
    for path in PACKAGE.rglob("*.py"):
        assert not imports(path, ast.walk) & gone, path


def test_reports_read_only_public_fields():
    for path in [*PACKAGE.glob("reporting/*.py"), *PACKAGE.glob("*/*/report.py")]:
        for node in ast.walk(parsed(path)):
            if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
                assert "self" in ast.unparse(node.value), (path, node.attr)


ENTERED = """
import sys
import numpy as np
import volroot as vr

def fit_and_summarise():
    y = np.random.default_rng(0).standard_normal(100)
    return str(vr.LikelihoodRatioTest(y).fit(rng=0).summary())

class Own(vr.ADFTest):
    def report(self):
        return str(self.fit(rng=0).summary())

Own(np.random.default_rng(0).random(50).cumsum()).report()
vr.simulation.run_study(Own, vr.simulation.Design(), 30, n_replications=2)
fit_and_summarise()
files = set()
sys.setprofile(lambda frame, *_: files.add(frame.f_code.co_filename))
fit_and_summarise()
sys.setprofile(None)
print(sum(name.startswith(vr.__path__[0]) for name in files))
adapters = ("methods", "retired", "stand_in", "states")
print(any(f"volroot.compat.{name}" in sys.modules for name in adapters))
"""


def test_new_code_enters_few_files_and_loads_no_adapter():
    output = subprocess.check_output([sys.executable, "-c", ENTERED], text=True)
    files, compat_is_loaded = output.split()
    assert 10 < int(files) <= 40
    assert compat_is_loaded == "False"


def entered_by(call):
    files = set()
    sys.setprofile(lambda frame, *_: files.add(Path(frame.f_code.co_filename)))
    try:
        call()
    finally:
        sys.setprofile(None)
    return files


@left_to_ci
def test_no_call_of_today_enters_compat():
    y, frame = stored.series()
    tests = [getattr(vr, name) for name in vr.__all__ if name.endswith("Test")]
    tests = {*tests} - {vr.HypothesisTest, vr.UnitRootTest, vr.RollingTest} | {
        vr.Persistence
    }

    def use_all():
        for test in tests:
            is_system = issubclass(test, SystemTest) or test is vr.MultipleTest
            test(frame if is_system else y).fit(**stored.FEW).summary()
        vr.TrendRegression(y).fit().summary()
        vr.RollingTest(y, window=58).fit(**stored.FEW).summary()
        vr.diagnose(y, **stored.FEW).summary()
        vr.integration_order(frame, **stored.FEW).summary()

    ours = {path for path in entered_by(use_all) if PACKAGE in path.parents}
    assert len(ours) > 100
    assert not [path for path in ours if path.parent.name == "compat"]


def test_no_test_assembles_its_own_results():
    tests = [getattr(vr, name) for name in vr.__all__ if name.endswith("Test")]
    assert {getattr(test, "_assemble", None) for test in tests} == {
        vr.HypothesisTest._assemble,
        None,
    }


def test_compat_reads_no_bytecode_or_frames_and_changes_no_bases():
    for path in (PACKAGE / "compat").glob("*.py"):
        magic = r"\bdis\b|__code__|currentframe|_getframe|__bases__|__signature__"
        assert not re.search(magic, path.read_text(encoding="utf-8")), path


def test_diagnose_needs_neither_scipy_signal_nor_scipy_stats():
    code = """
import sys, numpy as np, volroot as vr
y = np.random.default_rng(0).standard_normal(150)
for series, trend in [(y.cumsum(), "c"), (y + np.arange(150) % 4, "auto")]:
    str(vr.diagnose(series, trend=trend, n_resamples=199).summary())
print([name for name in ("scipy.signal", "scipy.stats") if name in sys.modules])
"""
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
    )
