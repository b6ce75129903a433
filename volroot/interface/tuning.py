"""The kinds of tuned number. A family keeps its own in one frozen dataclass.

The manual's table lists each field with its ``#:`` comment, and the study of switches
gives each in turn the value that turns it `off`.
"""

from __future__ import annotations

from dataclasses import field
from typing import Any, TypeVar

Value = TypeVar("Value")


def prior(value: Value) -> Value:
    """Declare a prior probability or variance, or a grid that a prior is spread on."""
    return field(default=value, metadata={"kind": "prior"})


def calibration(value: Value, *, off: Any) -> Value:
    """Declare a departure from the model, set by simulation to mend size or power."""
    return field(default=value, metadata={"kind": "calibration", "off": off})


def switch(value: Value, *, off: Any) -> Value:
    """Declare where the data turn on a remedy that a method could do without."""
    return field(default=value, metadata={"kind": "switch", "off": off})


def threshold(value: Value) -> Value:
    """Declare a number that defines a finding, or decides how it is worded."""
    return field(default=value, metadata={"kind": "threshold"})
