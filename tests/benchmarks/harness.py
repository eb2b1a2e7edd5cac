"""What the benchmarks share: the engine under test, the inputs, and their tables in the docs."""

from __future__ import annotations

import argparse
import json
import os
import platform
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Sequence, Union

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "docs" / "results.md"
SHARED = Path(os.environ.get("BLOCKHEAD_SHARED") or ROOT.parent / "shared").resolve()

Command = Sequence[Union[str, Path]]

# Rows by heading, and how they were measured.
Table = tuple[Sequence[dict[str, str]], str]


@dataclass(frozen=True)
class Case:
    """A scan with its region and noise level. The table is MRtrix's, in world axes."""

    name: str
    dwi: Path
    grad: Path
    mask: Path
    sigma: float
    repeat: Path | None = None

    def fit(self, engine: Path, folder: Path, *options: str, give_sigma: bool = True) -> Command:
        sigma = ["--sigma", str(self.sigma)] if give_sigma else []
        inputs: Command = [self.dwi, "--grad", self.grad, "--mask", self.mask]
        return [engine, "fit", *inputs, "-o", folder, *sigma, *options]


def fiber_cup(b: int) -> Case:
    folder = SHARED / "data" / "fibercup"
    first, second = (folder / f"acq-{repeat}_b-{b}.nii.gz" for repeat in (1, 2))
    return Case(f"Fiber Cup, b={b}", first, folder / f"derived_b-{b}.b", folder / "wm.nii.gz", 8.4, second)


def splenium() -> Case:
    folder = SHARED / "data" / "philips_b1000"
    return Case("Philips splenium", folder / "dwi.nii.gz", folder / "dwi.b", folder / "splenium.nii.gz", 7600)


def phantom(
    scratch: Path, name: str, b: int = 1000, sigma: float = 14.5, seed: int = 1, tissue: bool = False
) -> Case:
    """One of the independent generator's phantoms, written into a folder of the scratch folder."""
    folder = scratch / name
    options = ["--b", str(b), "--sigma", str(sigma), "--seed", str(seed)] + ["--tissue"] * tissue
    reference("phantoms.py", name, folder, *options)
    x, y, z = (map(float, line.split()) for line in (folder / "dwi.bvec").read_text().splitlines())
    # The grid is right-handed and unrotated, so FSL's axes are the world's with x negated.
    rows = zip((-value for value in x), y, z, (folder / "dwi.bval").read_text().split())
    (folder / "dwi.b").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    return Case(f"`{name}` phantom", folder / "dwi.nii", folder / "dwi.b", folder / "mask.nii", sigma)


def run(command: Command) -> str:
    """A command's standard output. A failure ends the benchmark, and shows what the command said."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, capture_output=True, text=True)
    except FileNotFoundError:
        sys.exit(f"{words[0]} is not installed.")
    if done.returncode:
        sys.exit(f"{' '.join(words)} failed with status {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def user_seconds(command: Command) -> float:
    """The processor time of a command's own code. This process must run nothing else meanwhile."""
    before = os.times().children_user
    run(command)
    return os.times().children_user - before


def reference(script: str, *arguments: str | Path) -> str:
    return run([sys.executable, "-B", SHARED / "reference" / script, *arguments])


def report_of(fit: Path) -> Any:
    return json.loads((fit / "report.json").read_text())


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--engine", type=Path, help="a published blockhead; otherwise one is published now")
    options.add_argument("--dry-run", action="store_true", help="print the tables and leave the docs alone")
    return options


def prepare(engine: Path | None) -> Path:
    """Checks for the inputs, and returns the engine to measure."""
    if not ((SHARED / "data").is_dir() and (SHARED / "reference").is_dir()):
        sys.exit("Set BLOCKHEAD_SHARED to the folder that holds data/ and reference/.")
    if engine:
        return engine.resolve()
    folder = ROOT / "artifacts" / "engine"
    progress("Publishing a Release build")
    run(["dotnet", "publish", ROOT / "dotnet" / "Cli", "-c", "Release", "-o", folder])
    return folder / "blockhead"


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores, {platform.system()}"


def table(rows: Sequence[dict[str, str]]) -> str:
    """Markdown, with the first row's keys as headings."""
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def with_section(page: str, name: str, text: str) -> str:
    """The page with new text between a section's markers. A section that it lacks is added at the end."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    if begin not in page and end not in page:
        page = f"{page.rstrip()}\n\n## {name.capitalize()}\n\n{begin}\n{end}\n"
    before, found_begin, rest = page.partition(begin)
    _, found_end, after = rest.partition(end)
    if not (found_begin and found_end):
        sys.exit(f"The page must have {begin} and then {end}.")
    return f"{before}{begin}\n{text}\n{end}{after}"


def record(
    name: str, rows: Sequence[dict[str, str]], method: str, dry_run: bool, page: Path = RESULTS
) -> None:
    record_all(name, [(rows, method)], dry_run, page)


def record_all(name: str, tables: Iterable[Table], dry_run: bool, page: Path) -> None:
    text = "\n\n".join(f"{table(rows)}\n\n{method}" for rows, method in tables) + f"\nHardware: {hardware()}."
    print(f"{text}\n", flush=True)
    if not dry_run:
        before = page.read_text(encoding="utf-8") if page.exists() else f"# {page.stem.capitalize()}\n"
        page.write_text(with_section(before, name, text), encoding="utf-8")
