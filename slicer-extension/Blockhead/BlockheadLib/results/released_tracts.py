"""The lines of a scene that was saved before records held any. It has them only as a file of the fit."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path

import vtk
from vtk.util.numpy_support import vtk_to_numpy

from .shapes import LineSet

RELEASED_LINE_SET = "tracts"
_FILE = "tracts.vtp"


def released_line_sets(files: Mapping[str, bytes]) -> dict[str, LineSet]:
    """The engine wrote the points in RAS, one line after another, and values only at points."""
    if _FILE not in files:
        return {}
    reader = vtk.vtkXMLPolyDataReader()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, _FILE)
        path.write_bytes(files[_FILE])
        reader.SetFileName(str(path))
        reader.Update()
    data = reader.GetOutput()
    if not data.GetNumberOfLines():
        return {}
    points, offsets = map(vtk_to_numpy, (data.GetPoints().GetData(), data.GetLines().GetOffsetsArray()))
    arrays = map(data.GetPointData().GetArray, range(data.GetPointData().GetNumberOfArrays()))
    values = {array.GetName(): vtk_to_numpy(array).copy() for array in arrays}
    return {RELEASED_LINE_SET: LineSet(points.copy(), offsets.copy(), values)}
