"""Any model's maps as volume nodes. A map's name and its number of columns decide the kind of node."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import numpy_to_vtk

from .nodes import Floats, Node, add_node
from .scans import DWI_CLASS, ScanData, add_scan
from .volumes import add_volume

if TYPE_CHECKING:
    from blockhead_client import Image

    from .scene_fit import SceneFit

_OF_EVERY_MODEL = ("predicted", "residual", "nll")
_TENSOR_CLASS = "vtkMRMLDiffusionTensorVolumeNode"
_GLYPH_SETTINGS = "vtkMRMLDiffusionTensorDisplayPropertiesNode"
# Row by row, from xx, yy, zz, xy, xz, yz.
_FULL_TENSOR = [0, 3, 4, 3, 1, 5, 4, 5, 2]


def unasked_maps(columns: Mapping[str, int]) -> list[str]:
    """What a fit without blocks brings into the scene: the model's own maps that a slice view can draw."""
    own = {name: n for name, n in columns.items() if name not in _OF_EVERY_MODEL}
    return [name for name, n in own.items() if n == 1 or _is_rgb(name, n) or _is_tensor(name, n)]


def map_node(fit: SceneFit, name: str) -> Node:
    """None until it has been added."""
    return fit.nodes.made(f"map {name}")


def main_map(fit: SceneFit) -> str | None:
    """The map to show first. It is grey where there are peaks, which would be lost on their own colour."""
    nodes = {name: map_node(fit, name) for name in fit.summary.maps if name not in _OF_EVERY_MODEL}
    columns = {name: _columns(node) for name, node in nodes.items() if node is not None}
    colour = [name for name, n in columns.items() if _is_rgb(name, n)]
    grey = sorted((name for name, n in columns.items() if n == 1), key=lambda name: name != "fa")
    ranked = grey + colour if len(fit.peaks) else colour + grey
    return None if fit.summary.block_count else next(iter(ranked), None)


def is_drawable(volume: Node) -> bool:
    """Slicer draws a vector volume as red, green and blue."""
    return bool(volume.IsA(DWI_CLASS) or volume.IsA(_TENSOR_CLASS) or _columns(volume) in (1, 3))


def add_map(fit: SceneFit, name: str, image: Image) -> Node:
    volume = fit.nodes.derived(f"map {name}", lambda: _add_nodes(fit, name, image.data, image.affine))
    volume.SetAndObserveTransformNodeID(fit.model.GetTransformNodeID())
    return volume


def add_scalar_volume(title: str, data: NDArray[Any], affine: Floats) -> Node:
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


def _add_nodes(fit: SceneFit, name: str, data: NDArray[Any], affine: Floats) -> list[Node]:
    title, table = f"{fit.name} {name}", fit.record.gradient_table
    if name == "predicted":
        return [add_scan(ScanData(data, affine, table[:, 3], table[:, :3]), title)]
    if data.ndim == 3:
        return [add_scalar_volume(title, data, affine)]
    if _is_tensor(name, data.shape[3]):
        return _add_tensors(title, data, affine)
    is_rgb = _is_rgb(name, data.shape[3])
    voxels = np.rint(255 * np.nan_to_num(data).clip(0, 1)).astype(np.uint8) if is_rgb else data
    volume = add_volume("vtkMRMLVectorVolumeNode", title, voxels, affine)
    volume.CreateDefaultDisplayNodes()
    if is_rgb:
        volume.SetVoxelVectorType(volume.VoxelVectorTypeColorRGB)
        _set_window(volume.GetDisplayNode(), 0, 255)
    return [volume]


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


def _columns(volume: Node) -> int:
    scalars = volume.GetImageData() and volume.GetImageData().GetPointData().GetScalars()
    return 0 if scalars is None or volume.IsA(_TENSOR_CLASS) else int(scalars.GetNumberOfComponents())


def _is_rgb(name: str, columns: int) -> bool:
    return columns == 3 and (name == "colour_fa" or name.endswith("_rgb"))


def _is_tensor(name: str, columns: int) -> bool:
    return (name, columns) == ("tensor", 6)
