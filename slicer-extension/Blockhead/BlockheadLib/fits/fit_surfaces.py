"""The surfaces that a fit's model offers, as one model node each."""

from __future__ import annotations

from ..drawing.display import add_solid_model, show_one_colour
from ..mrml.colours import fascicle_colour
from ..mrml.poly_data import add_cell_array, triangle_surface, with_normals
from .fit_nodes import SURFACES
from .fit_state import FitState


def draw_surfaces(state: FitState) -> None:
    """Only a new node gets its colour and visibility, so that a reopened scene keeps the user's."""
    surfaces, earlier = state.record.surfaces, state.nodes.named(SURFACES)
    models = state.nodes.keep_named(SURFACES, surfaces, add_solid_model)
    for number, (name, surface) in enumerate(surfaces.items(), 1):
        data = triangle_surface(surface.points, surface.triangles)
        for array, values in surface.values.items():
            add_cell_array(data, array, values)
        models[name].SetAndObservePolyData(with_normals(data))
        if name not in earlier:
            show_one_colour(models[name].GetDisplayNode(), surface.colour or fascicle_colour(number))
            models[name].GetDisplayNode().SetVisibility(state.visible)


def show_surfaces(state: FitState, visible: bool) -> None:
    for model in state.nodes.named(SURFACES).values():
        model.GetDisplayNode().SetVisibility(visible)
