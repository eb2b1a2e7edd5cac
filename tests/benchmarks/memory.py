"""Peak memory of fitting a small region of a scan as large as the Human Connectome Project's. Linux only."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import harness
import nibabel as nib
import numpy as np

SHAPE = (145, 174, 145, 288)
VOXEL_MM, SIGMA = 1.25, 50
BOX = "75,95,80,105,120,100"


def write_scan(folder: Path) -> harness.Command:
    """One bundle in grey matter, written a volume at a time. Returns the arguments that name it."""
    random = np.random.default_rng(1)
    bvals = np.where(np.arange(SHAPE[3]) % 16 == 0, 0, 1000 * (1 + np.arange(SHAPE[3]) % 3))
    gradients = random.normal(size=(SHAPE[3], 3))
    gradients /= np.linalg.norm(gradients, axis=1, keepdims=True)
    np.savetxt(folder / "dwi.b", np.column_stack([gradients, bvals]))

    header = nib.Nifti1Header()
    header.set_data_shape(SHAPE)
    header.set_data_dtype(np.int16)
    header.set_sform(np.diag([VOXEL_MM] * 3 + [1]), code=1)
    # Each volume takes its noise from another stretch of one pool, which is quicker than drawing it.
    count = int(np.prod(SHAPE[:3]))
    pool = random.normal(0, SIGMA, (2, count + 1000 * SHAPE[3])).astype(np.float32)
    with (folder / "dwi.nii").open("wb") as stream:
        header.write_to(stream)
        for volume, (b, gradient) in enumerate(zip(bvals, gradients)):
            signal = np.full(SHAPE[2::-1], 1500 * np.exp(-8e-4 * b), np.float32)
            signal[68:76, 82:90, 63:81] = 1000 * np.exp(-b * (3e-4 + 1.2e-3 * gradient[0] ** 2))
            real, imaginary = pool[:, 1000 * volume:][:, :count]
            stream.write(np.rint(np.sqrt((signal.ravel() + real) ** 2 + imaginary**2)).astype("i2").tobytes())
    return [folder / "dwi.nii", "--grad", folder / "dwi.b"]


def peak_bytes(command: harness.Command) -> int:
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command[0]} failed with status {process.returncode}.")
    return 1024 * int(usage.ru_maxrss)


def main() -> None:
    arguments = harness.parser(__doc__).parse_args()
    engine = harness.prepare(arguments.engine)
    one_copy = 4 * int(np.prod(SHAPE))
    with tempfile.TemporaryDirectory() as scratch:
        harness.progress("Writing the scan")
        scan, fit = write_scan(Path(scratch)), Path(scratch) / "fit"
        peak = peak_bytes([engine, "fit", *scan, "--roi", BOX, "-o", fit])
        report = harness.report_of(fit)

    row = {
        "Scan": "x".join(map(str, SHAPE)),
        "Voxels fitted": f"{report['voxels']:,}",
        "Blocks": str(report["blocks"]),
        "Peak memory, GB": f"{peak / 1e9:.2f}",
        "Over one float32 copy": f"{peak / one_copy:.2f}",
    }
    method = (
        "`tests/benchmarks/memory.py` writes a synthetic int16 `.nii` of an HCP scan's size, with one bundle "
        "in grey matter, and fits a box around the bundle with default options.\n"
        "The peak is the process's largest resident size while it reads, estimates the noise, fits and saves."
    )
    harness.record("memory", [row], method, arguments.dry_run)


if __name__ == "__main__":
    main()
