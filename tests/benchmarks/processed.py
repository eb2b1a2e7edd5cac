"""Denoised and upsampled copies of real scans, beside their originals: blocks, and the FA of bundles."""

from __future__ import annotations

import csv
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

import harness
import nibabel as nib
import numpy as np
from harness import Command, Table

PAGE = harness.ROOT / "docs" / "noise.md"
DATA = harness.SHARED / "data"
# The scan, its finer voxel in mm, and its region; without one, a box of the brain's middle.
SCANS: dict[str, tuple[str, float, str | None]] = {
    "Philips": ("philips_b1000/dwi", 1.25, "philips_b1000/splenium.nii.gz"),
    "Prisma": ("prisma_b2000/ortho", 2, None),
    "Toshiba": ("toshiba_b1500/ortho", 2, None),
    "Three shells": ("mrtrix_multishell/dwi", 1.5, "mrtrix_multishell/mask.nii.gz"),
    "Fiber Cup": ("fibercup/acq-1_b-1500", 2, "fibercup/wm.nii.gz"),
}
HEADS = ("Philips", "Prisma", "Toshiba")
BOX_HALF_MM = (27, 24, 10)


def copies(name: str, scratch: Path) -> dict[str, Path]:
    """Each with its gradient table inside."""
    stem, voxel, _ = SCANS[name]
    files = {copy: scratch / f"{copy}.mif" for copy in ("Original", "Denoised", "Upsampled", "Both")}
    bvec, bval = DATA / f"{stem}.bvec", DATA / f"{stem}.bval"
    table: Command = ["-fslgrad", bvec, bval] if bvec.exists() else ["-grad", harness.fiber_cup(1500).grad]
    scan = DATA / f"{stem}.nii.gz"
    harness.run(["mrconvert", "-force", scan, *table, "-datatype", "float32", files["Original"]])
    window = ["-extent", "5,5,3"] if nib.load(scan).shape[2] < 5 else []
    harness.run(["dwidenoise", "-force", files["Original"], files["Denoised"], *window])
    for source, target in (("Original", "Upsampled"), ("Denoised", "Both")):
        harness.run(["mrgrid", "-force", files[source], "regrid", "-voxel", str(voxel), files[target]])
    return files


def region(name: str) -> Command:
    stem, _, mask = SCANS[name]
    if mask:
        return ["--mask", DATA / mask]
    image = nib.load(DATA / f"{stem}.nii.gz")
    baseline = np.asarray(image.dataobj[..., 0])
    middle = nib.affines.apply_affine(image.affine, np.argwhere(baseline > baseline.mean()).mean(0))
    corners = (*(middle - BOX_HALF_MM), *(middle + BOX_HALF_MM))
    return ["--roi=" + ",".join(f"{value:.1f}" for value in corners)]


def fit(engine: Path, scan: Path, *options: str | Path) -> Any:
    harness.run([engine, "fit", scan, "-o", scan.with_suffix(""), "--force", "--no-predicted", *options])
    return harness.report_of(scan.with_suffix(""))


def blocks_row(engine: Path, name: str, files: dict[str, Path]) -> dict[str, str]:
    counts = {copy: fit(engine, scan, *region(name))["blocks"] for copy, scan in files.items()}
    original = counts.pop("Original")
    changes = {copy: f"{count} ({count / original - 1:+.0%})" for copy, count in counts.items()}
    return {"Blocks": name, "Original": str(original), **changes}


def bundles_row(engine: Path, name: str, files: dict[str, Path]) -> dict[str, str]:
    def fa(scan: Path) -> dict[str, float]:
        fit(engine, scan, "--model", "bundles", "--atlas", DATA / "atlas_hcp1065")
        with open(scan.with_suffix("") / "bundles.csv", encoding="utf-8") as table:
            return {row["name"]: float(row["fa"]) for row in csv.DictReader(table) if row["fa"]}

    values = {copy: fa(scan) for copy, scan in files.items()}
    original, row = values.pop("Original"), {"Bundle FA": name}
    for copy, found in values.items():
        changes = [found[bundle] / original[bundle] - 1 for bundle in original if bundle in found]
        row[copy] = f"{median(changes):+.1%} ({max(changes, key=abs):+.1%})"
    return row


def measure(engine: Path, names: list[str]) -> list[Table]:
    blocks, bundles = [], []
    for name in names:
        harness.progress(name)
        with tempfile.TemporaryDirectory() as scratch:
            files = copies(name, Path(scratch))
            blocks.append(blocks_row(engine, name, files))
            bundles += [bundles_row(engine, name, files)] if name in HEADS else []
    tables: list[Table] = [
        (blocks, "Blocks in the splenium, a central box or the scan's mask, with the level estimated."),
        (bundles, (
            "The median change over the usual bundles, with the largest in brackets. "
            "`tests/benchmarks/processed.py` makes the copies with MRtrix3's `dwidenoise` and `mrgrid` "
            "(cubic), to 1.25 mm for Philips, 1.5 mm for the three shells and 2 mm for the rest."
        )),
    ]
    return [table for table in tables if table[0]]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=list(SCANS), help="these scans, leaving the docs alone")
    args = parser.parse_args()
    tables = measure(harness.prepare(args.engine), args.only or list(SCANS))
    harness.record_all("processed", tables, args.dry_run or bool(args.only), PAGE)


if __name__ == "__main__":
    main()
