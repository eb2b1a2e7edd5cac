"""Arrays as VTK's surfaces and lines."""

from __future__ import annotations

from typing import Any

import numpy as np
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import numpy_to_vtk

# Facets that meet at more degrees than this form an edge.
_SHARP = 30


def triangle_surface(points: NDArray[Any], triangles: NDArray[Any]) -> Any:
    surface = _poly_data(points)
    surface.SetPolys(_cells(3 * np.arange(len(triangles) + 1), triangles.ravel()))
    return surface


def with_normals(surface: Any) -> Any:
    """Points are doubled along sharp edges. The triangles keep their order."""
    if not surface.GetNumberOfPolys():
        return surface
    normals = vtk.vtkPolyDataNormals()
    normals.SetInputData(surface)
    normals.SetFeatureAngle(_SHARP)
    normals.ConsistencyOff()
    normals.Update()
    return normals.GetOutput()


def line_segments(ends: NDArray[Any]) -> Any:
    """From [line, end, xyz]."""
    return split_into_lines(ends.reshape(-1, 3), 2 * np.arange(len(ends) + 1))


def polylines(lines: list[list[list[float]]]) -> Any:
    """One cell for each list of points."""
    points = np.reshape([point for line in lines for point in line], (-1, 3))
    return split_into_lines(points, np.cumsum([0, *map(len, lines)]))


def split_into_lines(points: NDArray[Any], offsets: NDArray[Any]) -> Any:
    """`offsets` has where each line starts, and where the last one ends."""
    lines = _poly_data(points)
    lines.SetLines(_cells(offsets, np.arange(len(points))))
    return lines


def add_cell_array(data: Any, name: str, values: NDArray[Any]) -> None:
    data.GetCellData().AddArray(_named_array(name, values))


def add_point_array(data: Any, name: str, values: NDArray[Any]) -> None:
    data.GetPointData().AddArray(_named_array(name, values))


def vtk_points(coordinates: NDArray[Any]) -> Any:
    points = vtk.vtkPoints()
    points.SetData(numpy_to_vtk(np.ascontiguousarray(coordinates, dtype=np.float32), deep=True))
    return points


def _poly_data(coordinates: NDArray[Any]) -> Any:
    data = vtk.vtkPolyData()
    data.SetPoints(vtk_points(coordinates))
    return data


def _cells(offsets: NDArray[Any], corners: NDArray[Any]) -> Any:
    cells = vtk.vtkCellArray()
    cells.SetData(*(numpy_to_vtk(ids, True, vtk.VTK_ID_TYPE) for ids in (offsets, corners)))
    return cells


def _named_array(name: str, values: NDArray[Any]) -> Any:
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    return array
