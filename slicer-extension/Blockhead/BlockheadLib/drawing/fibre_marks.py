"""Sticks that show fibre directions in slice views: inside the outlines of blocks, or in each voxel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import slicer
import vtk

from ..mrml.colours import direction_colours
from ..mrml.nodes import Floats, Node, add_model, in_scene, remove_node, unit_rows
from ..mrml.poly_data import add_cell_array, line_segments
from ..results.block_mesh import BlockMesh
from .display import show_colours

SliceMarks = Callable[[Floats, Floats], Any]
"""Gives the lines in a plane of the world, from a point on it and its unit normal."""

# The share of an outline's length that its stick takes.
_STICK_SHARE = 0.6


def sticks(mesh: BlockMesh, origin: Floats, normal: Floats) -> Any:
    """The fibre of each stretch that a plane cuts, projected on it: one that runs through it looks short."""
    heights = ((mesh.points - origin) @ normal)[mesh.triangles]
    next_heights = np.roll(heights, -1, axis=1)
    triangle, corner = np.nonzero((heights > 0) != (next_heights > 0))
    start, end = (mesh.points[mesh.triangles[triangle, (corner + step) % 3]] for step in (0, 1))
    share = heights[triangle, corner] / (heights - next_heights)[triangle, corner]
    crossings = start + share[:, np.newaxis] * (end - start)

    # Grouped without a loop, since a whole brain has thousands and this runs as the user scrolls.
    order = np.argsort(mesh.stretches[triangle], kind="stable")
    triangle, crossings = triangle[order], crossings[order]
    _, starts, stretch = np.unique(mesh.stretches[triangle], return_index=True, return_inverse=True)
    centres = (np.minimum.reduceat(crossings, starts) + np.maximum.reduceat(crossings, starts)) / 2
    fibres = unit_rows(np.add.reduceat(mesh.fibres[triangle], starts))
    flat = fibres - np.outer(fibres @ normal, normal)
    along = (crossings * unit_rows(flat)[stretch]).sum(axis=1)
    lengths = np.maximum.reduceat(along, starts) - np.minimum.reduceat(along, starts)
    halves = flat * lengths[:, np.newaxis] * _STICK_SHARE / 2
    lines = line_segments(np.stack([centres - halves, centres + halves], axis=1))
    add_cell_array(lines, "direction", direction_colours(fibres))
    return lines


class SliceSticks:
    """One helper model for each slice view, because a line that merely crosses a slice shows as a dot."""

    def __init__(self) -> None:
        self._models: dict[str, Node] = {}
        self._planes: dict[str, Floats] = {}

    def follow(self, slice_node: Node, sources: list[SliceMarks]) -> None:
        """Zooming and resizing a view modify its node too, but leave its plane alone."""
        if not np.array_equal(_plane(slice_node), self._planes.get(slice_node.GetID(), ())):
            self.draw(slice_node, sources)

    def draw(self, slice_node: Node, sources: list[SliceMarks]) -> None:
        view = slice_node.GetID()
        if not sources:
            remove_node(self._models.pop(view, None))
            return
        if not in_scene(self._models.get(view)):
            self._models[view] = _add_stick_model(slice_node)
        normal, origin = self._planes[view] = _plane(slice_node)
        joined = vtk.vtkAppendPolyData()
        for marks in sources:
            joined.AddInputData(marks(origin, unit_rows(normal)))
        joined.Update()
        self._models[view].SetAndObservePolyData(joined.GetOutput())

    def clear(self) -> None:
        while self._models:
            remove_node(self._models.popitem()[1])


def _plane(slice_node: Node) -> Floats:
    """Two rows: its normal, and a point on it."""
    return np.array(slicer.util.arrayFromVTKMatrix(slice_node.GetSliceToRAS())[:3, 2:].T)


def _add_stick_model(slice_node: Node) -> Node:
    model = add_model(f"Blockhead fibres in {slice_node.GetName()}", helper=True)
    display = model.GetDisplayNode()
    display.AddViewNodeID(slice_node.GetID())
    display.SetVisibility3D(False)
    display.SetVisibility2D(True)
    display.SetSliceDisplayModeToProjection()
    display.SetSliceIntersectionThickness(2)
    show_colours(display)
    return model
