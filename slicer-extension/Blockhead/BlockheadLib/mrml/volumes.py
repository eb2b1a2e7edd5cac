"""Arrays as volume nodes."""

from __future__ import annotations

from typing import Any

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import numpy_to_vtk

from .nodes import Floats, Node, add_node


def add_volume(kind: str, name: str, voxels: NDArray[Any], affine: Floats) -> Node:
    """`voxels` is [i, j, k] or [i, j, k, component]. The caller adds the display nodes."""
    volume = add_node(kind, name)
    volume.SetIJKToRASMatrix(slicer.util.vtkMatrixFromArray(affine))
    volume.SetAndObserveImageData(fill_image(vtk.vtkImageData(), voxels))
    return volume


def fill_image(image: Any, voxels: NDArray[Any]) -> Any:
    by_point = np.ascontiguousarray(voxels.swapaxes(0, 2)).reshape(int(np.prod(voxels.shape[:3])), -1)
    image.SetDimensions(*voxels.shape[:3])
    image.GetPointData().SetScalars(numpy_to_vtk(by_point, deep=True))
    return image
