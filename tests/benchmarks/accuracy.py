#!/usr/bin/python3
"""Measure accuracy with the independent generator and scorer, and rewrite its tables in docs/results.md."""

from __future__ import annotations

import itertools
import json
import re
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any, Callable, Iterable

import fascicles
import harness
import tissue_values
from harness import Case, Table
from tissue_values import CUBOIDS

CURVES = ("cylinder", "horseshoe", "torus")


def real_scans() -> list[Case]:
    return [harness.fiber_cup(1500), harness.fiber_cup(2000), harness.splenium()]


def recovery_row(engine: Path, seed: int) -> dict[str, str]:
    harness.progress(f"Phantoms, seed {seed}")
    output = harness.reference("thesis_table.py", engine, "--seed", str(seed))
    totals = re.search(r"recovered (\S+), beat the tensor (\S+),", output)
    if not totals:
        sys.exit(f"thesis_table.py printed no totals:\n{output}")

    def worst(figure: str) -> str:
        values = [float(value) for value in re.findall(rf"\b{figure}=(\S+)", output)]
        return f"{max(values):.3g}" if values else "-"

    def most_blocks(name: str) -> str:
        return str(max(int(count) for count in re.findall(rf"^{name} .*\bblocks=(\d+)", output, re.M)))

    return {
        "Seed": str(seed),
        "Recovered": totals[1],
        "Beat the tensor": totals[2],
        "Worst fibre angle, degrees": worst("angleError"),
        "Worst centre, mm": worst("centerError"),
        "Worst relative volume": worst("volumeError"),
        f"Most blocks: {', '.join(CURVES)}": ", ".join(map(most_blocks, CURVES)),
    }


def phantoms(engine: Path, seeds: int) -> Table:
    return [recovery_row(engine, seed) for seed in range(1, seeds + 1)], (
        "`tests/benchmarks/accuracy.py phantoms` fits the eight phantoms in air, at b=1000 and 3000 and "
        "sigma 14.5 and 29, with default options and the mask and noise level given.\n"
        "One of the five cuboid phantoms is recovered when the scorer finds the true number of blocks, "
        "each within its limits of place, direction, volume, FA and MD."
    )


def scan_row(engine: Path, case: Case, *budget: str) -> dict[str, str]:
    harness.progress(case.name)
    options = [f"--dwi={case.dwi}", f"--grad={case.grad}", f"--mask={case.mask}", f"--sigma={case.sigma}"]
    options += [f"--repeat={case.repeat}"] if case.repeat else []
    with tempfile.TemporaryDirectory() as fit:
        harness.run(case.fit(engine, Path(fit), *budget))
        score = json.loads(harness.reference("score.py", fit, *options))
    return {
        "Scan": " ".join([case.name, *(f"`{option}`" for option in budget)]),
        "Sigma": f"{case.sigma:g}",
        "Blocks": str(score.get("blocks", "-")),
        "k": f"{score['k']:,}",
        "AICc gain": f"{score['aiccGain']:+,.0f}",
        "Repeat gain": f"{score['repeatGain']:+,.0f}" if case.repeat else "-",
        "Relative error of reported AICc": f"{abs(score['reportedAiccError'] / score['aicc']):.0e}",
    }


def scans(engine: Path, _: int) -> Table:
    rows = [scan_row(engine, case) for case in real_scans()]
    rows.append(scan_row(engine, harness.fiber_cup(1500), "--max-blocks=20"))
    rows.append(scan_row(engine, harness.splenium(), "--max-blocks=120"))
    return rows, (
        "`tests/benchmarks/accuracy.py scans` fits with default options and the mask and noise level given.\n"
        "Gains are over the scorer's own Rician tensor, and higher is better. "
        "The repeat gain is in log-likelihood, on a second acquisition that neither fit saw."
    )


def estimate(engine: Path, case: Case) -> Any:
    """Every model gets the same estimate, and the tensor is the quickest."""
    with tempfile.TemporaryDirectory() as fit:
        harness.run(case.fit(engine, Path(fit), "--model", "tensor", "--no-predicted", give_sigma=False))
        return harness.report_of(Path(fit))


def noise_row(engine: Path, name: str, cases: Iterable[Case]) -> dict[str, str]:
    harness.progress(f"Noise: {name}")
    reports = [(estimate(engine, case), case.sigma) for case in cases]
    errors = [report["sigma"] / sigma - 1 for report, sigma in reports]
    return {
        "Input": name,
        "Scans": str(len(reports)),
        "Estimated from": ", ".join(sorted({report["sigmaSource"] for report, _ in reports})),
        "Median error": f"{median(errors):+.1%}",
        "Worst error": f"{max(errors, key=abs):+.1%}",
    }


def noise(engine: Path, _: int) -> Table:
    settings = list(enumerate(itertools.product(CUBOIDS + CURVES, (1000, 3000), (14.5, 29.0)), start=1))
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for medium in ("air", "tissue"):
            # Lazily, since phantoms of one name share a folder.
            cases = (
                harness.phantom(Path(scratch), name, b, sigma, seed, tissue=medium == "tissue")
                for seed, (name, b, sigma) in settings
            )
            rows.append(noise_row(engine, f"Phantoms in {medium}", cases))
    rows += [noise_row(engine, f"{case.name}, against {case.sigma:g}", [case]) for case in real_scans()]
    return rows, (
        "`tests/benchmarks/accuracy.py noise` gives the mask and no noise level. "
        "The eight phantoms are made at b=1000 and 3000 and sigma 14.5 and 29, each with its own seed.\n"
        "A real scan has no true level: it is set against the one that its scores are computed with."
    )


TABLES: dict[str, Callable[[Path, int], Table]] = {
    "phantoms": phantoms,
    "tissue": tissue_values.table,
    "scans": scans,
    "connections": fascicles.connections,
    "repeatability": fascicles.repeatability,
    "noise": noise,
}


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; all if none is named")
    parser.add_argument("--seeds", type=int, default=5, help="poses of each cuboid phantom")
    args = parser.parse_args()
    if args.seeds < 1 or not set(args.tables) <= set(TABLES):
        parser.error(f"--seeds must be at least 1, and the tables are {', '.join(TABLES)}")
    engine = harness.prepare(args.engine)
    for name in args.tables or TABLES:
        rows, method = TABLES[name](engine, args.seeds)
        harness.record(name, rows, method, args.dry_run)


if __name__ == "__main__":
    main()
