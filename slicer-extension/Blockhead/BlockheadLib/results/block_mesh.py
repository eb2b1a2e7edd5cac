"""The engine's triangles as VTK data. Nothing here assumes that a block is a box."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import vtk_to_numpy

from ..mrml.nodes import Floats, moved, unit_rows
from ..mrml.poly_data import add_cell_array, triangle_surface, vtk_points, with_normals

if TYPE_CHECKING:
    from blockhead_client import Mesh

BLOCK_ARRAY = "block"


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
        surface = triangle_surface(self.points, self.triangles)
        add_cell_array(surface, BLOCK_ARRAY, self.numbers)
        return surface

    def smooth_surface(self) -> Any:
        return with_normals(self.surface())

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
        shell.SetPoints(vtk_points(moved_out))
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
