"""The Python packages that the client needs and Slicer does not ship."""

from __future__ import annotations

import re
from importlib import metadata

_PROTOBUF = {"protobuf": (4, 21, 12)}
_GRPC = {"grpcio": (1, 51, 1)}


def missing_packages(in_process: bool) -> list[str]:
    """Pip requirements for what is absent or too old. Nothing is imported, so pip can still replace them."""
    needed = {**_PROTOBUF, **({"pythonnet": (3, 0)} if in_process else _GRPC)}
    return [
        f"{name}>={'.'.join(map(str, least))}" for name, least in needed.items() if _installed(name) < least
    ]


def _installed(name: str) -> tuple[int, ...]:
    try:
        return tuple(int(number) for number in re.findall(r"\d+", metadata.version(name)))
    except metadata.PackageNotFoundError:
        return ()
