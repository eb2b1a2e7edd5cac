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
    surface.SetPolys(_cells(triangles))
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


def vtk_points(coordinates: NDArray[Any]) -> Any:
    points = vtk.vtkPoints()
    points.SetData(numpy_to_vtk(np.ascontiguousarray(coordinates, dtype=np.float32), deep=True))
    return points


def _poly_data(coordinates: NDArray[Any]) -> Any:
    data = vtk.vtkPolyData()
    data.SetPoints(vtk_points(coordinates))
    return data


def _cells(corners: NDArray[Any]) -> Any:
    offsets = np.arange(len(corners) + 1) * corners.shape[1]
    cells = vtk.vtkCellArray()
    cells.SetData(*(numpy_to_vtk(ids, True, vtk.VTK_ID_TYPE) for ids in (offsets, corners.ravel())))
    return cells
