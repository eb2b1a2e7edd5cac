"""How closely the tensor and CSD agree with MRtrix3 on the Philips brain, where FA > 0.4."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import harness
import nibabel as nib
import numpy as np

DATA = harness.SHARED / "data" / "philips_b1000"
DWI, GRAD, BRAIN = DATA / "dwi.nii.gz", DATA / "dwi.b", DATA / "brain.nii.gz"
# MRtrix3 deconvolves only one voxel in this many, which saves minutes.
STRIDE = 20


def mrtrix(*words: str | Path) -> None:
    harness.run([*words, "-quiet", "-force"])


def image(path: Path) -> Any:
    """In one voxel order, whichever program wrote it."""
    return nib.as_closest_canonical(nib.load(str(path)))


def values(path: Path, chosen: Any) -> Any:
    return np.asarray(image(path).dataobj)[chosen]


def save_mask(path: Path, chosen: Any) -> Path:
    nib.save(nib.Nifti1Image(chosen.astype(np.uint8), image(BRAIN).affine), str(path))
    return path


def degrees(first: Path, second: Path, chosen: Any) -> Any:
    """Between the main peaks. A missing peak counts as a right angle."""
    a, b = (values(path, chosen)[:, :3].astype(float) for path in (first, second))
    cosines = np.abs((a * b).sum(axis=1)) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)
    return np.degrees(np.arccos(np.minimum(np.nan_to_num(cosines), 1)))


def row(measure: str, differences: Any, digits: int = 2) -> dict[str, str]:
    median, high = (f"{value:.{digits}f}" for value in np.percentile(differences, [50, 90]))
    return {"Difference": measure, "Voxels": f"{len(differences):,}", "Median": median, "90th centile": high}


def peer_peaks(response: Path, mask: Path) -> Path:
    fod, peaks = response.with_suffix(".mif"), response.with_suffix(".nii")
    mrtrix("dwi2fod", "csd", DWI, response, fod, "-grad", GRAD, "-mask", mask)
    mrtrix("sh2peaks", fod, peaks, "-num", "1", "-mask", mask)
    return peaks


def peer_response(path: Path, algorithm: str, *arguments: str | Path) -> Path:
    """Its last line alone, since that of b=0 is not for `dwi2fod csd`."""
    mrtrix("dwi2response", algorithm, DWI, *arguments, path, "-grad", GRAD, "-scratch", path.parent)
    path.write_text(path.read_text().splitlines()[-1] + "\n")
    return path


def measure(engine: Path, scratch: Path, response: Path | None) -> list[dict[str, str]]:
    tensor, fa, axis = (scratch / f"{name}.nii" for name in ("tensor", "fa", "axis"))
    mrtrix("dwi2tensor", DWI, tensor, "-grad", GRAD, "-mask", BRAIN)
    mrtrix("tensor2metric", tensor, "-fa", fa, "-vector", axis)
    anisotropy = np.nan_to_num(image(fa).get_fdata())
    white = anisotropy > 0.4
    sample = white & (np.cumsum(white).reshape(white.shape) % STRIDE == 0)
    white_mask, sample_mask = save_mask(scratch / "white.nii", white), save_mask(scratch / "few.nii", sample)
    single_mask = save_mask(scratch / "single.nii", anisotropy > 0.7)

    harness.progress("Estimating MRtrix3's responses")
    iterated = scratch / "iterated.txt"
    if response:
        iterated.write_text(response.read_text())
    else:
        peer_response(iterated, "tournier", "-mask", BRAIN)
    by_fa = peer_response(scratch / "by_fa.txt", "manual", single_mask)
    tournier, high_fa = peer_peaks(iterated, sample_mask), peer_peaks(by_fa, sample_mask)

    harness.progress("Fitting")
    case = harness.Case("Philips brain", DWI, GRAD, white_mask, 0)
    for model in ("tensor", "csd"):
        harness.run(case.fit(engine, scratch / model, "--model", model, "--no-predicted", give_sigma=False))
    ours, same = scratch / "csd" / "peaks.nii.gz", peer_peaks(scratch / "csd" / "response.txt", sample_mask)
    return [
        row("Tensor: FA", np.abs(values(scratch / "tensor" / "fa.nii.gz", white) - anisotropy[white]), 4),
        row("Tensor: direction, degrees", degrees(scratch / "tensor" / "peaks.nii.gz", axis, white)),
        row("CSD: main peak, degrees, `dwi2response tournier`", degrees(ours, tournier, sample)),
        row("CSD: main peak, degrees, our `response.txt`", degrees(ours, same, sample)),
        row("CSD: main peak, degrees, a response from FA > 0.7", degrees(ours, high_fa, sample)),
        row("MRtrix3 against itself, degrees: `tournier` and FA > 0.7", degrees(tournier, high_fa, sample)),
    ]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--response", type=Path, help="reuse the brain's `dwi2response tournier` output")
    options = parser.parse_args()
    engine = harness.prepare(options.engine)
    with tempfile.TemporaryDirectory() as scratch:
        rows = measure(engine, Path(scratch), options.response)
    method = (
        "`tests/benchmarks/agreement.py`, on the Philips brain where `dwi2tensor` gives FA > 0.4. "
        "Blockhead runs with its defaults.\n"
        f"`dwi2fod csd` and `sh2peaks` run on every {STRIDE}th of those voxels, with the response named; "
        "`tournier` runs with its defaults in the brain mask."
    )
    harness.record("agreement", rows, method, options.dry_run)


if __name__ == "__main__":
    main()
