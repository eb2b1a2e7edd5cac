#!/usr/bin/python3
"""Repeat the thesis's experiments with both searches, the tensor and CSD, and rewrite docs/thesis.md."""

from __future__ import annotations

import itertools
import json
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import harness
from accuracy import CURVES
from harness import Case
from tissue_values import CUBOIDS, all_recovered, read_blocks

PAGE = harness.ROOT / "docs" / "thesis.md"
SETTINGS = list(itertools.product((1000, 3000), (14.5, 29.0)))

# The thesis's Table 3.1, in the order of SETTINGS: curves, first and last blocks, thousands of iterations.
PUBLISHED = {
    "single": [(128, 756, 1, 5), (126, 742, 1, 4), (125, 752, 1, 6), (129, 769, 1, 6)],
    "cross90": [(115, 870, 7, 22), (126, 897, 2, 25), (125, 929, 2, 9), (133, 941, 3, 19)],
    "cross60": [(186, 1396, 4, 20), (198, 1459, 2, 19), (130, 935, 2, 7), (185, 1345, 2, 14)],
    "cross30": [(99, 725, 3, 10), (106, 774, 2, 25), (105, 763, 2, 19), (112, 802, 2, 18)],
    "cross3": [(121, 757, 4, 10), (136, 817, 3, 20), (121, 777, 3, 21), (135, 853, 4, 27)],
    "cylinder": [(306, 2130, 41, 50), (311, 2161, 29, 50), (317, 2193, 20, 50), (318, 2170, 20, 50)],
    "horseshoe": [(57, 735, 30, 50), (60, 752, 13, 50), (62, 761, 22, 50), (65, 803, 3, 10)],
    "torus": [(33, 2507, 54, 50), (36, 2515, 42, 50), (38, 2624, 46, 50), (51, 2548, 19, 50)],
}
PUBLISHED_FIBER_CUP_GAIN = {1500: "-6,500,000", 2000: "-3,100,000"}
METHODS: dict[str, list[str]] = {
    "thesis": ["--search", "thesis"],
    "fast": [],
    "csd": ["--model", "csd", "--lmax", "6"],
}


@dataclass(frozen=True)
class Outcome:
    report: Any
    recovered: bool
    seconds: float

    @property
    def gain(self) -> float:
        return float(self.report["tensorAicc"] - self.report["aicc"])

    @property
    def iterations(self) -> int:
        return int(self.report["choices"]["iterations"])

    @property
    def rate(self) -> float:
        return self.iterations / self.seconds

    @property
    def blocks(self) -> str:
        return f"{self.report['blocks']}{' ✓' * self.recovered}"


Outcomes = dict[str, Outcome]


def fit_all(engine: Path, case: Case, truths: list[Any]) -> Outcomes:
    outcomes = {}
    for method, options in METHODS.items():
        with tempfile.TemporaryDirectory() as folder:
            fit = Path(folder)
            seconds = harness.user_seconds(
                case.fit(engine, fit, "--no-predicted", "--threads", "1", *options)
            )
            recovered = bool(truths) and method != "csd" and all_recovered(read_blocks(fit), truths)
            outcomes[method] = Outcome(harness.report_of(fit), recovered, seconds)
    return outcomes


def fit_phantom(engine: Path, name: str, b: int, sigma: float, seed: int) -> Outcomes:
    harness.progress(f"{name}, b={b}, sigma {sigma}")
    with tempfile.TemporaryDirectory() as scratch:
        case = harness.phantom(Path(scratch), name, b, sigma, seed)
        return fit_all(engine, case, json.loads((case.dwi.parent / "truth.json").read_text())["blocks"])


def gains(outcomes: Outcomes) -> dict[str, str]:
    names = {"thesis": "thesis search", "fast": "fast search", "csd": "CSD"}
    return {f"Gain, {names[method]}": f"{outcome.gain:+,.0f}" for method, outcome in outcomes.items()}


def phantom_row(name: str, b: int, sigma: float, outcomes: Outcomes) -> dict[str, str]:
    curves, first, last, thousands = PUBLISHED[name][SETTINGS.index((b, sigma))]
    ours = outcomes["thesis"]
    return {
        "Phantom, b, sigma": f"`{name}`, {b}, {sigma:g}",
        "Curves": f"{ours.report['choices']['curves']} ({curves})",
        "First blocks": f"{ours.report['choices']['startingBlocks']} ({first})",
        "Iterations, thousands": f"{ours.iterations / 1000:.0f} ({thousands})",
        "Last blocks": f"{ours.blocks} ({last})",
        "Fast search's blocks": outcomes["fast"].blocks,
        **gains(outcomes),
    }


def fiber_cup_row(b: int, outcomes: Outcomes) -> dict[str, str]:
    ours = outcomes["thesis"]
    return {
        "b": str(b),
        "First blocks": ours.report["choices"]["startingBlocks"],
        "Iterations": f"{ours.iterations:,}",
        "Last blocks": ours.blocks,
        "Fast search's blocks": outcomes["fast"].blocks,
        "Gain, as published": PUBLISHED_FIBER_CUP_GAIN[b],
        **gains(outcomes),
    }


def summary(results: list[tuple[str, Outcomes]]) -> list[dict[str, str]]:
    headings = ("Method", "True number of blocks", "Recovered", "Beat the tensor", "Seconds a fit")
    rows = [("The thesis, as published", "14/20", "8/20", "16/32", "about 4,000 to 50,000")]
    for method, label in (("thesis", "`--search thesis`"), ("fast", "`--search fast`"), ("csd", "CSD")):
        every = [outcomes[method] for _, outcomes in results]
        cuboids = [(name, outcomes[method]) for name, outcomes in results if name in CUBOIDS]
        counted = sum(
            one.report["blocks"] == {"single": 1, "cross3": 3}.get(name, 2) for name, one in cuboids
        )
        found = sum(one.recovered for _, one in cuboids)
        shares = [f"{count}/{len(cuboids)}" if method != "csd" else "-" for count in (counted, found)]
        seconds = [one.seconds for one in every]
        beaten = f"{sum(one.gain > 0 for one in every)}/{len(every)}"
        rows.append((label, shares[0], shares[1], beaten, f"{min(seconds):.1f} to {max(seconds):.1f}"))
    return [dict(zip(headings, row)) for row in rows]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--seed", type=int, default=1, help="the pose of the phantoms")
    args = parser.parse_args()
    engine = harness.prepare(args.engine)
    runs = [(name, b, sigma) for name in CUBOIDS + CURVES for b, sigma in SETTINGS]
    with ProcessPoolExecutor() as pool:
        on_cups = [pool.submit(fit_all, engine, harness.fiber_cup(b), []) for b in PUBLISHED_FIBER_CUP_GAIN]
        on_phantoms = [pool.submit(fit_phantom, engine, *run, args.seed) for run in runs]
    cups, phantoms = ([job.result() for job in jobs] for jobs in (on_cups, on_phantoms))

    rates = [outcomes["thesis"].rate for outcomes in phantoms]
    method = (
        f"`tests/benchmarks/thesis.py --seed {args.seed}` runs every fit on one core, given the mask and "
        "noise level. Recovered means the true number of blocks, each within 3 degrees, 1 mm, 10% in volume, "
        "0.05 in FA and 10% in MD; the thesis states no limits.\n"
        f"Our thesis search made {min(rates):,.0f} to {max(rates):,.0f} iterations a second "
        f"(median {median(rates):,.0f}). The thesis made about one, on its own hardware. "
        "Our seconds are the user time of the whole process."
    )
    totals = summary([(run[0], outcomes) for run, outcomes in zip(runs, phantoms)])
    harness.record("summary", totals, method, args.dry_run, PAGE)
    method = (
        "The thesis's figures are in brackets, and ✓ marks a recovered phantom. "
        "A gain is the Rician tensor's AICc less the fit's, so the tensor's own is zero. "
        "CSD has the thesis's 28 coefficients a voxel, which is `--lmax 6`."
    )
    rows = [phantom_row(*run, outcomes) for run, outcomes in zip(runs, phantoms)]
    harness.record("phantoms", rows, method, args.dry_run, PAGE)
    method = (
        "We fit the first of the two repeats, with sigma 8.4. The thesis fitted both, from 907 blocks at "
        "b=1500, in its own mask and against a tensor that was not a Rician fit."
    )
    rows = [fiber_cup_row(b, outcomes) for b, outcomes in zip(PUBLISHED_FIBER_CUP_GAIN, cups)]
    harness.record("cup", rows, method, args.dry_run, PAGE)


if __name__ == "__main__":
    main()
