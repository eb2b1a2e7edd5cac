"""How well blocks in tissue recover the truth, and whether their standard errors are of the right size."""

from __future__ import annotations

import csv
import itertools
import json
import math
import tempfile
from pathlib import Path
from statistics import fmean
from typing import Any

import harness

CUBOIDS = ("single", "cross90", "cross60", "cross30", "cross3")

Row = dict[str, float]


def read_blocks(fit: Path) -> list[Row]:
    """A value that the data do not determine is NaN, which passes no comparison."""
    with (fit / "blocks.csv").open(newline="") as stream:
        return [{name: float(cell or "nan") for name, cell in row.items()} for row in csv.DictReader(stream)]


def alignment(block: Row, truth: Any) -> float:
    return abs(math.fsum(block[f"fibre_{axis}"] * along for axis, along in zip("ras", truth["axes"][0])))


def is_recovered(block: Row, truth: Any) -> bool:
    return bool(
        alignment(block, truth) >= math.cos(math.radians(3))
        and math.dist([block[f"center_{axis}"] for axis in "ras"], truth["center"]) <= 1
        and abs(block["volume"] / math.prod(truth["size"]) - 1) <= 0.1
        and abs(block["fa"] - truth["fa"]) <= 0.05
        and abs(block["md"] / truth["md"] - 1) <= 0.1
    )


def match(blocks: list[Row], truth: Any) -> Row:
    """The largest block that runs the true one's way, or else the nearest in direction."""
    return max(blocks, key=lambda block: (min(alignment(block, truth), 0.99), block["volume"]))


def all_recovered(blocks: list[Row], truths: list[Any]) -> bool:
    return len(blocks) == len(truths) and all(is_recovered(match(blocks, truth), truth) for truth in truths)


def seed_row(engine: Path, seed: int) -> dict[str, str]:
    harness.progress(f"Cuboid phantoms in tissue, seed {seed}")
    recovered: list[bool] = []
    pairs: list[tuple[Row, Any]] = []
    for name, b, sigma in itertools.product(CUBOIDS, (1000, 3000), (14.5, 29.0)):
        with tempfile.TemporaryDirectory() as scratch:
            case = harness.phantom(Path(scratch), name, b, sigma, seed, tissue=True)
            harness.run(case.fit(engine, Path(scratch) / "fit", "--no-predicted"))
            blocks = read_blocks(Path(scratch) / "fit")
            truths = json.loads((case.dwi.parent / "truth.json").read_text())["blocks"]
        recovered.append(all_recovered(blocks, truths))
        pairs += [(match(blocks, truth), truth) for truth in truths]

    row = {"Seed": str(seed), "Recovered": f"{sum(recovered)}/{len(recovered)}"}
    for value in ("fa", "md"):
        known = [(block, truth) for block, truth in pairs if not math.isnan(block[value])]
        scores = [(block[value] - truth[value]) / block[f"{value}_error"] for block, truth in known]
        row[f"{value.upper()} covered"] = f"{sum(abs(score) <= 1.96 for score in scores)}/{len(pairs)}"
        row[f"{value.upper()} spread"] = f"{math.sqrt(fmean(z * z for z in scores)):.2f}" if scores else "-"
    return row


def table(engine: Path, seeds: int) -> tuple[list[dict[str, str]], str]:
    return [seed_row(engine, seed) for seed in range(1, seeds + 1)], (
        "`tests/benchmarks/accuracy.py tissue` fits the five cuboid phantoms in grey matter under a gain, "
        "at b=1000 and 3000 and sigma 14.5 and 29.\n"
        "Recovered means the true number of blocks, each within 3 degrees, 1 mm, 10% in volume, "
        "0.05 in FA and 10% in MD.\n"
        "A true block is covered when it lies within 1.96 standard errors of the fitted one; "
        "a flagged value counts as a miss.\n"
        "The spread is the root mean square miss in standard errors, and should be near 1."
    )
