#!/usr/bin/python3
"""Time whole fits, the host and the kernels, and rewrite their tables in docs/speed.md."""

from __future__ import annotations

import sys
import tempfile
import traceback
from pathlib import Path

import harness
import speed_host
import speed_kernels
import speed_peers
from harness import Case, Table
from timing import INSTRUCTION_SETS, Bench

PAGE = harness.ROOT / "docs" / "speed.md"
LEAST_SPEED_UP = 1.7


def scaling(bench: Bench) -> Table:
    sizes = (1, 3, 10)
    all_runs = bench.in_turn(*(bench.fit(bench.grown_splenium(times)) for times in sizes))
    first = all_runs[0]
    rows = [
        {
            "Region": f"{times}x",
            "Voxels": f"{runs.report['voxels']:,}",
            "Blocks": f"{runs.report['blocks']:,}",
            "Time, s": runs.times,
            "Time over 1x": f"{runs.seconds / first.seconds:.2f}",
            "Peak, MB": f"{runs.megabytes:.0f}",
            "Peak over 1x": f"{runs.megabytes / first.megabytes:.2f}",
        }
        for times, runs in zip(sizes, all_runs)
    ]
    return rows, "Block fits of the Philips splenium, grown by the brain's voxels that are nearest to it."


def threads(bench: Bench) -> Table:
    rows = []
    for case in (bench.grown_splenium(1), bench.grown_splenium(3)):
        jobs = [bench.fit(case, "--threads", count) for count in "12"]
        one, two, pair = bench.in_turn(*jobs, bench.two_fits_at_once(case, "--threads", "1"))
        rows.append(
            {
                "Input": case.name,
                "One thread, s": one.times,
                "Two threads, s": two.times,
                "Speed-up": f"{one.seconds / two.seconds:.2f}",
                "At least": f"{LEAST_SPEED_UP}",
                "Met": "yes" if one.seconds / two.seconds >= LEAST_SPEED_UP else "**no**",
                "The machine's limit": f"{2 * one.seconds / pair.seconds:.2f}",
                "Same AICc": "yes" if one.report["aicc"] == two.report["aicc"] else "**no**",
            }
        )
    return rows, (
        "Block fits with `--threads 1` and `--threads 2`. The machine's limit is the speed-up of two "
        "separate one-thread fits that run at once. It is under 2 where cores share their hardware."
    )


def instructions(bench: Bench) -> Table:
    fits: list[tuple[str, Case, list[str]]] = [
        ("blocks", harness.splenium(), []),
        ("tensor", bench.brain, ["--model", "tensor", "--no-predicted"]),
        ("csd", bench.grown_splenium(3), ["--model", "csd", "--no-predicted"]),
    ]
    rows = []
    for model, case, options in fits:
        jobs = [bench.fit(case, *options, environment=switches) for switches in INSTRUCTION_SETS.values()]
        times = {f"{name}, s": runs.times for name, runs in zip(INSTRUCTION_SETS, bench.in_turn(*jobs))}
        rows.append({"Fit": f"`{model}`, {case.name}", **times})
    return rows, "The switches are `DOTNET_EnableAVX512=0` and `DOTNET_EnableAVX2=0`."


def shapes(bench: Bench) -> Table:
    fits: list[tuple[Case, list[str]]] = [
        (bench.cross60, []),
        (harness.phantom(bench.scratch, "torus"), []),
        (harness.fiber_cup(1500), []),
        (harness.fiber_cup(1500), ["--max-blocks=20"]),
        (harness.splenium(), []),
        (harness.splenium(), ["--max-blocks=120"]),
    ]
    rows = []
    for case, options in fits:
        auto, cuboid = bench.in_turn(bench.fit(case, *options), bench.fit(case, *options, "--shape=cuboid"))
        rows.append(
            {
                "Input": " ".join([case.name, *(f"`{option}`" for option in options)]),
                "Default, s": auto.times,
                "`--shape cuboid`, s": cuboid.times,
                "Time ratio": f"{auto.seconds / cuboid.seconds:.2f}",
            }
        )
    return rows, "Block fits with curved blocks allowed, and with cuboids alone."


PARTS = {
    "regions": speed_peers.regions,
    "host": speed_host.host,
    "threads": threads,
    "scaling": scaling,
    "brain": speed_peers.brain,
    "companions": speed_peers.companions,
    "instructions": instructions,
    "shapes": shapes,
    "kernels": speed_kernels.kernels,
}


def record(part: str, bench: Bench, dry_run: bool) -> bool:
    """False if the part failed, which must not cost the other parts their turn."""
    try:
        rows, method = PARTS[part](bench)
    except (Exception, SystemExit):
        traceback.print_exc()
        return False
    command = f"Measured by `tests/benchmarks/speed.py {part} --rounds {bench.rounds}`."
    harness.record(part, rows, f"{method}\n{command}", dry_run, PAGE)
    return True


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all if none is named")
    parser.add_argument("--rounds", type=int, default=1, help="runs of each program on each input")
    parser.add_argument("--tissue-slices", type=int, default=2, help="of the brain, for tissue; 0 for all")
    args = parser.parse_args()
    if not set(args.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if args.rounds < 1 or args.tissue_slices < 0:
        parser.error("--rounds must be at least 1, and --tissue-slices at least 0")
    engine = harness.prepare(args.engine)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(engine, Path(scratch), args.rounds, args.tissue_slices)
        failed = [part for part in args.parts or PARTS if not record(part, bench, args.dry_run)]
    if failed:
        sys.exit(f"These parts failed, and their tables are unchanged: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
