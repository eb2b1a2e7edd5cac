#!/usr/bin/python3
"""Time the whole `blockhead fit` process beside MRtrix3, and rewrite the speed tables of docs/results.md."""

from __future__ import annotations

import itertools
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import harness
from harness import Case, Command


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cases(scratch: Path) -> list[Case]:
    """One row of the table each."""
    return [harness.phantom(scratch, "cross60"), harness.fiber_cup(1500), harness.splenium()]


def cost(scratch: Path, *commands: Command) -> Cost:
    """Wall time of the commands in turn, and the largest resident size of any, by GNU time."""
    log = scratch / "kibibytes"
    start, peaks = time.perf_counter(), []
    for command in commands:
        harness.run(["time", "--format=%M", f"--output={log}", *command])
        peaks.append(int(log.read_text()) * 1024 / 1e6)
    return Cost(time.perf_counter() - start, max(peaks))


def mrtrix(case: Case, scratch: Path) -> list[Command]:
    """Estimates the response now, and returns the commands that are timed."""
    response, fod, tracks = scratch / "response.txt", scratch / "fod.mif", scratch / "tracks.tck"
    quiet = ["-quiet", "-force"]
    inputs: Command = ["-grad", case.grad, "-mask", case.mask, *quiet]
    harness.run(["dwi2response", "fa", case.dwi, response, *inputs, "-scratch", scratch])
    return [
        ["dwi2fod", "csd", case.dwi, response, fod, *inputs],
        ["tckgen", fod, tracks, "-seed_image", case.mask, "-mask", case.mask, "-select", "5000", *quiet],
    ]


def spread(costs: list[Cost]) -> str:
    seconds = [one.seconds for one in costs]
    return f"{median(seconds):.2f} ({min(seconds):.2f} to {max(seconds):.2f})"


def compare(engine: Path, case: Case, scratch: Path, rounds: int) -> dict[str, str]:
    peer = mrtrix(case, scratch)
    ours, theirs = [], []
    for number in range(rounds):
        with tempfile.TemporaryDirectory() as fit:
            ours.append(cost(scratch, case.fit(engine, Path(fit))))
            blocks = harness.report_of(Path(fit))["blocks"]
        theirs.append(cost(scratch, *peer))
        harness.progress(
            f"{case.name}, round {number + 1}: {ours[-1].seconds:.2f} s, {theirs[-1].seconds:.2f} s"
        )
    return {
        "Input": case.name,
        "Blocks": str(blocks),
        "Blockhead, s": spread(ours),
        "MRtrix3, s": spread(theirs),
        "Time ratio": f"{median(one.seconds for one in ours) / median(one.seconds for one in theirs):.2f}",
        "Blockhead, MB": f"{max(one.megabytes for one in ours):.0f}",
        "MRtrix3, MB": f"{max(one.megabytes for one in theirs):.0f}",
    }


def shape_row(engine: Path, case: Case, options: list[str], scratch: Path, rounds: int) -> dict[str, str]:
    costs: dict[str, list[Cost]] = {"auto": [], "cuboid": []}
    for _, shape in itertools.product(range(rounds), costs):
        with tempfile.TemporaryDirectory() as fit:
            costs[shape].append(cost(scratch, case.fit(engine, Path(fit), "--shape", shape, *options)))
    auto, cuboid = (median(one.seconds for one in runs) for runs in costs.values())
    return {
        "Input": " ".join([case.name, *(f"`{option}`" for option in options)]),
        "Default, s": spread(costs["auto"]),
        "`--shape cuboid`, s": spread(costs["cuboid"]),
        "Time ratio": f"{auto / cuboid:.2f}",
    }


def shapes(engine: Path, scratch: Path, rounds: int) -> list[dict[str, str]]:
    runs: list[tuple[Case, list[str]]] = [
        (harness.phantom(scratch, "cross60"), []),
        (harness.phantom(scratch, "torus"), []),
        (harness.fiber_cup(1500), []),
        (harness.fiber_cup(1500), ["--max-blocks=20"]),
        (harness.splenium(), []),
        (harness.splenium(), ["--max-blocks=120"]),
    ]
    return [shape_row(engine, case, options, scratch, rounds) for case, options in runs]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="runs of each program on each input")
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    engine = harness.prepare(args.engine)
    version = harness.run(["tckgen", "-version"]).split()[2]
    with tempfile.TemporaryDirectory() as folder:
        rows = [compare(engine, case, Path(folder), args.rounds) for case in cases(Path(folder))]
        shape_rows = shapes(engine, Path(folder), args.rounds)
    method = (
        f"`tests/benchmarks/speed.py --rounds {args.rounds}` runs the two programs in turn, on all cores.\n"
        "Times are the median (and range) of whole processes, reading and writing included; "
        "memory is the peak resident size.\n"
        "Blockhead is a Release build running `fit` with default options, given the mask and noise level.\n"
        f"MRtrix3 {version} runs `dwi2fod csd`, then `tckgen -select 5000`, in the same mask; "
        "its response (`dwi2response fa`) is not timed."
    )
    harness.record("speed", rows, method, args.dry_run)
    method = f"`tests/benchmarks/speed.py --rounds {args.rounds}` also times the two shapes in turn."
    harness.record("shapes", shape_rows, method, args.dry_run)


if __name__ == "__main__":
    main()
