"""Installs the Python packages that Slicer lacks, on first use and after asking."""

from __future__ import annotations

import importlib
import sys

import slicer

from ..errors import UserError
from ..logic import BlockheadLogic

# Where a package is imported under another name.
_MODULES = {"grpcio": "grpc", "protobuf": "google.protobuf"}


def ensure_packages(logic: BlockheadLogic) -> None:
    requirements = logic.missing_packages()
    if not requirements:
        return
    names = [requirement.partition(">")[0] for requirement in requirements]
    listed = " and ".join(names)
    if not slicer.util.confirmOkCancelDisplay(
        f"Blockhead needs {listed} to talk to its engine. Download and install into Slicer's Python now?"
    ):
        raise UserError(f"Blockhead cannot run without {listed}. Try again to install.")

    replaces_loaded = any(_MODULES.get(name, name) in sys.modules for name in names)
    try:
        slicer.util.pip_install(requirements)
    except Exception as error:
        raise UserError(
            f"Could not install {listed}. Check the internet connection; the Python console has the details."
        ) from error
    importlib.invalidate_caches()
    if replaces_loaded:
        raise UserError(f"Restart Slicer to finish updating {listed}.")
