"""Draws a fit as its display choices say."""

from __future__ import annotations

from functools import partial

import slicer

from ..drawing.display import (
    FASCICLE,
    add_highlight_model,
    add_line_model,
    coloured_surface,
    show_colours,
    show_legends,
    show_rgb,
)
from ..drawing.fibre_marks import SliceMarks, sticks
from ..mrml.colours import fascicle_colours
from ..mrml.nodes import Node, in_scene, linear_transform, remove_node
from ..mrml.poly_data import add_cell_array, line_segments, polylines
from ..results.block_mesh import BlockMesh
from ..results.record import Measurement
from .fascicles import Fascicles
from .fit_nodes import CENTERLINES, STREAKS
from .fit_state import FitState
from .peaks import Peaks
from .tracts import Tracts

_HIGHLIGHT_MM = 0.2


class FitDrawing:
    def __init__(self, state: FitState, fascicles: Fascicles, peaks: Peaks, tracts: Tracts) -> None:
        self._state, self._fascicles, self._peaks = state, fascicles, peaks
        self._layers = peaks, tracts
        self._highlight: Node = None

    def shown_mesh(self) -> BlockMesh:
        return self._state.record.mesh.only(self._fascicles.filter(range(1, self._state.shown_count + 1)))

    def draw(self) -> None:
        model, mesh, column = self._state.model, self.shown_mesh(), self._colour_column()
        model.SetAndObservePolyData(coloured_surface(mesh, model, column))
        show_colours(model.GetDisplayNode(), column)
        # Streaks would be mistaken for centre lines.
        ends = mesh.streaks[:0] if self._fascicles.centerlines_visible else mesh.streaks
        self._streaks().SetAndObservePolyData(line_segments(ends))
        self._draw_centerlines()
        for layer in self._layers:
            layer.draw()
        self._state.nodes.follow_transform()
        self.follow_visibility()

    def follow_visibility(self) -> None:
        state = self._state
        for lines in (self._streaks(), state.model.GetNodeReference(CENTERLINES)):
            if lines is not None:
                lines.GetDisplayNode().SetVisibility(state.visible)
        for layer in self._layers:
            layer.follow_visibility()
        has_legend = state.visible and (state.record.summary.block_count > 0 or self._peaks.shown)
        show_legends(state.model, self._streaks(), self._colour_column(), has_legend)
        self.draw_highlight()

    def draw_highlight(self) -> None:
        state = self._state
        if not (state.selected_blocks and state.visible):
            remove_node(self._highlight)
            return
        if not in_scene(self._highlight):
            self._highlight = add_highlight_model(f"{state.name} selection")
        self._highlight.SetAndObserveTransformNodeID(state.model.GetTransformNodeID())
        shell = state.record.mesh.only(state.selected_blocks).shell(_HIGHLIGHT_MM)
        self._highlight.SetAndObservePolyData(shell)

    def slice_marks(self) -> list[SliceMarks]:
        """The sticks of the blocks that the slice views outline, and the peaks."""
        state = self._state
        to_world = linear_transform(state.model, None)
        if to_world is None or not state.visible or not state.has_record:
            return []
        mesh = self.shown_mesh().transformed(to_world)
        outlined = state.model.GetDisplayNode().GetVisibility2D() and len(mesh.numbers)
        return [*([partial(sticks, mesh)] if outlined else []), *self._peaks.slice_marks()]

    def close(self) -> None:
        if not slicer.mrmlScene.IsClosing():
            remove_node(self._highlight)

    def _colour_column(self) -> Measurement | None:
        return self._state.record.measurements.get(self._state.block_colour)

    def _streaks(self) -> Node:
        return self._state.nodes.part(STREAKS, lambda: add_line_model(f"{self._state.name} fibres", 1.5))

    def _draw_centerlines(self) -> None:
        state, fascicles = self._state, self._fascicles
        if not fascicles.centerlines_visible:
            remove_node(state.model.GetNodeReference(CENTERLINES))
            return
        lines = polylines([fascicles[number].centerline for number in fascicles.shown])
        add_cell_array(lines, FASCICLE, fascicle_colours(fascicles.shown))
        model = state.nodes.part(CENTERLINES, lambda: add_line_model(f"{state.name} centre lines", 4))
        model.SetAndObservePolyData(lines)
        show_rgb(model.GetDisplayNode(), FASCICLE)
