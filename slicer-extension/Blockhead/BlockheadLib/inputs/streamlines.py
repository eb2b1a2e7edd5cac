"""The streamlines that a fit starts from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from vtk.util.numpy_support import vtk_to_numpy

from ..errors import UserError
from ..mrml.nodes import Node, in_scene, moved, require_linear_transform


@dataclass(frozen=True, eq=False)
class Streamlines:
    """A copy, which a worker thread may keep."""

    points: NDArray[Any]
    ids: NDArray[Any]
    """The lines' points, one line after another."""
    offsets: NDArray[Any]
    """Where each line starts in `ids`, and where the last one ends."""

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self.points[self.ids[start:end]] for start, end in zip(self.offsets, self.offsets[1:]))


def read_streamlines(node: Node, dwi: Node) -> Streamlines:
    """All lines of a model or a fibre bundle, shown or not, in the scan's own RAS."""
    if not in_scene(node):
        raise UserError(f"'{node.GetName()}' is no longer in the scene.")
    data = node.GetPolyData() if node.IsA("vtkMRMLModelNode") else None
    if data is None or not data.GetNumberOfLines():
        raise UserError(f"'{node.GetName()}' has no lines. Start from a fibre bundle or a line model.")
    points = moved(vtk_to_numpy(data.GetPoints().GetData()), require_linear_transform(node, dwi))
    cells = data.GetLines().GetConnectivityArray(), data.GetLines().GetOffsetsArray()
    return Streamlines(points, *(vtk_to_numpy(array).copy() for array in cells))
