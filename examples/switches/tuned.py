"""Every family's tuned numbers, for the study of switches and the manual's table."""

import dataclasses
import importlib
from pathlib import Path

import volroot

PACKAGE = Path(volroot.__file__).parent


def families():
    """Return each frozen object of a ``tuning.py``, by its name in the source."""
    found = {}
    for path in sorted(PACKAGE.rglob("tuning.py")):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        members = vars(importlib.import_module(".".join(parts)))
        found |= {
            name: each
            for name, each in members.items()
            if name.isupper() and dataclasses.is_dataclass(each)
        }
    return found


def switches():
    """Return the value that turns off each switch and calibration."""
    return {
        f"{name}.{field.name}": field.metadata["off"]
        for name, family in families().items()
        for field in dataclasses.fields(family)
        if "off" in field.metadata
    }
