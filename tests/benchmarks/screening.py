"""What screening finds in sound scans and what it costs, and how well it measures known moves of a head."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any

import harness
import nibabel as nib
import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

DATA = harness.SHARED / "data"
HEADS = {
    "Philips": "philips_b1000/dwi.nii.gz",
    "Prisma": "prisma_b2000/ortho.nii.gz",
    "Toshiba": "toshiba_b1500/ortho.nii.gz",
}
CROPS = {
    "Three-shell crop": "mrtrix_multishell/dwi.nii.gz",
    "DIPY's crop": "formats/nifti/dipy/small_64D.nii",
}
# A shift in RAS mm, and a rotation vector in degrees.
MOVES = [([3, 0, 0], [0, 0, 0]), ([0, 0, 0], [0, 0, 5]), ([0, 3, -8], [5, 0, 0])]
REPEATS = 5


def info(engine: Path, *scan: str | Path) -> Any:
    return json.loads(harness.run([engine, "info", *scan, "--json"]))


def sound_row(engine: Path, name: str, scan: Path, scratch: Path) -> dict[str, str]:
    found = info(engine, scan)
    centre = np.array(found["affine"])[:3] @ [*np.divide(found["shape"][:3], 2), 1]
    box = ",".join(map(str, [*centre - 8, *centre + 8]))
    fit: harness.Command = [engine, "fit", scan, "--roi", box, "--model", "tensor", "-o", scratch / "fit"]
    fit = [*fit, "--force", "--no-predicted", "--threads", "1"]
    pair = (fit, [*fit, "--no-screening"])
    seconds = np.array([[harness.user_seconds(command) for command in pair] for _ in range(REPEATS)])
    motion = found["motion"]
    moved = f"{motion['mean']:.1f}, {motion['largest']:.1f}" if motion else ""
    return {
        "Scan": name,
        "Size": "x".join(map(str, found["shape"])),
        "Changed": ", ".join(kind for kind, some in found["screening"].items() if some) or "nothing",
        "Mean and largest displacement (mm)": moved,
        "Added CPU (s)": f"{np.subtract(*seconds.min(axis=0)):.2f}",
    }


def move_row(engine: Path, name: str, scan: Path, volume: int, scratch: Path) -> dict[str, str]:
    still, image = info(engine, scan), nib.Nifti1Image.from_filename(scan)
    np.savetxt(scratch / "dwi.b", np.c_[still["gradients"], still["bvals"]])
    affine, errors = np.array(still["affine"]), []
    for shift, turn in MOVES:
        data = image.get_fdata(dtype=np.float32, caching="unchanged")
        pivot = affine[:3] @ [*ndimage.center_of_mass(data[..., 1:].mean(axis=3)), 1]
        back = Rotation.from_rotvec(turn, degrees=True).inv().as_matrix()
        source = np.linalg.inv(affine) @ nib.affines.from_matvec(back, pivot - back @ (pivot + shift))
        data[..., volume] = ndimage.affine_transform(data[..., volume], source @ affine, order=1)
        nib.save(nib.Nifti1Image(data, affine), scratch / "dwi.nii")
        found = info(engine, scratch / "dwi.nii", "--grad", scratch / "dwi.b")
        after, before = (each["motion"]["volumes"][volume] for each in (found, still))
        truths = {"translation": shift, "rotation": turn}
        misses = [np.subtract(after[part], before[part]) - truth for part, truth in truths.items()]
        errors.append(np.linalg.norm(misses, axis=1))
    millimetres, degrees = np.max(errors, axis=0)
    return {
        "Head": name,
        "Moved volume": f"b={still['bvals'][volume]:.0f}",
        "Largest error (mm)": f"{millimetres:.1f}",
        "Largest error (degrees)": f"{degrees:.1f}",
    }


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    engine = harness.prepare(options.engine)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        sound = [sound_row(engine, name, DATA / path, scratch) for name, path in {**HEADS, **CROPS}.items()]
        moves = [
            move_row(engine, name, DATA / path, volume, scratch)
            for name, path in HEADS.items()
            for volume in (0, 7)
        ]
    cost = (
        "The added time is that of a tensor fit of a small box on one thread, less the same with "
        f"`--no-screening`: the least user time of {REPEATS} runs each, compilation included."
    )
    accuracy = (
        "One volume is shifted by 3 mm, turned by 5 degrees, or both shifted by 8.5 mm and turned. "
        "The error is in the change of its `translation` and `rotation`. "
        "`python3 tests/benchmarks/screening.py` makes both tables."
    )
    page = harness.ROOT / "docs" / "screening.md"
    harness.record_all("figures", [(sound, cost), (moves, accuracy)], options.dry_run, page)


if __name__ == "__main__":
    main()
