#!/usr/bin/env python3
"""Makes the archives that install by dropping their folder on 3D Slicer. Needs the .NET 10 SDK."""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
PLATFORMS = ("linux-x64", "win-x64", "osx-arm64")


def copy_module(folder: Path) -> None:
    left_out = shutil.ignore_patterns("CMakeLists.txt", "engine", "__pycache__", "*.pyi", "py.typed", ".*")
    shutil.copytree(ROOT / "slicer-extension" / "Blockhead", folder, ignore=left_out)
    shutil.copy(ROOT / "LICENSE.txt", folder)


def publish_engine(platform: str, folder: Path) -> None:
    # Python.NET loads the assemblies as files, and trimming would remove what only it calls.
    command = ["dotnet", "publish", str(ROOT / "dotnet" / "Cli"), "-c", "Release", "-o", str(folder)]
    command += ["-r", platform, "--self-contained", "-p:PublishSingleFile=false", "-p:PublishTrimmed=false"]
    subprocess.run([*command, "-p:RunAnalyzers=false", "--disable-build-servers"], check=True)


def archive(folder: Path, platform: str, output: Path) -> Path:
    version = ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version")
    stem = output.resolve() / f"Blockhead-{version}-{platform}"
    output.mkdir(parents=True, exist_ok=True)
    if platform.startswith("win"):
        return Path(shutil.make_archive(str(stem), "zip", folder.parent, folder.name))

    path = Path(f"{stem}.tar.gz")
    with tarfile.open(path, "w:gz", compresslevel=6) as tar:
        tar.add(folder, folder.name, filter=_portable)
    return path


def _portable(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    """Owners and modes do not depend on the packing machine, which may have no executable bit."""
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    entry.mode = 0o755 if entry.isdir() or entry.name.endswith("/engine/blockhead") else 0o644
    return entry


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", action="append", choices=PLATFORMS, help="repeatable; default: all")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "artifacts" / "slicer")
    arguments = parser.parse_args()
    if not shutil.which("dotnet"):
        sys.exit("error: dotnet is not on PATH. Install the .NET 10 SDK.")

    for platform in arguments.platform or PLATFORMS:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch) / "Blockhead"
            copy_module(folder)
            try:
                publish_engine(platform, folder / "engine")
            except subprocess.CalledProcessError:
                sys.exit(f"error: The engine did not build for {platform}.")
            print(archive(folder, platform, arguments.output), flush=True)


if __name__ == "__main__":
    main()
