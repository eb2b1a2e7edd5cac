"""MRtrix images, streamlines and NRRD output, against MRtrix3, NiBabel, VTK and Teem."""

import os
import re
import shutil

import nibabel as nib
import numpy as np
import pytest
from cli_support import refusal, report, run, voxels
from test_cli_inputs import AXES, BVALS, GRADIENTS, SHAPE, affine_of, fit_tensor, info, needs_mrtrix, signal
from test_cli_inputs import write_table

AFFINE = affine_of(AXES["oblique-mirrored"])
EVERYWHERE = ("--roi", "-99,-99,-99,99,99,99")
LPS = np.array([-1, -1, 1])
VOXEL = (3, 0, 2)
CENTRE = nib.affines.apply_affine(AFFINE, VOXEL)
LINE = CENTRE + np.outer([-0.1, 0, 0.1], [1, 2, 1])


@pytest.fixture
def dwi(tmp_path):
    """The scan's arguments."""
    nib.save(nib.Nifti1Image(signal().round().astype(np.float32), AFFINE), tmp_path / "dwi.nii")
    return tmp_path / "dwi.nii", "--grad", write_table(tmp_path)


@pytest.fixture
def one_voxel(tmp_path):
    mask = np.zeros(SHAPE, np.uint8)
    mask[VOXEL] = 1
    nib.save(nib.Nifti1Image(mask, AFFINE), tmp_path / "mask.nii")
    return tmp_path / "mask.nii"


@needs_mrtrix
@pytest.mark.parametrize(
    "name, strides, options",
    [
        ("a.mif", "1,2,3,4", ["-datatype", "float32"]),
        ("a.mif.gz", "-2,3,-4,1", ["-datatype", "int16be"]),
        ("a.mif", "4,-1,3,2", ["-datatype", "uint8"]),
        ("a.mif", "-4,-2,1,-3", ["-datatype", "float64be"]),
        ("a.mif.gz", "3,1,-2,4", ["-datatype", "int32le", "-scaling", "-10,0.5"]),
    ],
)
def test_a_mif_is_the_scan_it_was_converted_from(client, dwi, tmp_path, name, strides, options):
    run("mrconvert", dwi[0], tmp_path / name, "-grad", dwi[2], "-strides", strides, *options)
    scan = client.read_scan(tmp_path / name)

    indices = np.indices(SHAPE).reshape(3, -1).T
    stored = nib.affines.apply_affine(np.linalg.inv(scan.affine) @ AFFINE, indices)
    np.testing.assert_allclose(stored, stored.round(), atol=1e-4)
    assert np.array_equal(scan.data[tuple(stored.round().astype(int).T)], signal().round()[tuple(indices.T)])
    np.testing.assert_allclose(scan.gradients, GRADIENTS, atol=1e-6)
    np.testing.assert_allclose(scan.bvals, BVALS, atol=1e-3)


@needs_mrtrix
def test_a_mif_takes_fsl_files_as_mrtrix_does(blockhead, dwi, tmp_path):
    mif, fsl = tmp_path / "bare.mif", [tmp_path / "bare.bvec", tmp_path / "bare.bval"]
    run("mrconvert", dwi[0], mif, "-strides", "-3,1,2,4")
    run("mrinfo", mif, "-grad", dwi[2], "-export_grad_fsl", *fsl)
    np.testing.assert_allclose(info(blockhead, mif)["gradients"], GRADIENTS, atol=1e-5)


@needs_mrtrix
def test_a_mif_of_bits_is_a_mask(blockhead, dwi, one_voxel, tmp_path):
    run("mrconvert", one_voxel, tmp_path / "mask.mif", "-datatype", "bit", "-strides", "-2,3,1")
    fit = fit_tensor(blockhead, tmp_path, *dwi, "--mask", tmp_path / "mask.mif")
    assert np.array_equal(voxels(fit / "mask.nii.gz"), voxels(one_voxel))


def assert_starts_in_the_voxel(blockhead, dwi, mask, tracts):
    folder = tracts.parent / "fit"
    run(blockhead, "fit", *dwi, "--mask", mask, "--tracts", tracts, "--sigma", 1, "-o", folder)
    assert report(folder)["initialBlocks"] == 1
    assert not [warning for warning in report(folder)["warnings"] if tracts.name in warning]


@pytest.mark.parametrize("order", ["RAS", "LPI", "ASL", "IRP"])
def test_a_trk_from_nibabel_lands_in_its_voxel(blockhead, dwi, one_voxel, tmp_path, order):
    header = {"voxel_to_rasmm": AFFINE, "voxel_sizes": (1, 2, 5), "dimensions": SHAPE, "voxel_order": order}
    lines = nib.streamlines.Tractogram([LINE], affine_to_rasmm=np.eye(4))
    nib.streamlines.save(lines, str(tmp_path / "lines.trk"), header=header)
    assert_starts_in_the_voxel(blockhead, dwi, one_voxel, tmp_path / "lines.trk")


@pytest.mark.parametrize(
    "name, settings",
    [
        ("a.vtk", {"FileVersion": 42, "FileType": 2}),
        ("a.vtk", {"FileVersion": 51, "FileType": 1}),
        ("a.vtk", {"FileVersion": 51, "FileType": 2}),
        ("a.vtp", {"DataMode": 0}),
        ("a.vtp", {"DataMode": 1, "CompressorType": 0, "ByteOrder": 0}),
        ("a.vtp", {"DataMode": 2, "HeaderType": 64, "BlockSize": 16}),
        ("a.vtp", {"DataMode": 2, "EncodeAppendedData": 0}),
    ],
)
def test_lines_that_vtk_wrote_in_lps_land_in_their_voxel(blockhead, dwi, one_voxel, tmp_path, name, settings):
    core = pytest.importorskip("vtkmodules.vtkCommonCore")
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
    from vtkmodules.vtkIOLegacy import vtkPolyDataWriter
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

    data, points, cells, space = vtkPolyData(), core.vtkPoints(), vtkCellArray(), core.vtkStringArray()
    cells.InsertNextCell(len(LINE), [points.InsertNextPoint(point) for point in LINE * LPS])
    points.GetData().GetRange(-1)  # The cached range is written as metadata.
    space.SetName("SPACE")
    space.InsertNextValue("LPS")
    data.SetPoints(points)
    data.SetLines(cells)
    data.GetFieldData().AddArray(space)
    writer = vtkPolyDataWriter() if name.endswith(".vtk") else vtkXMLPolyDataWriter()
    for key, value in {**settings, "InputData": data, "FileName": str(tmp_path / name)}.items():
        getattr(writer, "Set" + key)(value)
    writer.Write()
    assert_starts_in_the_voxel(blockhead, dwi, one_voxel, tmp_path / name)


def test_options_that_do_not_go_together_are_refused(blockhead, dwi, tmp_path):
    fit = [blockhead, "fit", *dwi, "-o", tmp_path / "fit"]
    assert "either --tracts or --init" in refusal(*fit, "--tracts", "a.tck", "--init", "model.json")
    assert "'tensor' does not have" in refusal(*fit, "--tracts", "a.tck", "--model", "tensor")
    assert "needs --mask" in refusal(*fit, "--segment", "genu")


def read_with_teem(path):
    """The samples, the voxel-to-RAS affine and the header, as Teem writes them again."""
    header, data = run("teem-unu", "save", "-i", path, "-f", "nrrd", "-e", "ascii").split("\n\n", 1)
    fields = dict(re.findall(r"^([^#:\n]+):[ =](.*)$", header, re.MULTILINE))
    assert fields["space"] == "left-posterior-superior"
    vectors = re.findall(r"\((.*?)\)", fields["space directions"] + fields["space origin"])
    columns = np.loadtxt(vectors, delimiter=",") * LPS
    samples = np.array(data.split(), np.float32).reshape(list(map(int, fields["sizes"].split())), order="F")
    return samples, nib.affines.from_matvec(columns[:3].T, columns[3]), fields


@pytest.mark.skipif(not shutil.which("teem-unu"), reason="Teem is not installed.")
def test_nrrd_maps_open_in_place_and_predict(blockhead, client, dwi, tmp_path):
    nifti = fit_tensor(blockhead, tmp_path / "nifti", *dwi, *EVERYWHERE)
    nrrd = fit_tensor(blockhead, tmp_path / "nrrd", *dwi, *EVERYWHERE, "--map-format", "nrrd")
    run(blockhead, "predict", nrrd, *dwi[1:], "-o", tmp_path / "signal.nrrd")

    assert not list(nrrd.glob("*.nii.gz"))
    twins = {nrrd / "fa.nrrd": "fa", nrrd / "peaks.nrrd": "peaks", tmp_path / "signal.nrrd": "predicted"}
    for path, twin in twins.items():
        samples, affine, fields = read_with_teem(path)
        np.testing.assert_allclose(samples, voxels(nifti / f"{twin}.nii.gz"), rtol=1e-5)
        np.testing.assert_allclose(affine, AFFINE, atol=1e-5)

    assert (fields["modality"], fields["kinds"].split()[3]) == ("DWMRI", "list")
    gradients = np.loadtxt([fields[f"DWMRI_gradient_{volume:04}"] for volume in range(len(BVALS))])
    np.testing.assert_allclose(gradients * LPS, GRADIENTS, atol=1e-6)
    assert float(fields["DWMRI_b-value"]) == 1000
    assert client.load_fit(nrrd).report()["aicc"] == report(nifti)["aicc"]


@needs_mrtrix
@pytest.mark.slow
def test_a_crossing_ends_as_well_from_tensor_streamlines_as_without(blockhead, tmp_path):
    run(blockhead, "phantom", "cross60", "-o", tmp_path / "in")
    names = ("dwi.nii.gz", "mask.nii.gz", "dwi.bvec", "dwi.bval")
    scan, mask, *fsl = (tmp_path / "in" / name for name in names)
    tracts = tmp_path / "lines.tck"
    tracking = "-algorithm Tensor_Det -select 200 -minlength 8 -cutoff 0.25 -nthreads 0".split()
    where = ["-fslgrad", *fsl, "-seed_image", mask, "-mask", mask]
    run("tckgen", scan, tracts, *tracking, *where, env={**os.environ, "MRTRIX_RNG_SEED": "1"})
    run(blockhead, "fit", scan, "--mask", mask, "-o", tmp_path / "plain")
    run(blockhead, "fit", scan, "--mask", mask, "-o", tmp_path / "started", "--tracts", tracts)

    plain, started = report(tmp_path / "plain"), report(tmp_path / "started")
    assert started["initialBlocks"] > 1 and started["blocks"] == plain["blocks"]
    assert started["aicc"] < plain["aicc"] + 10
