"""How blocks, surfaces and lines are coloured, and the legends that explain it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import slicer
import vtk

from ..mrml.colours import DIRECTION, direction_colours, direction_key, fascicle_colours, scale
from ..mrml.nodes import Floats, Node, add_model, linear_transform
from ..mrml.poly_data import add_cell_array
from ..results.block_mesh import BlockMesh
from ..results.record import Measurement

FASCICLE = "fascicle"


def add_solid_model(name: str, *, helper: bool = False) -> Node:
    model = add_model(name, helper=helper)
    display = model.GetDisplayNode()
    display.SetVisibility2D(True)
    display.SetSliceIntersectionThickness(2)
    # A face that is turned from the light must still show its colour.
    display.SetAmbient(0.35)
    display.SetDiffuse(0.65)
    return model


def add_block_model(name: str, *, helper: bool = False) -> Node:
    model = add_solid_model(name, helper=helper)
    show_colours(model.GetDisplayNode())
    return model


def add_line_model(name: str, width: float) -> Node:
    model = add_model(name)
    model.SetSelectable(False)
    display = model.GetDisplayNode()
    display.SetColor(1, 1, 1)
    display.SetLighting(False)
    display.SetLineWidth(width)
    return model


def add_highlight_model(name: str) -> Node:
    """White, which no direction, fascicle or value can be."""
    model = add_model(name, helper=True)
    display = model.GetDisplayNode()
    display.SetColor(1, 1, 1)
    display.SetAmbient(0.6)
    display.SetDiffuse(0.4)
    display.SetOpacity(0.5)
    display.SetVisibility2D(True)
    display.SetSliceIntersectionThickness(4)
    return model


def coloured_surface(mesh: BlockMesh, model: Node, column: Measurement | None = None) -> Any:
    """By a column, or else by direction after the model's transform, so that red is left-right on screen."""
    surface = mesh.smooth_surface()
    if column is None:
        to_world = linear_transform(model, None)
        fibres = mesh.fibres if to_world is None else mesh.fibres @ to_world[:3, :3].T
        add_cell_array(surface, DIRECTION, direction_colours(fibres))
    elif _is_scaled(column):
        add_cell_array(surface, column.name, column.array()[mesh.numbers - 1])
    else:
        colours = fascicle_colours(column.array().astype(int).tolist())
        add_cell_array(surface, column.name, colours[mesh.numbers - 1])
    return surface


def show_colours(display: Node, column: Measurement | None = None) -> None:
    """A measurement's scale spans all blocks, shown or not."""
    with slicer.util.NodeModify(display):
        show_rgb(display, column.name if column else DIRECTION)
        display.SetAndObserveColorNodeID(scale().GetID())
        if column and _is_scaled(column):
            _set_range(display, column.array())


def show_point_colours(display: Node, array: str, span: Floats | None = None) -> None:
    """By an array of colours or, given the values that the scale must `span`, of numbers."""
    with slicer.util.NodeModify(display):
        show_rgb(display, array, vtk.vtkAssignAttribute.POINT_DATA)
        display.SetAndObserveColorNodeID(scale().GetID())
        if span is not None:
            _set_range(display, span)


def show_one_colour(display: Node, colour: Sequence[float]) -> None:
    with slicer.util.NodeModify(display):
        display.SetScalarVisibility(False)
        display.SetColor(*colour)


def show_scale_legend(model: Node, title: str, visible: bool) -> None:
    colours = _colours_module()
    if colours is not None:
        # A legend needs a colour table, even if it is about to be hidden and the model has one colour.
        model.GetDisplayNode().SetAndObserveColorNodeID(scale().GetID())
        legend = colours.logic().AddDefaultColorLegendDisplayNode(model)
        legend.SetTitleText(title)
        legend.SetLabelFormat("%.3g")
        legend.SetVisibility(visible)


def show_rgb(display: Node, array: str, place: int = vtk.vtkAssignAttribute.CELL_DATA) -> None:
    with slicer.util.NodeModify(display):
        display.SetActiveScalar(array, place)
        display.SetScalarVisibility(True)
        display.SetScalarRangeFlag(display.UseDirectMapping)


def show_legends(model: Node, streaks: Node, column: Measurement | None, visible: bool) -> None:
    """A legend describes a display node's colour table. Directions use none, so the streaks hold a key."""
    colours = _colours_module()
    if colours is None:
        return
    key = streaks.GetDisplayNode()
    key.SetAndObserveColorNodeID(direction_key().GetID())
    key.SetScalarRangeFlag(key.UseColorNodeScalarRange)
    values, directions = (colours.logic().AddDefaultColorLegendDisplayNode(node) for node in (model, streaks))
    directions.SetTitleText("Fibre direction")
    directions.SetUseColorNamesForLabels(True)
    directions.SetVisibility(visible and column is None)
    values.SetVisibility(visible and column is not None and _is_scaled(column) and bool(_known(column)))
    if column:
        values.SetTitleText(column.title + ("\nGrey: undetermined" if None in column.values else ""))
        values.SetLabelFormat("%.3g")


def _colours_module() -> Any:
    return getattr(getattr(slicer, "modules", None), "colors", None)


def _is_scaled(column: Measurement) -> bool:
    return column.name != FASCICLE


def _known(column: Measurement) -> list[float]:
    return [value for value in column.values if value is not None and np.isfinite(value)]


def _set_range(display: Node, values: Floats) -> None:
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0, 0)
    margin = 0 if high > low else (abs(low) or 1) / 10
    display.SetScalarRangeFlag(display.UseManualScalarRange)
    display.SetScalarRange(low - margin, high + margin)
