"""The tracts that a fit saves, as a line model."""

from __future__ import annotations

from typing import Any

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from ..drawing.display import add_line_model, show_line_colours
from ..errors import UserError
from ..inputs.streamlines import Streamlines, read_vtp
from ..mrml.colours import DIRECTION, direction_colours
from ..mrml.nodes import Node, remove_node
from .fit_nodes import TRACTS
from .fit_state import FitState
from .line_layer import LineLayer

_FILE = "tracts.vtp"
_COLOUR = "Blockhead.TractColour"
_ON_POINTS, _ON_CELLS = vtk.vtkAssignAttribute.POINT_DATA, vtk.vtkAssignAttribute.CELL_DATA


class Tracts(LineLayer):
    """`len` counts them, and is 0 for a fit without the file tracts.vtp."""

    def __init__(self, state: FitState) -> None:
        super().__init__(state, TRACTS, "Blockhead.TractsHidden")
        self._read: tuple[bytes, Any] = (b"", vtk.vtkPolyData())

    def __len__(self) -> int:
        return int(self._data.GetNumberOfLines())

    @property
    def colour(self) -> str:
        chosen = self._state.choice(_COLOUR)
        return chosen if chosen in self._arrays() else DIRECTION

    def colour_choices(self) -> dict[str, str]:
        """Descriptions by name: the direction, and every array with one number for a point or a tract."""
        places = {_ON_POINTS: "At each point", _ON_CELLS: "Of each tract"}
        return {DIRECTION: "Fibre direction", **{name: places[at] for name, at in self._arrays().items()}}

    def colour_by(self, name: str) -> None:
        if name not in self.colour_choices():
            raise UserError(f"Tracts can be coloured by {', '.join(self.colour_choices())}; not '{name}'.")
        self._state.choose(_COLOUR, name)

    # The rest is for this package.

    def draw(self) -> None:
        if not len(self):
            remove_node(self.model)
            return
        lines = vtk.vtkPolyData()
        lines.ShallowCopy(self._data)
        if self.colour == DIRECTION:
            turned = Streamlines.of(lines).tangents() @ self._state.colour_frame()[:3, :3].T
            colours = numpy_to_vtk(direction_colours(turned), deep=True)
            colours.SetName(DIRECTION)
            lines.GetPointData().AddArray(colours)
        model = self._state.nodes.part(TRACTS, lambda: _add_tract_model(f"{self._state.name} tracts"))
        model.SetAndObservePolyData(lines)

    def follow_visibility(self) -> None:
        super().follow_visibility()
        if self.model is None:
            return
        name = self.colour
        if name == DIRECTION:
            show_line_colours(self.model, name, _ON_POINTS, None)
        else:
            place = self._arrays()[name]
            values = np.asarray(vtk_to_numpy(self._attributes(place).GetArray(name)), dtype=np.float64)
            show_line_colours(self.model, name, place, values)

    @property
    def _data(self) -> Any:
        content = self._state.record.files.get(_FILE, b"")
        if content is not self._read[0]:
            self._read = content, read_vtp(content) if content else vtk.vtkPolyData()
        return self._read[1]

    def _attributes(self, place: int) -> Any:
        return self._data.GetPointData() if place == _ON_POINTS else self._data.GetCellData()

    def _arrays(self) -> dict[str, int]:
        places = {}
        for place in (_ON_CELLS, _ON_POINTS):
            held = self._attributes(place)
            for array in map(held.GetArray, range(held.GetNumberOfArrays())):
                if array is not None and array.GetNumberOfComponents() == 1 and array.GetName() != DIRECTION:
                    places[array.GetName()] = place
        return places


def _add_tract_model(name: str) -> Node:
    model = add_line_model(name, 1.5)
    model.GetDisplayNode().SetVisibility2D(True)
    model.GetDisplayNode().SetSliceIntersectionThickness(3)
    return model
