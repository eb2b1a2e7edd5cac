"""The fascicle tables of accuracy.py: the Fiber Cup's connections, and one head scanned twice."""

from __future__ import annotations

import json
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
from scipy import ndimage

import harness

PRISMA = harness.SHARED / "data" / "prisma_b2000"
HEADINGS = ("Seed", "Fascicle's FA", "Tensor's FA in its voxels", "Volume, mm³", "Dice overlap")
SCANS = ("ortho", "oblique")
RADIUS_MM = 21
MIDLINE_MM = 6


def connections(engine: Path, seeds: int) -> tuple[list[dict[str, str]], str]:
    first = harness.fiber_cup(1500)
    case = replace(first, dwi=first.dwi.with_name("acq-averaged_b-1500.nii.gz"))

    def row(give_sigma: bool) -> dict[str, str]:
        scores = []
        for seed in range(1, seeds + 1):
            harness.progress(f"Fiber Cup connections, seed {seed}")
            with tempfile.TemporaryDirectory() as fit:
                options = ("--seed", str(seed), "--no-predicted")
                harness.run(case.fit(engine, Path(fit), *options, give_sigma=give_sigma))
                scores.append(json.loads(harness.reference("connections.py", Path(fit, "centerlines.tck"))))
        columns = {"Bundles found, of 7": "bundlesFound", "Invalid lines": "invalid", "Lines": "lines"}
        cells = {title: ", ".join(str(score[key]) for score in scores) for title, key in columns.items()}
        return {"Sigma": f"{case.sigma:g}" if give_sigma else "Estimated", **cells}

    return [row(True), row(False)], (
        "`tests/benchmarks/accuracy.py connections` fits the Fiber Cup's b=1500 average in its mask, "
        f"with default options and seeds 1 to {seeds}.\n"
        "Of the centre lines that are 20 mm or longer, one finds a bundle if it joins that bundle's "
        "two ends, and is invalid if it joins two ends that no bundle does."
    )


@dataclass(frozen=True)
class Volume:
    values: Any
    affine: Any

    @staticmethod
    def read(path: Path) -> Volume:
        image: Any = nib.load(path)
        return Volume(np.nan_to_num(image.get_fdata()), image.affine)

    def positions(self) -> Any:
        """Every voxel's centre, in RAS mm."""
        indices = np.moveaxis(np.indices(self.values.shape[:3]), 0, -1)
        return indices @ self.affine[:3, :3].T + self.affine[:3, 3]

    def at(self, positions: Any) -> Any:
        """The values of the nearest voxels."""
        indices = (positions - self.affine[:3, 3]) @ np.linalg.inv(self.affine[:3, :3]).T
        return ndimage.map_coordinates(self.values, np.moveaxis(indices, -1, 0), order=0)


def fit_prisma(engine: Path, scan: str, folder: Path, *options: str | Path) -> Path:
    harness.run([engine, "fit", PRISMA / f"{scan}.nii.gz", "-o", folder, "--no-predicted", *options])
    return folder


def splenium_of(tensor: Path) -> Any:
    """The middle of the rear fifth of the largest patch of left-right fibres on the midline."""
    fa, peaks, head = (Volume.read(tensor / f"{name}.nii.gz") for name in ("fa", "peaks", "mask"))
    ras = fa.positions()
    across = np.abs(peaks.values[..., 0]) > 0.8 * np.linalg.norm(peaks.values[..., :3], axis=-1)
    midline = np.abs(ras[..., 0] - ras[head.values > 0][:, 0].mean()) < MIDLINE_MM
    patches, _ = ndimage.label((fa.values > 0.5) & across & midline)
    callosum = ras[patches == 1 + np.bincount(patches.ravel())[1:].argmax()]
    return callosum[callosum[:, 1] < callosum[:, 1].min() + np.ptp(callosum[:, 1]) / 5].mean(axis=0)


def callosal(fit: Path, center: Any) -> tuple[Any, Volume] | None:
    """The first fascicle that reaches well into both hemispheres, if any does, and its voxels."""
    for number, fascicle in enumerate(json.loads((fit / "model.json").read_text())["fascicles"], start=1):
        sideways = np.array(fascicle["centerline"])[:, 0] - center[0]
        if sideways.min() < -MIDLINE_MM and sideways.max() > MIDLINE_MM:
            labels = Volume.read(fit / "fascicles.nii.gz")
            return fascicle, replace(labels, values=(labels.values == number).astype(float))
    return None


def pair(values: list[Any], digits: int) -> str:
    if None in values:
        return "undetermined"
    first, second = values
    return f"{first:,.{digits}f}, {second:,.{digits}f} ({2 * (second - first) / (first + second):+.1%})"


def repeat_row(engine: Path, scratch: Path, center: Any, seed: int) -> dict[str, str]:
    harness.progress(f"Prisma scans, seed {seed}")
    found, tensor_fa = [], []
    for scan in SCANS:
        options = ("--mask", str(scratch / f"{scan}-ball.nii"), "--seed", str(seed))
        crossing = callosal(fit_prisma(engine, scan, scratch / f"{scan}-{seed}", *options), center)
        if crossing is None:
            return dict(zip(HEADINGS, (str(seed), f"none crosses the midline in `{scan}`", "-", "-", "-")))
        found.append(crossing)
        tensor_fa.append(Volume.read(scratch / scan / "fa.nii.gz").values[found[-1][1].values > 0].mean())
    lattice = center + np.moveaxis(np.indices((2 * RADIUS_MM + 7,) * 3), 0, -1) - RADIUS_MM - 3
    first, second = (voxels.at(lattice) for _, voxels in found)
    cells = (
        str(seed),
        pair([fascicle["fa"] for fascicle, _ in found], 3),
        pair(tensor_fa, 3),
        pair([fascicle["volume"] for fascicle, _ in found], 0),
        f"{2 * (first * second).sum() / (first + second).sum():.2f}",
    )
    return dict(zip(HEADINGS, cells))


def repeatability(engine: Path, seeds: int) -> tuple[list[dict[str, str]], str]:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        centers = [splenium_of(fit_prisma(engine, s, scratch / s, "--model", "tensor")) for s in SCANS]
        center = np.mean(centers, axis=0)
        for scan in SCANS:
            grid = Volume.read(scratch / scan / "fa.nii.gz")
            ball = np.linalg.norm(grid.positions() - center, axis=-1) <= RADIUS_MM
            nib.save(nib.Nifti1Image(ball.astype(np.uint8), grid.affine), scratch / f"{scan}-ball.nii")
        rows = [repeat_row(engine, scratch, center, seed) for seed in range(1, seeds + 1)]
    return rows, (
        "`tests/benchmarks/accuracy.py repeatability` fits two Prisma scans of one head (3 mm, 20 "
        "directions at b=2000), with straight slices and with slices tilted by 29.5 degrees, each on its "
        "own grid and with default options. A cell gives both values and their difference over their mean.\n"
        f"The region is one ball of radius {RADIUS_MM} mm in scanner space. Its centre is the middle of "
        "the rear fifth of the largest patch of voxels with tensor FA over 0.5 and left-right fibres within "
        f"{MIDLINE_MM} mm of the midline, averaged over the scans, which place it "
        f"{np.linalg.norm(centers[0] - centers[1]):.1f} mm apart. The scans are not registered.\n"
        f"The fascicle is the first whose centre line reaches {MIDLINE_MM} mm into both hemispheres."
    )
