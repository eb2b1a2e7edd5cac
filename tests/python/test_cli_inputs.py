"""Frames and file forms, against MRtrix3 and NiBabel."""

import gzip
import json
import shutil

import nibabel as nib
import numpy as np
import pytest
from cli_support import refusal, run, voxels
from scipy.spatial.transform import Rotation

needs_mrtrix = pytest.mark.skipif(not shutil.which("mrinfo"), reason="MRtrix3 is not installed.")

TURN = Rotation.from_rotvec([0.4, -0.7, 0.3]).as_matrix()
FIBRE = np.array([2, -3, 6]) / 7
GRADIENTS = np.vstack([np.zeros(3), Rotation.random(20, random_state=1).apply([1, 0, 0])])
BVALS = np.array([0] + [1000] * 20)
SHAPE = (5, 4, 3)
AXES = {
    "right-handed": np.diag([2, 2, 2]),
    "left-handed": np.diag([-2, 2, 2]),
    "sagittal": np.array([[0, 0, -4], [-1, 0, 0], [0, 2, 0]]),
    "oblique": TURN @ np.diag([1, 2, 5]),
    "oblique-mirrored": TURN @ np.diag([1, -2, 5]),
}


def affine_of(axes):
    return nib.affines.from_matvec(axes.astype(float), [10, -20, 30])


def signal():
    """One tensor along FIBRE, with a different S0 in every voxel."""
    s0 = 60 + np.arange(np.prod(SHAPE)).reshape(SHAPE)
    return s0[..., None] * np.exp(-BVALS * (3e-4 + 1.2e-3 * (GRADIENTS @ FIBRE) ** 2))


def write_table(folder):
    np.savetxt(folder / "dwi.b", np.column_stack([GRADIENTS, BVALS]))
    return folder / "dwi.b"


def info(blockhead, *arguments):
    return json.loads(run(blockhead, "info", *arguments, "--json"))


def fit_tensor(blockhead, folder, *arguments):
    run(blockhead, "fit", *arguments, "--model", "tensor", "--sigma", 0.01, "-o", folder / "fit")
    return folder / "fit"


@needs_mrtrix
@pytest.mark.parametrize("axes", AXES)
def test_a_fibre_comes_back_in_ras_from_fsl_files_that_mrtrix_wrote(blockhead, tmp_path, axes):
    dwi, affine = tmp_path / "dwi.nii", affine_of(AXES[axes])
    nib.save(nib.Nifti1Image(signal().astype(np.float32), affine), dwi)
    fsl = [tmp_path / "dwi.bvec", tmp_path / "dwi.bval"]
    run("mrinfo", dwi, "-grad", write_table(tmp_path), "-export_grad_fsl", *fsl)

    np.testing.assert_allclose(info(blockhead, dwi)["gradients"], GRADIENTS, atol=1e-5)
    peaks = nib.load(fit_tensor(blockhead, tmp_path, dwi, "--roi", "-99,-99,-99,99,99,99") / "peaks.nii.gz")
    np.testing.assert_allclose(peaks.get_sform(), affine, atol=1e-5)
    np.testing.assert_allclose(peaks.get_qform(), affine, atol=1e-5)
    peak = peaks.get_fdata()[2, 1, 1]
    assert abs(peak @ FIBRE) / np.linalg.norm(peak) > 0.9999


@needs_mrtrix
@pytest.mark.parametrize(
    "stem", ["prisma_b2000/oblique", "mrtrix_multishell/dwi", "formats/pairs/dcm2niix_sagittal/sag"]
)
def test_public_scans_agree_with_mrinfo_and_nibabel(blockhead, shared, stem):
    dwi, bvec, bval = (shared / "data" / (stem + ending) for ending in (".nii.gz", ".bvec", ".bval"))
    table = np.loadtxt(run("mrinfo", dwi, "-fslgrad", bvec, bval, "-dwgrad").splitlines())
    read = info(blockhead, dwi)

    assert (tuple(read["shape"]), read["warnings"]) == (nib.load(dwi).shape, [])
    np.testing.assert_allclose(read["affine"], nib.load(dwi).affine, atol=1e-6)
    np.testing.assert_allclose(read["gradients"], table[:, :3], atol=1e-5)
    np.testing.assert_allclose(read["bvals"], table[:, 3], rtol=1e-4)


def test_a_measurement_frame_gives_the_directions_of_slicers_own_tensors(blockhead, shared, tmp_path):
    nrrd = shared / "data/formats/nrrd"
    stored = np.frombuffer(gzip.decompress((nrrd / "helix-DTI.raw.gz").read_bytes()), "<f4")
    values, vectors = np.linalg.eigh(stored.reshape(16, 32, 64, 3, 3).transpose(2, 1, 0, 3, 4))
    prolate = values[..., 2] > 1.5 * values[..., 1]
    fit = fit_tensor(blockhead, tmp_path, nrrd / "helix-DWI.nhdr", "--roi", "-99,-99,-99,99,99,99")

    peaks = voxels(fit / "peaks.nii.gz")[prolate]
    cosines = np.abs(np.sum(peaks * vectors[prolate][..., 2], axis=1)) / np.linalg.norm(peaks, axis=1)
    assert len(cosines) > 100 and np.percentile(cosines, 5) > 0.999


@pytest.mark.parametrize(
    "kind, name, dtype",
    [
        (nib.Nifti1Image, "a.nii", ">i2"),
        (nib.Nifti1Image, "a.nii.gz", "u1"),
        (nib.Nifti1Image, "a.nii", "i1"),
        (nib.Nifti1Pair, "a.hdr", ">f4"),
        (nib.Nifti1Pair, "a.img.gz", "<u2"),
        (nib.Nifti2Image, "a.nii", ">f8"),
        (nib.Nifti2Pair, "a.img", "<i4"),
    ],
)
def test_every_nifti_form_is_read_as_nibabel_reads_it(blockhead, tmp_path, kind, name, dtype):
    header = kind.header_class(endianness=">" if dtype[0] == ">" else "<")
    header.set_data_dtype(dtype)
    image = kind(signal(), None, header)
    image.set_qform(affine_of(AXES["oblique-mirrored"]), code=1)
    nib.save(image, tmp_path / name)
    table = write_table(tmp_path)

    fit = fit_tensor(blockhead, tmp_path, tmp_path / name, "--grad", table, "--roi", "-99,-99,-99,99,99,99")
    np.testing.assert_allclose(nib.load(fit / "predicted.nii.gz").affine, image.affine, atol=1e-4)
    step = 0.6 if np.dtype(dtype).itemsize == 1 else 0.01
    np.testing.assert_allclose(voxels(fit / "predicted.nii.gz"), voxels(tmp_path / name), atol=step)


def test_the_sform_wins_over_a_different_qform_with_a_warning(blockhead, tmp_path):
    image = nib.Nifti1Image(signal(), affine_of(AXES["oblique"]))
    image.set_qform(affine_of(AXES["sagittal"]), code=1)
    nib.save(image, tmp_path / "dwi.nii")

    read = info(blockhead, tmp_path / "dwi.nii", "--grad", write_table(tmp_path))
    np.testing.assert_allclose(read["affine"], affine_of(AXES["oblique"]), atol=1e-5)
    assert ["sform" in warning for warning in read["warnings"]] == [True]


def test_a_label_in_another_voxel_order_meets_a_box(blockhead, tmp_path):
    affine = affine_of(AXES["left-handed"])
    labels = np.random.default_rng(1).integers(0, 3, SHAPE).astype(np.uint8)
    dwi, mask = tmp_path / "dwi.nii", tmp_path / "labels.nii"
    nib.save(nib.Nifti1Image(signal(), affine), dwi)
    nib.save(nib.Nifti1Image(labels, affine).as_reoriented([[2, -1], [0, -1], [1, 1]]), mask)

    region = ["--mask", mask, "--label", 2, "--roi", "99,-99,-99,5,99,99"]
    fit = fit_tensor(blockhead, tmp_path, dwi, "--grad", write_table(tmp_path), *region)
    expected = (labels == 2) & (np.arange(5) < 3)[:, None, None]
    np.testing.assert_array_equal(voxels(fit / "mask.nii.gz") > 0, expected)


def test_a_scan_without_gradients_says_where_they_were_sought(blockhead, tmp_path):
    nib.save(nib.Nifti1Image(signal(), np.eye(4)), tmp_path / "dwi.nii.gz")
    assert str(tmp_path / "dwi.bval") in refusal(blockhead, "info", tmp_path / "dwi.nii.gz")
