"""Draws a fit as its display choices say."""

from __future__ import annotations

from typing import TYPE_CHECKING

import slicer

from .colours import fascicle_colours
from .display import (
    FASCICLE,
    add_highlight_model,
    add_line_model,
    coloured_surface,
    show_colours,
    show_legends,
    show_rgb,
)
from .fit_nodes import CENTERLINES, STREAKS
from .meshes import add_cell_array, line_segments, polylines
from .nodes import Node, in_scene, remove_node

if TYPE_CHECKING:
    from .scene_fit import SceneFit

_HIGHLIGHT_MM = 0.2


class FitDrawing:
    def __init__(self, fit: SceneFit) -> None:
        self._fit = fit
        self._highlight: Node = None

    def draw(self) -> None:
        fit = self._fit
        mesh, column = fit.shown_mesh(), fit.measurements.get(fit.colour)
        fit.model.SetAndObservePolyData(coloured_surface(mesh, fit.model, column))
        show_colours(fit.model.GetDisplayNode(), column)
        # Streaks would be mistaken for centre lines.
        ends = mesh.streaks[:0] if fit.fascicles.centerlines_visible else mesh.streaks
        self._streaks().SetAndObservePolyData(line_segments(ends))
        self._draw_centerlines()
        fit.peaks.draw()
        fit.tracts.draw()
        fit.nodes.follow_transform()
        self.follow_visibility()

    def follow_visibility(self) -> None:
        fit = self._fit
        for lines in (self._streaks(), fit.model.GetNodeReference(CENTERLINES)):
            if lines is not None:
                lines.GetDisplayNode().SetVisibility(fit.visible)
        fit.peaks.follow_visibility()
        fit.tracts.follow_visibility()
        has_legend = fit.visible and (fit.summary.block_count > 0 or fit.peaks.shown)
        show_legends(fit.model, self._streaks(), fit.measurements.get(fit.colour), has_legend)
        self.draw_highlight()

    def draw_highlight(self) -> None:
        fit = self._fit
        if not (fit.selection and fit.visible):
            remove_node(self._highlight)
            return
        if not in_scene(self._highlight):
            self._highlight = add_highlight_model(f"{fit.name} selection")
        self._highlight.SetAndObserveTransformNodeID(fit.model.GetTransformNodeID())
        self._highlight.SetAndObservePolyData(fit.record.mesh.only(fit.selection).shell(_HIGHLIGHT_MM))

    def close(self) -> None:
        if not slicer.mrmlScene.IsClosing():
            remove_node(self._highlight)

    def _streaks(self) -> Node:
        return self._fit.nodes.part(STREAKS, lambda: add_line_model(f"{self._fit.name} fibres", 1.5))

    def _draw_centerlines(self) -> None:
        fit = self._fit
        if not fit.fascicles.centerlines_visible:
            remove_node(fit.model.GetNodeReference(CENTERLINES))
            return
        shown = fit.fascicles.shown
        lines = polylines([fit.fascicles[number].centerline for number in shown])
        add_cell_array(lines, FASCICLE, fascicle_colours(shown))
        model = fit.nodes.part(CENTERLINES, lambda: add_line_model(f"{fit.name} centre lines", 4))
        model.SetAndObservePolyData(lines)
        show_rgb(model.GetDisplayNode(), FASCICLE)
