#!/usr/bin/env python3
"""Assembles every kernel's PTX with NVIDIA's ptxas, and records its registers and spills in docs/gpu.md."""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import ROOT, progress, record, run

ARCHITECTURES = ("sm_70", "sm_86")


def write_ptx(folder: Path, build: bool) -> list[Path]:
    """The test that compiles the registry's kernels leaves their PTX where this variable says."""
    os.environ["BLOCKHEAD_PTX_FOLDER"] = str(folder)
    progress("Compiling the kernels")
    project = ["--project", str(ROOT / "tests" / "Engine.Tests"), "-c", "Release"]
    run(["dotnet", "run", *project, *([] if build else ["--no-build"]), "--", "-class", "*.PtxTests"])
    return sorted(folder.glob("*.ptx")) or sys.exit("The tests wrote no PTX.")


def assemble(ptxas: str, ptx: Path, architecture: str) -> str:
    """What ptxas says of the kernel. Invalid PTX ends the run."""
    command = [ptxas, "--verbose", "--gpu-name", architecture, "-o", str(ptx.with_suffix(".cubin")), str(ptx)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"ptxas refused {ptx.stem} for {architecture}:\n{done.stderr}")
    return done.stdout + done.stderr


def row(ptxas: str, ptx: Path) -> dict[str, str]:
    logs = [assemble(ptxas, ptx, architecture) for architecture in ARCHITECTURES]

    def figure(words: str) -> str:
        counts = [re.findall(rf"(\d+) {words}", log) or sys.exit(f"No '{words}' in:\n{log}") for log in logs]
        return " / ".join(str(sum(map(int, found))) for found in counts)

    return {
        "Kernel": f"`{ptx.stem}`",
        "Registers": figure("registers"),
        "Stack, bytes": figure("bytes stack frame"),
        "Spill stores, bytes": figure("bytes spill stores"),
        "Spill loads, bytes": figure("bytes spill loads"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ptxas", default="ptxas", help="the program; by default it is looked for on PATH")
    parser.add_argument("--no-build", action="store_true", help="use the last Release build of the tests")
    parser.add_argument("--dry-run", action="store_true", help="print the table and leave the docs alone")
    arguments = parser.parse_args()
    ptxas = shutil.which(arguments.ptxas) or sys.exit(f"{arguments.ptxas} was not found; see docs/gpu.md.")
    release = run([ptxas, "--version"]).partition("release ")[2].partition(",")[0]
    with tempfile.TemporaryDirectory() as scratch:
        rows = [row(ptxas, ptx) for ptx in write_ptx(Path(scratch), build=not arguments.no_build)]
    method = f"ptxas {release} accepted every kernel. Figures are per thread, as {' / '.join(ARCHITECTURES)}."
    record("ptx", rows, method, arguments.dry_run, ROOT / "docs" / "gpu.md")


if __name__ == "__main__":
    main()
