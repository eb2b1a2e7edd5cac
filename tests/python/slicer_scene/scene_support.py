"""A two-block phantom, stored in an oblique LPS grid under a parent transform, and ways to look at nodes."""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scenes
import vtk
from scipy.spatial.transform import Rotation
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

try:
    import slicer
except ImportError:
    import mrml_stand_in as slicer

    sys.modules["slicer"] = slicer

IS_REAL_MRML = hasattr(slicer, "vtkMRMLNRRDStorageNode")


def pose(degrees, shift=(0, 0, 0), scale=(1, 1, 1)):
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_euler("xyz", degrees, degrees=True).as_matrix() @ np.diag(scale)
    matrix[:3, 3] = shift
    return matrix


SHAPE = (16, 14, 10)
AFFINE = pose((12, -18, 25), (20, 31, -7), (-2, -2, 2.5))
FRAME = pose((40, 10, -30), scale=(-1, -1, 1))
PARENT = pose((-25, 35, 50), (11, -40, 18))
# Voxels that each block fills, the voxel axis of its fibre, and its FA. The larger is the more important.
BARS = [(np.s_[3:13, 3:6, 3:7], 0, 0.75), (np.s_[6:10, 8:12, 3:6], 1, 0.55)]


def voxel_centres(matrix=AFFINE):
    """[i, j, k, xyz]"""
    return np.moveaxis(np.indices(SHAPE), 0, -1) @ matrix[:3, :3].T + matrix[:3, 3]


def true_corners(bar, to_world):
    ends = [(part.start - 0.5, part.stop - 0.5) for part in bar[0]]
    corners = np.array([[i, j, k, 1] for i in ends[0] for j in ends[1] for k in ends[2]])
    return (corners @ (to_world @ AFFINE).T)[:, :3]


def true_fibre(bar, to_world):
    column = (to_world @ AFFINE)[:3, bar[1]]
    return column / np.linalg.norm(column)


def bar_voxels(*bars):
    inside = np.zeros(SHAPE, np.uint8)
    for bar in bars:
        inside[bar[0]] = 1
    return inside


def clean_signal():
    signal, md = np.zeros((*SHAPE, len(scenes.BVALS))), 7e-4
    for bar in BARS:
        spread = md * bar[2] / np.sqrt(3 - 2 * bar[2] ** 2)
        along = scenes.GRADIENTS @ true_fibre(bar, np.eye(4))
        signal[bar[0]] = 300 * np.exp(-scenes.BVALS * (md - spread + 3 * spread * along**2))
    return signal


def add(kind, name):
    return slicer.mrmlScene.AddNewNodeByClass(f"vtkMRML{kind}Node", name)


def nodes(kind):
    return slicer.util.getNodesByClass(f"vtkMRML{kind}Node")


def names(kind=""):
    return sorted(node.GetName() or "" for node in nodes(kind))


def fill(image, voxels, first=(0, 0, 0)):
    image.SetExtent(*[end for start, n in zip(first, voxels.shape) for end in (start, start + n - 1)])
    values = np.ascontiguousarray(voxels.swapaxes(0, 2)).reshape(image.GetNumberOfPoints(), -1)
    image.GetPointData().SetScalars(numpy_to_vtk(values, deep=True))
    return image


def add_volume(kind, name, voxels, affine):
    node = add(kind, name)
    node.SetAndObserveImageData(fill(vtk.vtkImageData(), voxels))
    node.SetIJKToRASMatrix(slicer.util.vtkMatrixFromArray(affine))
    return node


def put_under(node, matrix):
    transform = add("Transform", "transform")
    transform.SetMatrixTransformToParent(slicer.util.vtkMatrixFromArray(matrix))
    node.SetAndObserveTransformNodeID(transform.GetID())
    return node


def put_under_warp(node):
    landmarks = vtk.vtkPoints()
    landmarks.SetData(numpy_to_vtk(np.vstack([np.eye(3), np.zeros(3)]), deep=True))
    warp = vtk.vtkThinPlateSplineTransform()
    warp.SetSourceLandmarks(landmarks)
    warp.SetTargetLandmarks(landmarks)
    transform = add("Transform", "warp")
    transform.SetAndObserveTransformToParent(warp)
    node.SetAndObserveTransformNodeID(transform.GetID())
    return node


def add_dwi(signal=None, affine=AFFINE):
    voxels = scenes.noisy(clean_signal() if signal is None else signal).astype(np.float32)
    dwi = add_volume("DiffusionWeightedVolume", "dwi", voxels, affine)
    dwi.SetMeasurementFrameMatrix(slicer.util.vtkMatrixFromArray(FRAME))
    dwi.SetNumberOfGradients(len(scenes.BVALS))
    for index, (b, gradient) in enumerate(zip(scenes.BVALS, scenes.GRADIENTS @ FRAME[:3, :3])):
        dwi.SetBValue(index, b)
        dwi.SetDiffusionGradient(index, gradient.tolist())
    return put_under(dwi, PARENT)


def add_slow_dwi():
    """Hundreds of bars: a fit that is still far from done when a test interrupts it."""
    random = np.random.default_rng(3)
    signal = np.zeros((28, 28, 28, len(scenes.BVALS)))
    for corner, size, fibre in zip(
        *random.integers(2, [[[23]], [[7]]], (2, 200, 3)), random.normal(size=(200, 3))
    ):
        along = scenes.GRADIENTS @ fibre / np.linalg.norm(fibre)
        box = tuple(slice(start, start + n) for start, n in zip(corner, size))
        signal[box] = 250 * np.exp(-scenes.BVALS * (3e-4 + 1.2e-3 * along**2))
    return add_dwi(signal)


def add_roi(size=(36, 32, 22), degrees=(8, -6, 15)):
    """Around the middle of the scan in the world, turned against its voxels."""
    turn = np.eye(4)
    turn[:3, :3] = (PARENT @ pose((12, -18, 25)) @ pose(degrees))[:3, :3]
    turn[:3, 3] = (PARENT @ AFFINE @ [7.4, 6.6, 4.5, 1])[:3]
    roi = add("MarkupsROI", "roi")
    roi.SetAndObserveObjectToNodeMatrix(slicer.util.vtkMatrixFromArray(turn))
    roi.SetSize(*size)
    return roi


def add_lines(lines):
    from BlockheadLib.mrml.poly_data import polylines

    model = add("Model", "lines")
    model.SetAndObservePolyData(polylines(lines))
    return model


def line_set(lines, colour=None):
    """With the value `step` at its points, counted from 1."""
    from BlockheadLib.results.shapes import LineSet

    points = np.concatenate(lines)
    return LineSet(points, np.cumsum([0, *map(len, lines)]), {"step": np.arange(len(points)) + 1.0}, colour)


def give(fit, **results):
    """Stores the fit again, with these members of its record replaced."""
    from BlockheadLib.results.record_text import encode_record

    record = replace(fit.record, **results)
    fit.store(record, encode_record(record), fit.dwi)
    fit.redraw()


def reopen(logic, folder):
    path = str(folder / "scene.mrb")
    assert slicer.mrmlScene.WriteToMRB(path)
    slicer.mrmlScene.Clear(0)
    assert slicer.mrmlScene.ReadFromMRB(path, False)
    return logic.fits


def folder_of(node):
    tree = slicer.mrmlScene.GetSubjectHierarchyNode()
    return tree.GetItemName(tree.GetItemParent(tree.GetItemByDataNode(node)))


def legend(model):
    if not hasattr(getattr(slicer, "modules", None), "colors"):
        pytest.skip("MRML without the application has no legends.")
    return slicer.modules.colors.logic().GetColorLegendDisplayNode(model)


def to_world(node):
    matrix = vtk.vtkMatrix4x4()
    assert slicer.vtkMRMLTransformNode.GetMatrixTransformBetweenNodes(
        node.GetParentTransformNode(), None, matrix
    )
    return slicer.util.arrayFromVTKMatrix(matrix)


def cell_values(model, name):
    return vtk_to_numpy(model.GetPolyData().GetCellData().GetArray(name))


def world_points(model, block=None):
    data = model.GetPolyData()
    points = vtk_to_numpy(data.GetPoints().GetData())
    if block is not None:
        triangles = vtk_to_numpy(data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
        points = points[np.unique(triangles[cell_values(model, "block") == block])]
    return points @ to_world(model)[:3, :3].T + to_world(model)[:3, 3]


def line_ends(model):
    return world_points(model).reshape(-1, 2, 3)


def farthest(points, others):
    """The Hausdorff distance."""
    distances = np.linalg.norm(points[:, None] - others, axis=2)
    return max(distances.min(axis=0).max(), distances.min(axis=1).max())


def model_named(part):
    return next((model for model in nodes("Model") if part in model.GetName()), None)


def poll_until(logic, condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert logic.poll().running or condition(), logic.status
        assert time.monotonic() < deadline


def engine_ids():
    """The process IDs of this process's children that are hosts."""
    children = (id for task in Path("/proc/self/task").iterdir() for id in _words(task / "children"))
    return {int(id) for id in children if "serve" in _words(Path(f"/proc/{id}/cmdline"))}


def _words(path):
    try:
        return path.read_text().replace("\0", " ").split()
    except OSError:
        return []
