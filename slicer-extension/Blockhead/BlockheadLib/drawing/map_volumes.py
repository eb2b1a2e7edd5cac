"""Any model's maps as volume nodes. A map's name and its number of columns decide the kind of node."""

from __future__ import annotations

from typing import Any

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import numpy_to_vtk

from ..inputs.scans import DWI_CLASS, ScanData, add_scan
from ..mrml.nodes import Floats, Node, add_node
from ..mrml.volumes import add_volume
from ..results.map_kinds import is_rgb, is_tensor

_TENSOR_CLASS = "vtkMRMLDiffusionTensorVolumeNode"
_GLYPH_SETTINGS = "vtkMRMLDiffusionTensorDisplayPropertiesNode"
# Row by row, from xx, yy, zz, xy, xz, yz.
_FULL_TENSOR = [0, 3, 4, 3, 1, 5, 4, 5, 2]


def column_count(volume: Node) -> int:
    scalars = volume.GetImageData() and volume.GetImageData().GetPointData().GetScalars()
    return 0 if scalars is None or volume.IsA(_TENSOR_CLASS) else int(scalars.GetNumberOfComponents())


def is_drawable(volume: Node) -> bool:
    """Slicer draws a vector volume as red, green and blue."""
    return bool(volume.IsA(DWI_CLASS) or volume.IsA(_TENSOR_CLASS) or column_count(volume) in (1, 3))


def add_map_nodes(title: str, name: str, data: NDArray[Any], affine: Floats, table: Floats) -> list[Node]:
    """The volume, then any parts of it. `table` has the scan's x, y, z and b."""
    if name == "predicted":
        return [add_scan(ScanData(data, affine, table[:, 3], table[:, :3]), title)]
    if data.ndim == 3:
        return [_add_scalar_volume(title, data, affine)]
    if is_tensor(name, data.shape[3]):
        return _add_tensors(title, data, affine)
    is_colour = is_rgb(name, data.shape[3])
    voxels = np.rint(255 * np.nan_to_num(data).clip(0, 1)).astype(np.uint8) if is_colour else data
    volume = add_volume("vtkMRMLVectorVolumeNode", title, voxels, affine)
    volume.CreateDefaultDisplayNodes()
    if is_colour:
        volume.SetVoxelVectorType(volume.VoxelVectorTypeColorRGB)
        _set_window(volume.GetDisplayNode(), 0, 255)
    return [volume]


def _add_scalar_volume(title: str, data: NDArray[Any], affine: Floats) -> Node:
    """Slicer's own window would be set by the zeros around a small region, which would also veil the scan."""
    volume = add_volume("vtkMRMLScalarVolumeNode", title, data, affine)
    volume.CreateDefaultDisplayNodes()
    display, inside = volume.GetDisplayNode(), data[np.isfinite(data) & (data != 0)]
    if len(inside):
        _set_window(display, min(0, float(np.percentile(inside, 0.5))), float(np.percentile(inside, 99.5)))
        if inside.min() > 0:
            display.SetThreshold(float(inside.min()) / 2, float(inside.max()) * 2)
            display.SetApplyThreshold(True)
    return volume


def _add_tensors(title: str, data: NDArray[Any], affine: Floats) -> list[Node]:
    """The volume, then the settings of its glyphs, which Slicer would leave behind when it is deleted."""
    tensors = numpy_to_vtk(data.swapaxes(0, 2)[..., _FULL_TENSOR].reshape(-1, 9), deep=True)
    tensors.SetName("tensors")
    image = vtk.vtkImageData()
    image.SetDimensions(*data.shape[:3])
    image.GetPointData().SetTensors(tensors)
    before = slicer.util.getNodesByClass(_GLYPH_SETTINGS)
    volume = add_node(_TENSOR_CLASS, title)
    volume.SetIJKToRASMatrix(slicer.util.vtkMatrixFromArray(affine))
    # Slicer takes M D Mᵀ to be in RAS, and these tensors are in RAS already.
    volume.SetMeasurementFrameMatrix(vtk.vtkMatrix4x4())
    volume.SetAndObserveImageData(image)
    volume.CreateDefaultDisplayNodes()
    return [volume, *(node for node in slicer.util.getNodesByClass(_GLYPH_SETTINGS) if node not in before)]


def _set_window(display: Node, low: float, high: float) -> None:
    display.SetAutoWindowLevel(False)
    display.SetWindowLevelMinMax(low, high)
