"""Sphinx settings for the manual."""

import volroot

project = "volroot"
author = "the volroot developers"
copyright = f"2026, {author}"
release = volroot.__version__

extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "numpydoc"]
html_theme = "furo"
default_role = "literal"
exclude_patterns = ["_build"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False
toc_object_entries = False
