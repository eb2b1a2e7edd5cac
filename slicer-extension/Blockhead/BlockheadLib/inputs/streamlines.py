"""Polylines as arrays: those that a fit starts from, and those that it saves."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import vtk_to_numpy

from ..errors import UserError
from ..mrml.nodes import Floats, Node, in_scene, moved, require_linear_transform


@dataclass(frozen=True, eq=False)
class Streamlines:
    points: NDArray[Any]
    ids: NDArray[Any]
    """The lines' points, one line after another."""
    offsets: NDArray[Any]
    """Where each line starts in `ids`, and where the last one ends."""

    @classmethod
    def of(cls, data: Any) -> Streamlines:
        """A copy, which a worker thread may keep."""
        lines = data.GetLines()
        arrays = data.GetPoints().GetData(), lines.GetConnectivityArray(), lines.GetOffsetsArray()
        return cls(*(vtk_to_numpy(array).copy() for array in arrays))

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self.points[self.ids[start:end]] for start, end in zip(self.offsets, self.offsets[1:]))

    def tangents(self) -> Floats:
        """At each point, the sum of the steps to it and from it."""
        steps = np.diff(self.points[self.ids], axis=0)
        starts = self.offsets[(self.offsets > 0) & (self.offsets < len(self.ids))]
        steps[starts - 1] = 0
        tangents = np.zeros(self.points.shape)
        tangents[self.ids[:-1]] += steps
        tangents[self.ids[1:]] += steps
        return tangents


def read_streamlines(node: Node, dwi: Node) -> Streamlines:
    """All lines of a model or a fibre bundle, shown or not, in the scan's own RAS."""
    if not in_scene(node):
        raise UserError(f"'{node.GetName()}' is no longer in the scene.")
    data = node.GetPolyData() if node.IsA("vtkMRMLModelNode") else None
    if data is None or not data.GetNumberOfLines():
        raise UserError(f"'{node.GetName()}' has no lines. Start from a fibre bundle or a line model.")
    lines = Streamlines.of(data)
    return replace(lines, points=moved(lines.points, require_linear_transform(node, dwi)))


def read_vtp(content: bytes) -> Any:
    """In RAS. As in Slicer, a file is LPS unless its SPACE array says otherwise. Damage gives no lines."""
    reader = vtk.vtkXMLPolyDataReader()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lines.vtp")
        path.write_bytes(content)
        reader.SetFileName(str(path))
        reader.Update()
    data = reader.GetOutput()
    space = data.GetFieldData().GetAbstractArray("SPACE")
    if data.GetNumberOfPoints() and (space is None or space.GetValue(0) != "RAS"):
        vtk_to_numpy(data.GetPoints().GetData())[:, :2] *= -1
    # Slicer writes its own when it saves the model.
    data.GetFieldData().RemoveArray("SPACE")
    return data
