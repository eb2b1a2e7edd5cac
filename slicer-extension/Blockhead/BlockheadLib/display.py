"""How blocks are coloured, and the legend that explains it."""

from __future__ import annotations

from typing import Any

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray

from .meshes import BlockMesh, add_cell_array
from .nodes import Node, add_model, linear_transform, unit_rows
from .record import Measurement

DIRECTION = "direction"
_SCALE_COLOURS = "vtkMRMLColorTableNodeFileViridis.txt"
_DIRECTION_KEY = "BlockheadDirections"
_AXES = {"Left-right": (1, 0, 0), "Anterior-posterior": (0, 1, 0), "Superior-inferior": (0, 0, 1)}


def add_block_model(name: str, *, helper: bool = False) -> Node:
    model = add_model(name, helper=helper)
    display = model.GetDisplayNode()
    display.SetVisibility2D(True)
    display.SetSliceIntersectionThickness(2)
    # A face that is turned from the light must still show its colour.
    display.SetAmbient(0.35)
    display.SetDiffuse(0.65)
    show_colours(display)
    return model


def add_streak_model(name: str, visible: bool) -> Node:
    model = add_model(name)
    model.SetSelectable(False)
    display = model.GetDisplayNode()
    display.SetColor(1, 1, 1)
    display.SetLighting(False)
    display.SetLineWidth(1.5)
    display.SetVisibility(visible)
    return model


def add_highlight_model(name: str) -> Node:
    """White, which neither a direction nor the colour scale can be."""
    model = add_model(name, helper=True)
    display = model.GetDisplayNode()
    display.SetColor(1, 1, 1)
    display.SetAmbient(0.6)
    display.SetDiffuse(0.4)
    display.SetOpacity(0.7)
    display.SetVisibility2D(True)
    display.SetSliceIntersectionThickness(4)
    return model


def coloured_surface(mesh: BlockMesh, model: Node, measurements: list[Measurement]) -> Any:
    """Direction colours follow the model's transform, so that red is left-right on the screen."""
    surface = mesh.surface()
    to_world = linear_transform(model, None)
    fibres = mesh.fibres if to_world is None else mesh.fibres @ to_world[:3, :3].T
    add_cell_array(surface, DIRECTION, direction_colours(fibres))
    for column in measurements:
        add_cell_array(surface, column.name, np.array(column.values)[mesh.numbers - 1])
    return surface


def direction_colours(fibres: NDArray[Any]) -> NDArray[np.uint8]:
    return np.asarray(np.rint(255 * np.abs(unit_rows(fibres))), dtype=np.uint8)


def show_colours(display: Node, column: Measurement | None = None) -> None:
    """By a measurement over the range of all blocks, or else by direction."""
    with slicer.util.NodeModify(display):
        display.SetActiveScalar(column.name if column else DIRECTION, vtk.vtkAssignAttribute.CELL_DATA)
        display.SetScalarVisibility(True)
        display.SetAndObserveColorNodeID(_SCALE_COLOURS)
        display.SetScalarRangeFlag(display.UseManualScalarRange if column else display.UseDirectMapping)
        if column:
            display.SetScalarRange(*_range(column))


def show_legends(model: Node, streaks: Node, column: Measurement | None, visible: bool) -> None:
    """A legend describes a display node's colour table. Directions use none, so the streaks hold a key."""
    colours = getattr(getattr(slicer, "modules", None), "colors", None)
    if colours is None:
        return
    key = streaks.GetDisplayNode()
    key.SetAndObserveColorNodeID(_direction_key().GetID())
    key.SetScalarRangeFlag(key.UseColorNodeScalarRange)
    scale, directions = (colours.logic().AddDefaultColorLegendDisplayNode(node) for node in (model, streaks))
    directions.SetTitleText("Fibre direction")
    directions.SetUseColorNamesForLabels(True)
    directions.SetVisibility(visible and column is None)
    scale.SetVisibility(visible and column is not None)
    if column:
        scale.SetTitleText(f"{column.description} ({column.unit})" if column.unit else column.description)
        scale.SetLabelFormat("%.3g")


def _range(column: Measurement) -> tuple[float, float]:
    finite = [value for value in column.values if np.isfinite(value)] or [0]
    low, high = min(finite), max(finite)
    margin = 0 if high > low else (abs(low) or 1) / 10
    return low - margin, high + margin


def _direction_key() -> Node:
    table = slicer.mrmlScene.GetSingletonNode(_DIRECTION_KEY, "vtkMRMLColorTableNode")
    if table is None:
        table = slicer.vtkMRMLColorTableNode()
        table.SetSingletonTag(_DIRECTION_KEY)
        table.SetName("Fibre directions")
        table.SetSaveWithScene(False)
        table = slicer.mrmlScene.AddNode(table)
    # Closing a scene empties its singletons.
    table.SetTypeToUser()
    table.SetNumberOfColors(len(_AXES))
    table.GetLookupTable().SetTableRange(0, len(_AXES))
    # In Slicer 5.8, the first reading of a name replaces all names with generated ones.
    table.GetColorName(0)
    for index, (name, colour) in enumerate(_AXES.items()):
        table.SetColor(index, name, *colour, 1)
    return table
