"""Where the engine is."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from .errors import HostError

_BUNDLED = Path(__file__).resolve().parents[1] / "engine"
_EXECUTABLE = "blockhead.exe" if os.name == "nt" else "blockhead"


def find_engine(given: str | os.PathLike[str] | None) -> str:
    """The executable: as given, or $BLOCKHEAD_ENGINE, or bundled beside this package, or on PATH.

    A folder stands for the executable in it.
    """
    bundled = _BUNDLED if (_BUNDLED / _EXECUTABLE).is_file() else None
    on_path = shutil.which("blockhead")
    found = given or os.environ.get("BLOCKHEAD_ENGINE") or bundled or on_path
    if not found:
        raise HostError("No engine was found. Give its path, set BLOCKHEAD_ENGINE, or put it on PATH.")
    return os.path.join(found, _EXECUTABLE) if os.path.isdir(found) else os.fspath(found)
