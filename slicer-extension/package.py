#!/usr/bin/env python3
"""Makes the archives that install by dropping their folder on 3D Slicer. Needs the .NET 10 SDK."""

from __future__ import annotations

import argparse
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
PLATFORMS = ("linux-x64", "win-x64", "osx-arm64")
LICENCES = ROOT / "slicer-extension" / "licences"
# These packages carry their licence as a file, and do not name it.
LICENCES_IN_FILES = {"ILGPU": "NCSA", "ILGPU.Algorithms": "NCSA"}


def copy_module(folder: Path) -> None:
    left_out = shutil.ignore_patterns("CMakeLists.txt", "engine", "__pycache__", "*.pyi", "py.typed", ".*")
    shutil.copytree(ROOT / "slicer-extension" / "Blockhead", folder, ignore=left_out)
    shutil.copy(ROOT / "LICENSE.txt", folder)


def publish_engine(platform: str, folder: Path) -> None:
    # Python.NET loads the assemblies as files, and trimming would remove what only it calls.
    command = ["dotnet", "publish", str(ROOT / "dotnet" / "Cli"), "-c", "Release", "-o", str(folder)]
    command += ["-r", platform, "--self-contained", "-p:PublishSingleFile=false", "-p:PublishTrimmed=false"]
    subprocess.run([*command, "-p:RunAnalyzers=false", "--disable-build-servers"], check=True)


def package_folders() -> list[Path]:
    """Where the last build restored its NuGet packages."""
    assets = json.loads((ROOT / "dotnet" / "Cli" / "obj" / "project.assets.json").read_bytes())
    return [Path(folder) for folder in assets["packageFolders"]]


def write_notices(engine: Path, caches: list[Path]) -> None:
    """From the packages that the engine was really published with, so that the list cannot fall behind."""
    sections, licences = [], set()
    for key, library in sorted(
        json.loads((engine / "blockhead.deps.json").read_bytes())["libraries"].items()
    ):
        if library["type"] == "project":
            continue
        name = key.removeprefix("runtimepack.")
        [specification, *_] = [path for cache in caches for path in (cache / name.lower()).glob("*.nuspec")]
        facts = ElementTree.parse(specification)
        licence = facts.findtext(".//{*}license") or "not stated"
        if (specification.parent / licence).is_file() and name.partition("/")[0] in LICENCES_IN_FILES:
            licence = LICENCES_IN_FILES[name.partition("/")[0]]
        elif (LICENCES / f"{licence}.txt").is_file():
            licences.add(licence)
        else:
            sys.exit(f"error: The licence of {name} is {licence}. Check it, and add its text to {LICENCES}.")
        holder = facts.findtext(".//{*}copyright") or facts.findtext(".//{*}authors")
        own = [
            p for p in sorted(specification.parent.iterdir()) if re.search("(?i)^licen[cs]e|notice", p.name)
        ]
        texts = [path.read_text("utf-8", "replace") for path in own]
        sections.append("\n".join([name.replace("/", " "), f"{holder}", f"Licence: {licence}", "", *texts]))
    sections += [f"{name}\n\n{(LICENCES / f'{name}.txt').read_text('utf-8')}" for name in sorted(licences)]
    preface = "The Blockhead engine includes the software below. The licences' texts are at the end.\n"
    (engine / "THIRD-PARTY-NOTICES.txt").write_text(f"\n{'=' * 79}\n".join([preface, *sections]), "utf-8")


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
            write_notices(folder / "engine", package_folders())
            print(archive(folder, platform, arguments.output), flush=True)


if __name__ == "__main__":
    main()
