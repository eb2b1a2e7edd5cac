"""The Python packages that the client needs and Slicer does not ship."""

from __future__ import annotations

import re
from importlib import metadata

_LEAST = {"protobuf": "4.21.12", "grpcio": "1.51.1", "pythonnet": "3.0", "clr_loader": "0.2.8"}


def missing_packages(in_process: bool) -> list[str]:
    """Pip requirements for what is absent or too old. Nothing is imported, so pip can still replace them."""
    needed = ["protobuf", "pythonnet", "clr_loader"] if in_process else ["protobuf", "grpcio"]
    return [f"{name}>={_LEAST[name]}" for name in needed if _installed(name) < _numbers(_LEAST[name])]


def _installed(name: str) -> list[int]:
    try:
        return _numbers(metadata.version(name))
    except metadata.PackageNotFoundError:
        return []


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]
