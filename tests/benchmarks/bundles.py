"""Named bundles on real heads, beside a peer made of MRtrix3: repeats, anatomy, a mass, damage and cost."""

from __future__ import annotations

import csv
import json
import tempfile
from pathlib import Path
from typing import Any, Callable

import harness
import nibabel as nib
import numpy as np
from harness import Command, Table
from scipy import ndimage
from timing import Bench, job

PAGE = harness.ROOT / "docs" / "bundles.md"
DATA, PEER = harness.SHARED / "data", harness.SHARED / "reference" / "bundles_peer.py"
MODEL: Command = ["--model", "bundles", "--atlas", DATA / "atlas_hcp1065"]
PHILIPS = DATA / "philips_b1000" / "dwi.nii.gz"
REPEATS = {
    "Prisma": [DATA / f"prisma_b2000/{name}.nii.gz" for name in ("ortho", "oblique", "pitch", "roll", "yaw")],
    "Toshiba": [DATA / f"toshiba_b1500/{name}.nii.gz" for name in ("ortho", "oblique", "tilted")],
}
BALL_MM = 5
HCP_SHAPE, HCP_MM, HCP_VOLUMES = (145, 174, 145), 1.25, 288


def programs(bench: Bench, with_peer: bool) -> dict[str, Path]:
    return {"Blockhead": bench.engine, **({"Peer": PEER} if with_peer else {})}


def check(bench: Bench, program: Path, name: str, *scans: Path, seed: int = 1) -> Any:
    harness.progress(f"{program.name}: {name} on {scans[0].parent.name}")
    options: Command = ["--keep", bench.scratch / "kept", "--seed", str(seed)]
    return json.loads(harness.reference("bundles.py", program, name, *scans, *options))


def repeats(bench: Bench, with_peer: bool) -> Table:
    rows = []
    for head, scans in REPEATS.items():
        for who, program in programs(bench, with_peer).items():
            found = check(bench, program, "repeat", *scans)
            spreads = {
                f"{title}, %": f"{found[value + 'Median']:.2f} ({found[value + 'Worst']:.1f})"
                for title, value in (("FA", "fa"), ("MD", "md"), ("Density", "density"), ("Volume", "volume"))
            }
            dice = f"{found['diceMedian']:.3f} ({found['diceWorst']:.2f})"
            rows.append({"Scans": f"{len(scans)} {head}", "By": who, **spreads, "Dice": dice})
    return rows, (
        "One head scanned at several slice angles. The median coefficient of variation of 23 bundles, "
        "with the worst in brackets; Dice is with the first scan after a rigid alignment."
    )


def anatomy(bench: Bench, _: bool) -> Table:
    rows = []
    for head, scan in {"Philips": PHILIPS, **{name: scans[0] for name, scans in REPEATS.items()}}.items():
        found = check(bench, bench.engine, "anatomy", scan)
        rows.append({
            "Head": head,
            "Angle, degrees": f"{found['angle']:.1f}",
            "The peer's": f"{found['peerAngle']:.1f}",
            "Ratio": f"{found['angle'] / found['peerAngle']:.2f}",
            "Dice with the peer": f"{found['peerDiceMedian']:.2f} ({found['peerDiceWorst']:.2f})",
        })
    return rows, "The median angle between a bundle's lines and the tensor, where FA is over 0.45."


def changes(bench: Bench, with_peer: bool) -> Table:
    def listed(values: list[float], digits: int) -> str:
        return ", ".join(f"{value:.{digits}f}" for value in values)

    rows = []
    for who, program in programs(bench, with_peer).items():
        pushed = [check(bench, program, "displace", PHILIPS, seed=seed) for seed in (1, 2, 3)]
        hurt = check(bench, program, "damage", PHILIPS)
        rows.append({
            "By": who,
            "Dice beside a mass": listed([one["dice"] for one in pushed], 3),
            "Mass claimed, %": listed([100 * one["shareOfMassClaimed"] for one in pushed], 1),
            "Damaged: density, %": listed(hurt["densityOwn"], 0),
            "FA, %": listed(hurt["faOwn"], 0),
            "Crossing: density, %": listed(hurt["densityCrossing"], 1),
            "FA there, %": listed(hurt["faCrossing"], 1),
        })
    return rows, (
        "Simulated in the Philips head. A mass of radius 12 mm pushes tissue by up to 8 mm, at three places; "
        "Dice is with the bundles pushed alike.\nThen the callosal body and an arcuate each lose 30% of "
        "their fibres' signal; the cingula and a corticospinal tract cross them."
    )


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def through_ball(bench: Bench, _: bool) -> Table:
    def values(scan: Path) -> dict[str, str]:
        fit = bench.scratch / "ball"
        command: Command = [bench.engine, "fit", scan, "--no-predicted", "--force", "-o", fit]
        harness.run([*command, *MODEL, "--bundles", "CC_MAJOR"])
        middle = read_rows(fit / "profiles.csv")[50]
        ball = ",".join([*(middle[axis] for axis in "ras"), str(BALL_MM)])
        harness.run([*command, "--model", "bundles", f"--through={ball}"])
        return read_rows(fit / "bundles.csv")[0]

    rows = []
    for head, scans in REPEATS.items():
        found, row = [values(scan) for scan in scans], {"Scans": f"{len(scans)} {head}"}
        for title in ("FA", "MD", "Density", "Volume"):
            column = np.array([float(one[title.lower()]) for one in found])
            row[f"{title}, %"] = f"{100 * column.std(ddof=1) / column.mean():.1f}"
        rows.append(row)
    return rows, (
        f"Coefficients of variation of the bundle `--through` a ball of radius {BALL_MM} mm in the splenium, "
        "centred on each scan's middle node of `CC_MAJOR`."
    )


def write_large_scan(folder: Path) -> Command:
    """The Philips head on the Human Connectome Project's grid, its volumes repeated with fresh noise."""
    image, table = nib.load(PHILIPS), np.loadtxt(PHILIPS.with_name("dwi.b"))
    brain = np.argwhere(np.asarray(nib.load(PHILIPS.with_name("brain.nii.gz")).dataobj))
    center = nib.affines.apply_affine(image.affine, brain.mean(0))
    affine = nib.affines.from_matvec(HCP_MM * np.eye(3), center - HCP_MM * np.array(HCP_SHAPE) / 2)
    back, samples = np.linalg.inv(image.affine) @ affine, image.get_fdata(dtype=np.float32)
    fine = [ndimage.affine_transform(one, back, 0, HCP_SHAPE, order=1) for one in np.moveaxis(samples, 3, 0)]
    chosen, sigma = np.arange(HCP_VOLUMES) % len(table), harness.splenium().sigma
    np.savetxt(folder / "large.b", table[chosen])
    header, random = nib.Nifti1Header(), np.random.default_rng(1)
    header.set_data_shape((*HCP_SHAPE, HCP_VOLUMES))
    header.set_sform(affine, code=1)
    with (folder / "large.nii").open("wb") as stream:
        header.write_to(stream)
        for volume in chosen:
            real, imaginary = sigma * random.standard_normal((2, *HCP_SHAPE), np.float32)
            stream.write(np.hypot(fine[volume] + real, imaginary).astype("f4").tobytes("F"))
    return [folder / "large.nii", "--grad", folder / "large.b"]


def cost(bench: Bench, _: bool) -> Table:
    def fit(*inputs: str | Path) -> Command:
        return [bench.engine, "fit", *inputs, *MODEL, "-o", bench.scratch / "fit"]

    peer_folder = bench.scratch / "peer"
    peer = job(["rm", "-rf", peer_folder], [PEER, "fit", PHILIPS, *MODEL, "-o", peer_folder])
    cases = {
        "Philips": fit(PHILIPS),
        "Philips, `--no-predicted`": fit(PHILIPS, "--no-predicted"),
        "Philips, `--no-predicted --bundles all`": fit(PHILIPS, "--no-predicted", "--bundles", "all"),
        "HCP's size, `--no-predicted`": fit(*write_large_scan(bench.scratch), "--no-predicted"),
    }
    of_peer, *ours = bench.in_turn(peer, *map(job, cases.values()))
    rows = [
        {
            "Fit": name,
            "Seconds": runs.times,
            "Over the peer's": f"{runs.seconds / of_peer.seconds:.3f}" if name.startswith("Philips") else "",
            "Peak memory, GB": f"{runs.megabytes / 1000:.2f}",
        }
        for name, runs in {**dict(zip(cases, ours)), "Philips, the peer": of_peer}.items()
    ]
    return rows, (
        f"Whole processes in turn, {bench.rounds} round(s). The large scan is the Philips head resampled to "
        f"{'x'.join(map(str, HCP_SHAPE))}x{HCP_VOLUMES} floats, which alone take 4.2 GB."
    )


def main() -> None:
    parts: dict[str, Callable[[Bench, bool], Table]] = {
        part.__name__: part for part in (repeats, through_ball, anatomy, changes, cost)
    }
    parser = harness.parser(__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    parser.add_argument("--no-peer", action="store_true", help="leave out the peer's rows, which are slow")
    parser.add_argument("--rounds", type=int, default=1)
    arguments = parser.parse_args()
    engine = harness.prepare(arguments.engine)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(engine, Path(scratch), arguments.rounds, tissue_slices=0)
        for name in arguments.only:
            harness.record_all(name, [parts[name](bench, not arguments.no_peer)], arguments.dry_run, PAGE)


if __name__ == "__main__":
    main()
