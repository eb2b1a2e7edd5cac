"""ROIs, segments and label maps, brought into the scan's own RAS. The engine does the resampling."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import vtk_to_numpy

from ..errors import UserError
from ..mrml.nodes import Floats, Node, in_scene, read_matrix, require_linear_transform, unit_rows
from .request import FitRequest


@dataclass(frozen=True, eq=False)
class Region:
    box: Floats | None = None
    """Five rows: the centre, the full side lengths, and three axes."""
    mask: NDArray[np.bool_] | None = None
    """[i, j, k], on its own grid."""
    mask_affine: Floats | None = None


def read_region(request: FitRequest) -> Region:
    for node in (request.roi, request.segmentation, request.label_map):
        if node is not None and not in_scene(node):
            raise UserError(f"'{node.GetName()}' is no longer in the scene.")
    if request.segmentation is not None and request.label_map is not None:
        raise UserError("Choose either segments or a label map as the region, not both.")

    mask, affine = None, None
    if request.segmentation is not None:
        mask, affine = _segments(request)
    elif request.label_map is not None:
        mask, affine = _labels(request)
    if request.roi is None:
        return Region(None, mask, affine)

    cube = _cube_to_scan(request.roi, request.dwi)
    sides = cube[:3, :3].T
    axes = unit_rows(sides)
    if np.allclose(axes @ axes.T, np.eye(3), atol=1e-4):
        axes[2] = np.cross(axes[0], axes[1])
        return Region(np.vstack([cube[:3, 3], np.linalg.norm(sides, axis=1), axes]), mask, affine)
    if mask is not None:
        raise UserError(f"A transform shears '{request.roi.GetName()}', so it can only be used on its own.")
    # A sheared box is a mask of one large voxel.
    return Region(None, np.ones((1, 1, 1), dtype=bool), cube)


def _cube_to_scan(roi: Node, dwi: Node) -> Floats:
    """Takes the unit cube around the origin onto the ROI."""
    if min(roi.GetSize()) <= 0:
        raise UserError(f"'{roi.GetName()}' has no size yet. Draw it in a view first.")
    if roi.GetInsideOut():
        raise UserError(f"'{roi.GetName()}' is inside out. Turn that off in the Markups module.")
    to_node = slicer.util.arrayFromVTKMatrix(roi.GetObjectToNodeMatrix())
    return np.asarray(require_linear_transform(roi, dwi) @ to_node @ np.diag([*roi.GetSize(), 1]))


def _labels(request: FitRequest) -> tuple[NDArray[np.bool_], Floats]:
    node = request.label_map
    if node.GetImageData() is None or node.GetImageData().GetNumberOfScalarComponents() != 1:
        raise UserError(f"'{node.GetName()}' is not a label map with one value in each voxel.")
    labels = slicer.util.arrayFromVolume(node).T
    mask = np.nan_to_num(labels) != 0 if request.label is None else labels == request.label
    if not mask.any():
        cause = "is empty" if request.label is None else f"has no voxel with the label {request.label}"
        raise UserError(f"'{node.GetName()}' {cause}.")
    return mask, require_linear_transform(node, request.dwi) @ read_matrix(node.GetIJKToRASMatrix)


def _segments(request: FitRequest) -> tuple[NDArray[np.bool_], Floats]:
    node = request.segmentation
    to_scan = require_linear_transform(node, request.dwi)
    segmentation = node.GetSegmentation()
    if segmentation.GetNumberOfSegments() == 0:
        raise UserError(f"'{node.GetName()}' has no segments.")
    ids = vtk.vtkStringArray()
    for key in [request.segments] if isinstance(request.segments, str) else request.segments:
        found = key if segmentation.GetSegment(key) else segmentation.GetSegmentIdBySegmentName(key)
        if not found:
            raise UserError(f"'{node.GetName()}' has no segment '{key}'.")
        ids.InsertNextValue(found)

    image = slicer.vtkOrientedImageData()
    merged = node.CreateBinaryLabelmapRepresentation() and node.GenerateMergedLabelmapForAllSegments(
        image, slicer.vtkSegmentation.EXTENT_UNION_OF_SEGMENTS, None, ids if request.segments else None
    )
    scalars: Any = image.GetPointData().GetScalars() if merged else None
    if scalars is None or not scalars.GetNumberOfTuples() or not vtk_to_numpy(scalars).any():
        raise UserError(f"The chosen segments of '{node.GetName()}' are empty.")
    from_corner = np.eye(4)
    from_corner[:3, 3] = image.GetExtent()[::2]
    mask = vtk_to_numpy(scalars).reshape(image.GetDimensions(), order="F") != 0
    return mask, to_scan @ read_matrix(image.GetImageToWorldMatrix) @ from_corner
