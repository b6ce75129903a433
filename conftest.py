"""Settings for the tests and for the examples in docstrings."""

import os

# Set before numpy loads: test workers would otherwise fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import gc
import sys

import pytest


def pytest_collection_finish():
    # Every collection of garbage would otherwise walk all that the tests import.
    gc.freeze()


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
