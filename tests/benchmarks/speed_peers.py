"""The parts of the speed benchmark that time Blockhead beside MRtrix3."""

from __future__ import annotations

import harness
from harness import Case, Table
from timing import Bench, Job

MOST_MEGABYTES = 2000


def row(bench: Bench, model: str, case: Case, ours: Job, peer: Job, limit: float) -> dict[str, str]:
    fits, peers = bench.in_turn(ours, peer)
    ratio, report = fits.seconds / peers.seconds, fits.report
    gain = report["aiccGain"] or 0
    pays = model != "`blocks`" or case != bench.brain or (gain > 0 and fits.megabytes < MOST_MEGABYTES)
    return {
        "Fit": f"{model}, {case.name}",
        "Voxels": f"{report['voxels']:,}",
        "Blocks": f"{report['blocks']:,}" if report["blocks"] else "-",
        "AICc gain": f"{gain:+,.0f}" if gain else "-",
        "Blockhead, s": fits.times,
        "MRtrix3, s": peers.times,
        "Ratio": f"{ratio:.2f}",
        "Limit": f"{limit:g}",
        "Met": "yes" if ratio <= limit and pays else "**no**",
        "Blockhead, MB": f"{fits.megabytes:.0f}",
        "MRtrix3, MB": f"{peers.megabytes:.0f}",
    }


def brain_row(bench: Bench, model: str, case: Case, peer: Job, limit: float) -> dict[str, str]:
    return row(bench, f"`{model}`", case, bench.fit(case, "--model", model, "--no-predicted"), peer, limit)


def mrtrix() -> str:
    return f"MRtrix3 {harness.run(['tckgen', '-version']).split()[2]}"


def regions(bench: Bench) -> Table:
    limits = [(bench.cross60, 0.25), (harness.fiber_cup(1500), 0.5), (harness.splenium(), 1)]
    rows = [
        row(bench, "`blocks`", case, bench.fit(case), bench.csd_and_tracks(case), limit)
        for case, limit in limits
    ]
    return rows, f"{mrtrix()} runs `dwi2fod csd`, then `tckgen -select 5000`, in the same mask."


def brain(bench: Bench) -> Table:
    case = bench.brain
    estimating = bench.fit(case, "--model", "tensor", "--no-predicted", give_sigma=False)
    rows = [
        brain_row(bench, "blocks", case, bench.csd(case), 8),
        brain_row(bench, "csd", case, bench.csd(case), 0.33),
        brain_row(bench, "tensor", case, bench.tensor(case), 1.5),
        row(bench, "`tensor` without `--sigma`", case, estimating, bench.tensor(case), 1.5),
    ]
    return rows, (
        f"Blockhead runs with `--no-predicted`. {mrtrix()} runs `dwi2fod csd`, or for the tensor "
        "`dwi2tensor` and `tensor2metric -fa -vector`, from the same `.nii.gz` to uncompressed files.\n"
        f"The block fit must also have an AICc gain above zero and stay under {MOST_MEGABYTES} MB."
    )


def companions(bench: Bench) -> Table:
    part = bench.brain_slices(bench.tissue_slices) if bench.tissue_slices else bench.brain
    limits = [("sticks", bench.brain, 1), ("sticks-em", bench.brain, 3), ("tissue", part, 25)]
    rows = [
        brain_row(bench, model, case, bench.csd(case, response_of=bench.brain), limit)
        for model, case, limit in limits
    ]
    return rows, (
        f"Blockhead runs with `--no-predicted`. {mrtrix()} runs `dwi2fod csd` in the same voxels.\n"
        "`--tissue-slices 0` times `tissue` on the whole brain."
    )
