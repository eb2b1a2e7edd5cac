"""The engine's triangles as VTK data. Nothing here assumes that a block is a box."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from .nodes import Floats, moved, unit_rows

if TYPE_CHECKING:
    from blockhead_client import Mesh

BLOCK_ARRAY = "block"
# Facets that meet at more degrees than this form an edge.
_SHARP = 30


@dataclass(frozen=True, eq=False)
class BlockMesh:
    points: NDArray[Any]
    triangles: NDArray[Any]
    numbers: NDArray[Any]
    """Each triangle's block, counted from 1."""
    fibres: NDArray[Any]
    """Each triangle's fibre direction."""
    stretches: NDArray[Any]
    """Each triangle's nearly straight part of its block."""
    streaks: NDArray[Any]
    """[piece, end, xyz] of the lines that follow the fibres."""
    streak_numbers: NDArray[Any]

    @classmethod
    def of(cls, mesh: Mesh) -> BlockMesh:
        return cls(
            points=mesh.points,
            triangles=mesh.triangles,
            numbers=mesh.block_of_triangle + 1,
            fibres=mesh.fibre_of_triangle,
            stretches=mesh.stretch_of_triangle,
            streaks=mesh.streaks,
            streak_numbers=mesh.block_of_streak + 1,
        )

    def only(self, numbers: Iterable[int]) -> BlockMesh:
        chosen = list(numbers)
        keep, keep_streak = np.isin(self.numbers, chosen), np.isin(self.streak_numbers, chosen)
        used, corners = np.unique(self.triangles[keep].ravel(), return_inverse=True)
        return BlockMesh(
            points=self.points[used],
            triangles=corners.reshape(-1, 3),
            numbers=self.numbers[keep],
            fibres=self.fibres[keep],
            stretches=self.stretches[keep],
            streaks=self.streaks[keep_streak],
            streak_numbers=self.streak_numbers[keep_streak],
        )

    def transformed(self, matrix: Floats) -> BlockMesh:
        fibres = unit_rows(self.fibres @ matrix[:3, :3].T)
        points, streaks = moved(self.points, matrix), moved(self.streaks, matrix)
        return replace(self, points=points, fibres=fibres, streaks=streaks)

    def surface(self) -> Any:
        surface = _poly_data(self.points)
        surface.SetPolys(_cells(self.triangles))
        add_cell_array(surface, BLOCK_ARRAY, self.numbers)
        return surface

    def smooth_surface(self) -> Any:
        """With normals, and with points doubled along sharp edges. The triangles keep their order."""
        if not len(self.triangles):
            return self.surface()
        normals = vtk.vtkPolyDataNormals()
        normals.SetInputData(self.surface())
        normals.SetFeatureAngle(_SHARP)
        normals.ConsistencyOff()
        normals.Update()
        return normals.GetOutput()

    def closed_surface(self) -> Any:
        """With coincident points merged, as VTK's tests for inside and outside need."""
        merge = vtk.vtkCleanPolyData()
        merge.SetInputData(self.surface())
        merge.Update()
        return merge.GetOutput()

    def shell(self, gap: float) -> Any:
        """The surface, moved outwards by `gap` mm so that it does not flicker against the blocks."""
        normals = vtk.vtkPolyDataNormals()
        normals.SetInputData(self.closed_surface())
        normals.SplittingOff()
        normals.Update()
        shell = normals.GetOutput()
        points = vtk_to_numpy(shell.GetPoints().GetData())
        moved_out = points + gap * vtk_to_numpy(shell.GetPointData().GetNormals())
        shell.SetPoints(_poly_data(moved_out).GetPoints())
        return shell

    def blocks_around(self, point: Floats) -> list[int]:
        """Most important first."""
        if not len(self.numbers):
            return []
        corners = self.points[self.triangles]
        low, high = (np.full((self.numbers.max() + 1, 3), start) for start in (np.inf, -np.inf))
        np.minimum.at(low, self.numbers, corners.min(axis=1))
        np.maximum.at(high, self.numbers, corners.max(axis=1))
        found = []
        for number in np.flatnonzero(((low <= point) & (point <= high)).all(axis=1)).tolist():
            enclosure = vtk.vtkSelectEnclosedPoints()
            enclosure.Initialize(self.only([number]).closed_surface())
            if enclosure.IsInsideSurface(*point):
                found.append(number)
            enclosure.Complete()
        return found

    def voxels(self, shape: list[int], affine: Floats) -> NDArray[np.uint8]:
        """[i, j, k]: 1 where a voxel's centre is in a block."""
        in_voxels = self.transformed(np.linalg.inv(affine))
        inside = np.zeros(shape, np.uint8)
        # One at a time, because a stencil takes the overlap of two surfaces for a hole.
        for number in np.unique(self.numbers):
            stencil = vtk.vtkPolyDataToImageStencil()
            stencil.SetInputData(in_voxels.only([number]).closed_surface())
            stencil.SetOutputWholeExtent(0, shape[0] - 1, 0, shape[1] - 1, 0, shape[2] - 1)
            image = vtk.vtkImageStencilToImage()
            image.SetInputConnection(stencil.GetOutputPort())
            image.Update()
            inside |= vtk_to_numpy(image.GetOutput().GetPointData().GetScalars()).reshape(shape, order="F")
        return inside


def line_segments(ends: NDArray[Any]) -> Any:
    """From [line, end, xyz]."""
    lines = _poly_data(ends.reshape(-1, 3))
    lines.SetLines(_cells(np.arange(2 * len(ends)).reshape(-1, 2)))
    return lines


def polylines(lines: list[list[list[float]]]) -> Any:
    """One cell for each list of points."""
    data = _poly_data(np.reshape([point for line in lines for point in line], (-1, 3)))
    cells, first = vtk.vtkCellArray(), 0
    for line in lines:
        cells.InsertNextCell(len(line), list(range(first, first + len(line))))
        first += len(line)
    data.SetLines(cells)
    return data


def add_cell_array(data: Any, name: str, values: NDArray[Any]) -> None:
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    data.GetCellData().AddArray(array)


def _poly_data(coordinates: NDArray[Any]) -> Any:
    points = vtk.vtkPoints()
    points.SetData(numpy_to_vtk(np.ascontiguousarray(coordinates, dtype=np.float32), deep=True))
    data = vtk.vtkPolyData()
    data.SetPoints(points)
    return data


def _cells(corners: NDArray[Any]) -> Any:
    offsets = np.arange(len(corners) + 1) * corners.shape[1]
    cells = vtk.vtkCellArray()
    cells.SetData(*(numpy_to_vtk(ids, True, vtk.VTK_ID_TYPE) for ids in (offsets, corners.ravel())))
    return cells
