"""The lines that a fit's model offers, as one line model for each set."""

from __future__ import annotations

import numpy as np

from ..drawing.display import add_line_model, show_one_colour, show_point_colours, show_scale_legend
from ..errors import UserError
from ..mrml.colours import DIRECTION, NEUTRAL, direction_colours
from ..mrml.nodes import Node
from ..mrml.poly_data import add_point_array, split_into_lines
from ..results.shapes import LineSet
from .fit_nodes import TRACTS
from .fit_state import FitState
from .line_layer import LineLayer

_COLOUR = "Blockhead.TractColour"
_OWN = "own"


class Tracts(LineLayer):
    """All of a fit's line sets, shown and coloured together. `len` counts their lines."""

    def __init__(self, state: FitState) -> None:
        super().__init__(state, TRACTS, "Blockhead.TractsHidden")

    def __len__(self) -> int:
        return sum(map(len, self._sets.values()))

    @property
    def models(self) -> dict[str, Node]:
        """By the name of the set. `model` is the first."""
        return self._state.nodes.named(TRACTS)

    @property
    def colour(self) -> str:
        chosen, choices = self._state.choice(_COLOUR), self.colour_choices()
        return chosen if chosen in choices else next(iter(choices))

    def colour_choices(self) -> dict[str, str]:
        """Descriptions by name, the default first: any colours of the sets, the direction, and each value."""
        sets = self._sets.values()
        choices = {_OWN: "The colour of each set"} if any(lines.colour for lines in sets) else {}
        choices[DIRECTION] = "Fibre direction"
        names = (name for lines in sets for name in lines.values if name not in (_OWN, DIRECTION))
        return {**choices, **dict.fromkeys(names, "At each point")}

    def colour_by(self, name: str) -> None:
        if name not in self.colour_choices():
            raise UserError(f"Tracts can be coloured by {', '.join(self.colour_choices())}; not '{name}'.")
        self._state.choose(_COLOUR, name)

    # The rest is for this package.

    def draw(self) -> None:
        turn = self._state.colour_frame()[:3, :3]
        for name, model in self._state.nodes.keep_named(TRACTS, self._sets, _add_tract_model).items():
            lines = self._sets[name]
            data = split_into_lines(lines.points, lines.offsets)
            colours = direction_colours(lines.tangents() @ turn.T)
            for array, values in {**lines.values, DIRECTION: colours}.items():
                add_point_array(data, array, values)
            model.SetAndObservePolyData(data)
        self._show_colours()

    def follow_visibility(self) -> None:
        super().follow_visibility()
        # The sets share one scale, so one of them carries its legend.
        colour, first = self.colour, self._sets_on_scale()[:1]
        for name, model in self.models.items():
            show_scale_legend(model, colour, name in first and bool(model.GetDisplayNode().GetVisibility()))

    @property
    def _sets(self) -> dict[str, LineSet]:
        return self._state.record.line_sets

    def _sets_on_scale(self) -> list[str]:
        colour = self.colour
        is_value = colour not in (_OWN, DIRECTION)
        return [name for name, lines in self._sets.items() if is_value and colour in lines.values]

    def _show_colours(self) -> None:
        colour, scaled = self.colour, self._sets_on_scale()
        span = np.concatenate([np.empty(0), *(self._sets[name].values[colour] for name in scaled)])
        for name, model in self.models.items():
            display, own = model.GetDisplayNode(), self._sets[name].colour
            if name in scaled:
                show_point_colours(display, colour, span)
            elif scaled:
                show_one_colour(display, NEUTRAL)
            elif colour == _OWN and own:
                show_one_colour(display, own)
            else:
                show_point_colours(display, DIRECTION)


def _add_tract_model(name: str) -> Node:
    model = add_line_model(name, 1.5)
    model.GetDisplayNode().SetVisibility2D(True)
    model.GetDisplayNode().SetSliceIntersectionThickness(3)
    return model
