"""MRtrix3 as the judge of the FOD's basis and frame, on an oblique, mirrored scan."""

import shutil
import subprocess

import nibabel as nib
import numpy as np
import pytest
from cli_support import run

SHAPE = (6, 5, 4)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def degrees(a, b):
    return np.degrees(np.arccos(np.minimum(np.abs((unit(a) * unit(b)).sum(axis=-1)), 1)))


def read(path):
    return nib.as_closest_canonical(nib.load(path)).get_fdata()


@pytest.mark.skipif(not shutil.which("dwi2fod"), reason="MRtrix3 is not installed.")
def test_mrtrix_reads_the_fod_and_finds_the_same(blockhead, tmp_path):
    random = np.random.default_rng(1)
    gradients, fibres = unit(random.normal(size=(60, 3))), unit(random.normal(size=(*SHAPE, 3)))
    weighted = 1000 * np.exp(-0.6 - 2.8 * (fibres @ gradients.T) ** 2)
    signal = np.concatenate([np.full((*SHAPE, 1), 1000), weighted], axis=3) + random.normal(size=(*SHAPE, 61))
    axes = nib.eulerangles.euler2mat(0.5, -0.3, 0.2) @ np.diag([-2, 1.5, 3])
    affine = nib.affines.from_matvec(axes, [10, -20, 5])
    dwi, grad, fit = tmp_path / "dwi.nii", tmp_path / "dwi.b", tmp_path / "fit"
    nib.save(nib.Nifti1Image(signal.astype(np.float32), affine), dwi)
    nib.save(nib.Nifti1Image(fibres, affine), tmp_path / "truth.nii")
    np.savetxt(grad, np.vstack([np.zeros(4), np.column_stack([gradients, np.full(60, 2000)])]))
    run(blockhead, "fit", dwi, "--grad", grad, "--model", "csd", "--sigma", 1, "-o", fit)

    for command in (
        ["sh2peaks", fit / "fod.nii.gz", "peaks.nii", "-num", "1"],
        ["dwi2fod", "csd", dwi, fit / "response.txt", "fod.nii", "-grad", grad],
    ):
        subprocess.run([*command, "-quiet"], cwd=tmp_path, check=True)

    ours, theirs = read(fit / "peaks.nii.gz")[..., :3], read(tmp_path / "peaks.nii")
    assert degrees(ours, read(tmp_path / "truth.nii")).max() < 1.5
    assert degrees(ours, theirs).max() < 0.1
    np.testing.assert_allclose(np.linalg.norm(ours, axis=3), np.linalg.norm(theirs, axis=3), rtol=1e-3)
    np.testing.assert_allclose(read(fit / "fod.nii.gz"), read(tmp_path / "fod.nii"), atol=0.02)
