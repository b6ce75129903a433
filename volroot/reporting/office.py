"""What the files for Excel and for Word share."""

from __future__ import annotations

import importlib
import io
import os
from pathlib import Path
from typing import IO, Any

from volroot.interface.exceptions import OptionError

Destination = str | os.PathLike[str] | IO[bytes]


def require(module: str, package: str, program: str) -> None:
    try:
        importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"A file for {program} needs {package}, which is in the office extra: "
            f"pip install {package}"
        ) from error


def save(document: Any, path: Destination, suffix: str) -> None:
    """Write a workbook or a document to a path with its suffix, or to an open file."""
    if not isinstance(path, (str, os.PathLike)):
        if isinstance(path, io.TextIOBase) or not hasattr(path, "write"):
            raise OptionError(
                f"path must name a file, such as 'table{suffix}', or be one that is "
                f"open in binary mode, not {type(path).__name__}."
            )
        document.save(path)
        return
    file = Path(path).expanduser()
    if file.suffix.lower() != suffix:
        raise OptionError(
            f"The file's name must end in {suffix}, which {file.name!r} does not."
        )
    # A failure on the way must not destroy a file that is there.
    document.save(contents := io.BytesIO())
    file.write_bytes(contents.getvalue())
