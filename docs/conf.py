"""Sphinx settings for the manual."""

import os
import shutil
import sys
from pathlib import Path

import volroot

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE / "extensions"))

project = "volroot"
author = "the volroot developers"
copyright = f"2026, {author}"
release = volroot.__version__

extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx.ext.autosummary"]
extensions += ["numpydoc", "myst_nb", "run_examples", "heat_maps", "tuning_tables"]
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["manual.css"]
default_role = "literal"
smartquotes = False  # an option such as "ct" must survive being copied
exclude_patterns = ["_build", "jupyter_execute"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autosummary_generate = False
numpydoc_show_class_members = False
toc_object_entries = False

# Sphinx reads nothing outside this folder, so the notebooks are copied in and run.
nb_execution_mode, nb_execution_timeout, nb_execution_raise_on_error = (
    "force",
    600,
    True,
)
os.environ.pop("MPLBACKEND", None)  # any other backend would drop their figures
(HERE / "notebooks").mkdir(exist_ok=True)
for notebook in (HERE.parent / "examples").glob("*.ipynb"):
    shutil.copy2(notebook, HERE / "notebooks")


def hide_private_signature(app, what, name, obj, options, signature, returns):
    """Users never build results, whose constructors take private fields."""
    private = any(mark in (signature or "") for mark in ("(_", ", _"))
    if what == "class" and (private or name.endswith("Results")):
        return "", returns
    return None


def setup(app):
    app.connect("autodoc-process-signature", hide_private_signature)
