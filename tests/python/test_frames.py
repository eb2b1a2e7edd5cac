"""Storage orders and oblique grids, in and out, against MRtrix3, NiBabel, Teem and VTK."""

import shutil

import nibabel as nib
import numpy as np
import pytest
import two_bars as bars
from cli_support import report, run, voxels
from scipy.spatial.transform import Rotation

needs_tools = pytest.mark.skipif(
    not (shutil.which("mrinfo") and shutil.which("teem-unu")), reason="MRtrix3 or Teem is not installed."
)
FRAME = Rotation.from_rotvec([1, 0.5, -0.8]).as_matrix()


def random_scan(seed):
    """Random samples, on a grid at any angle with unequal sides."""
    random = np.random.default_rng(seed)
    axes = Rotation.random(random_state=seed).as_matrix() * random.uniform(0.8, 4, 3)
    samples = random.uniform(1, 100, (5, 4, 3, len(bars.BVALS))).astype(np.float32)
    return nib.Nifti1Image(samples, nib.affines.from_matvec(axes, random.uniform(-90, 90, 3)))


def assert_reads_as(read, image):
    np.testing.assert_array_equal(read.data, image.dataobj)
    np.testing.assert_allclose(read.affine, image.affine, atol=1e-4)
    np.testing.assert_allclose(read.gradients, bars.GRADIENTS, atol=1e-5)
    np.testing.assert_allclose(read.bvals, bars.BVALS, rtol=1e-5)


def reorder_with_teem(source, order, target):
    """Teem works out the new directions and origin."""
    for axis in np.flatnonzero(order[:, 1] < 0):
        run("teem-unu", "flip", "-a", axis + 1, "-i", source, "-o", target)
        source = target
    run("teem-unu", "permute", "-p", *np.argsort(order[:, 0]) + 1, 0, "-i", source, "-o", target)
    return target


@needs_tools
@pytest.mark.parametrize("number", range(48))
def test_every_storage_order_is_read_as_other_tools_wrote_it(client, tmp_path, number):
    image, order = random_scan(number), bars.STORAGE_ORDERS[number]
    stored = image.as_reoriented(order)
    scan = bars.save_nifti(tmp_path, stored)
    run("mrinfo", scan[0], "-grad", scan[2], "-export_grad_fsl", tmp_path / "dwi.bvec", tmp_path / "dwi.bval")
    assert_reads_as(client.read_scan(scan[0]), stored)

    nrrd = bars.save_nrrd(tmp_path / "dwi.nrrd", image, Rotation.random(random_state=99 - number).as_matrix())
    assert_reads_as(client.read_scan(reorder_with_teem(nrrd, order, tmp_path / "teem.nrrd")), stored)


@pytest.fixture(scope="module")
def image():
    return nib.Nifti1Image(bars.signal(), bars.AFFINE)


@pytest.fixture(scope="module")
def first_blocks(blockhead, image, tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    return bars.saved_blocks(bars.fit(blockhead, folder, *bars.save_nifti(folder, image)))


@pytest.fixture(scope="module")
def fitted(blockhead, image, tmp_path_factory):
    """From a mirrored and permuted order, where a writer's mistake would show."""
    folder = tmp_path_factory.mktemp("reordered")
    return bars.fit(blockhead, folder, *bars.save_nifti(folder, image.as_reoriented(bars.STORAGE_ORDERS[26])))


def test_another_storage_order_gives_the_same_true_blocks(first_blocks, fitted):
    bars.assert_true_blocks(first_blocks)
    bars.assert_same_blocks(bars.saved_blocks(fitted), first_blocks)


@pytest.mark.parametrize("number", [7, 12, 45])
def test_a_nrrd_in_another_order_gives_the_same_blocks(blockhead, image, first_blocks, tmp_path, number):
    nrrd = bars.save_nrrd(tmp_path / "dwi.nrrd", image.as_reoriented(bars.STORAGE_ORDERS[number]), FRAME)
    bars.assert_same_blocks(bars.saved_blocks(bars.fit(blockhead, tmp_path, nrrd)), first_blocks)


def test_nibabel_finds_every_map_on_the_scan(fitted):
    scan = nib.load(fitted.parent / "dwi.nii")
    maps = [nib.load(fitted / name) for name in report(fitted)["files"] if name.endswith(".nii.gz")]
    assert len(maps) >= 5
    for saved in maps:
        assert saved.shape[:3] == scan.shape[:3]
        np.testing.assert_allclose([saved.get_sform(), saved.get_qform()], [scan.affine] * 2, atol=1e-4)
    assert np.std(voxels(fitted / "predicted.nii.gz") - scan.get_fdata()) < bars.SIGMA


def assert_fills_bar(points, bar):
    """The points are the centres of the voxels that a map gives to the bar."""
    assert len(points) == np.zeros(bars.SHAPE)[bar[0]].size
    np.testing.assert_allclose(points.mean(axis=0), bars.corners(bar).mean(axis=0), atol=1e-2)


@needs_tools
def test_mrtrix_finds_the_labels_on_the_bars_and_the_lines_on_the_labels(fitted, tmp_path):
    labels, positions = fitted / "fascicles.nii.gz", tmp_path / "positions.mif"
    run("warpinit", labels, positions)
    for number, bar in enumerate(bars.BARS, 1):
        mask = tmp_path / f"{number}.mif"
        run("mrcalc", labels, number, "-eq", mask)
        centre = np.array(run("mrstats", positions, "-mask", mask, "-output", "mean").split(), float)
        np.testing.assert_allclose(centre, bars.corners(bar).mean(axis=0), atol=0.01)
    samples = tmp_path / "samples.txt"
    run("tcksample", fitted / "centerlines.tck", labels, samples, "-nointerp", "-stat_tck", "median")
    np.testing.assert_array_equal(np.loadtxt(samples), [1, 2])


def test_nibabel_finds_the_lines_along_the_bars(fitted):
    lines = nib.streamlines.load(fitted / "centerlines.tck").streamlines
    assert len(lines) == len(bars.BARS)
    for line, bar in zip(lines, bars.BARS):
        offsets = (line - bars.corners(bar).mean(axis=0)) @ bars.TURN
        assert np.abs(np.delete(offsets, bar[1], axis=1)).max() < 0.7
        assert np.ptp(offsets[:, bar[1]]) > 0.7 * np.ptp(bars.corners(bar) @ bars.TURN[:, bar[1]])


def test_vtk_finds_the_mesh_and_the_labels_on_the_bars(fitted):
    vtk = pytest.importorskip("vtk")
    from vtk.util.numpy_support import vtk_to_numpy

    mesh_reader, map_reader = vtk.vtkXMLPolyDataReader(), vtk.vtkNIFTIImageReader()
    for reader, name in ((mesh_reader, "blocks.vtp"), (map_reader, "fascicles.nii.gz")):
        reader.SetFileName(str(fitted / name))
        reader.Update()
    mesh, grid = mesh_reader.GetOutput(), map_reader.GetOutput()
    assert mesh.GetFieldData().GetAbstractArray("SPACE").GetValue(0) == "RAS"
    triangles = vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    surface = vtk_to_numpy(mesh.GetPoints().GetData())[triangles]
    labels = vtk_to_numpy(grid.GetPointData().GetScalars())

    for number, bar in enumerate(bars.BARS, 1):
        points = surface[vtk_to_numpy(mesh.GetCellData().GetArray("block")) == number].reshape(-1, 3)
        assert np.linalg.norm(points[:, None] - bars.corners(bar), axis=2).min(axis=0).max() < 0.5
        for matrix in (map_reader.GetSFormMatrix(), map_reader.GetQFormMatrix()):
            centres = [matrix.MultiplyPoint([*grid.GetPoint(n), 1]) for n in np.flatnonzero(labels == number)]
            assert_fills_bar(np.array(centres)[:, :3], bar)
