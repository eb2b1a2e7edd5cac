"""Loads the engine into this process with Python.NET."""

from __future__ import annotations

import os
import sys
import threading
from importlib import import_module
from pathlib import Path
from typing import Any

from .engine_search import find_engine
from .errors import HostError

_DOTNET_VERSION = 10
_LOADING = threading.Lock()


def load_engine(engine: str | os.PathLike[str] | None) -> Any:
    """A new Blockhead.Host.InProcessEngine. The runtime and the assemblies stay until the process ends."""
    folder = Path(find_engine(engine)).resolve().parent
    library = folder / "GrpcHost.dll"
    if not library.is_file():
        raise HostError(f"{folder} is not an engine's folder: it has no {library.name}.")
    try:
        with _LOADING:
            if "clr" not in sys.modules:
                _start_runtime(folder)
            return _create_engine(library)
    except HostError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0]
        raise HostError(f"The engine in {folder} cannot be loaded into this process: {cause}") from error


def _start_runtime(folder: Path) -> None:
    try:
        clr_loader, pythonnet = import_module("clr_loader"), import_module("pythonnet")
    except ImportError as error:
        raise HostError(f"The in-process engine needs the package pythonnet ({error}).") from error
    # .NET refuses to start a self-contained folder as a component, but starts any engine as an application,
    # whose Main is then never run. That also applies the engine's own runtime settings.
    root = folder if any(folder.glob("*hostfxr.*")) else None
    try:
        runtime = clr_loader.get_coreclr(entry_dll=folder / "blockhead.dll", dotnet_root=root)
    except TypeError as error:
        raise HostError("The in-process engine needs clr_loader 0.2.8 or newer.") from error
    pythonnet.load(runtime)


def _create_engine(library: Path) -> Any:
    system = import_module("System")
    if system.Environment.Version.Major < _DOTNET_VERSION:
        raise HostError(
            f"This process already runs .NET {system.Environment.Version}, and the engine needs "
            f"{_DOTNET_VERSION}. Load the engine before anything else imports clr, or use Client.start."
        )
    assembly = system.Reflection.Assembly.LoadFrom(str(library))
    if not library.samefile(assembly.Location):
        raise HostError(f"This process already holds another engine, {assembly.Location}. Restart it first.")
    # Not imported, because in 3D Slicer the name Blockhead belongs to the extension's module.
    engine = assembly.CreateInstance("Blockhead.Host.InProcessEngine")
    if engine is None:
        raise HostError(f"The engine in {library.parent} is too old to be loaded into this process.")
    return engine
