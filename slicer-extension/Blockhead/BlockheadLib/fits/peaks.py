"""A fit's fibre directions in each voxel, as lines in the views."""

from __future__ import annotations

from functools import partial

from ..drawing.display import add_line_model, show_rgb
from ..drawing.fibre_marks import SliceMarks
from ..mrml.colours import DIRECTION
from ..mrml.nodes import linear_transform, remove_node
from .fit_nodes import PEAKS
from .fit_state import FitState
from .line_layer import LineLayer


class Peaks(LineLayer):
    """`len` counts them before any thinning, and is 0 for a fit without a `peaks` map."""

    def __init__(self, state: FitState) -> None:
        super().__init__(state, PEAKS, "Blockhead.PeaksHidden")

    def __len__(self) -> int:
        field = self._state.record.peaks
        return 0 if field is None else len(field.voxels)

    # The rest is for this package.

    def draw(self) -> None:
        state, field = self._state, self._state.record.peaks
        if field is None or not len(self):
            remove_node(self.model)
            return
        lines = field.lines(state.record.grid()[1], state.colour_frame())
        model = state.nodes.part(PEAKS, lambda: add_line_model(f"{state.name} peak lines", 1.5))
        model.SetAndObservePolyData(lines)
        show_rgb(model.GetDisplayNode(), DIRECTION)

    def slice_marks(self) -> list[SliceMarks]:
        record, to_world = self._state.record, linear_transform(self._state.model, None)
        if record.peaks is None or to_world is None or not self.shown:
            return []
        return [partial(record.peaks.lines_in_plane, record.grid()[1], to_world)]
