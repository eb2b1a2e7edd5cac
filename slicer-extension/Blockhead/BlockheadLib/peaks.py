"""A fit's fibre directions in each voxel, as lines in the views."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .colours import DIRECTION
from .display import add_line_model, show_rgb
from .fibre_marks import SliceMarks
from .fit_nodes import PEAKS
from .nodes import Node, linear_transform, remove_node

if TYPE_CHECKING:
    from .scene_fit import SceneFit

_HIDDEN = "Blockhead.PeaksHidden"


class Peaks:
    """`len` counts them before any thinning, and is 0 for a fit without a `peaks` map."""

    def __init__(self, fit: SceneFit) -> None:
        self._fit = fit

    def __len__(self) -> int:
        field = self._fit.record.peaks
        return 0 if field is None else len(field.voxels)

    @property
    def model(self) -> Node:
        """The lines of the 3D views."""
        return self._fit.model.GetNodeReference(PEAKS)

    @property
    def shown(self) -> bool:
        return len(self) > 0 and not self._fit.model.GetAttribute(_HIDDEN)

    def show(self, on: bool) -> None:
        self._fit.model.SetAttribute(_HIDDEN, "" if on else "1")
        self._fit.redraw()

    # The rest is for this package.

    def draw(self) -> None:
        fit, field = self._fit, self._fit.record.peaks
        if field is None or not len(self):
            remove_node(self.model)
            return
        to_world = linear_transform(fit.model, None)
        lines = field.lines(fit.record.grid()[1], np.eye(4) if to_world is None else to_world)
        model = fit.nodes.part(PEAKS, lambda: add_line_model(f"{fit.name} peak lines", 1.5))
        model.SetAndObservePolyData(lines)
        show_rgb(model.GetDisplayNode(), DIRECTION)

    def follow_visibility(self) -> None:
        if self.model is not None:
            self.model.GetDisplayNode().SetVisibility(self._fit.visible and self.shown)

    def slice_marks(self) -> list[SliceMarks]:
        record, to_world = self._fit.record, linear_transform(self._fit.model, None)
        if record.peaks is None or to_world is None or not self.shown:
            return []
        return [partial(record.peaks.lines_in_plane, record.grid()[1], to_world)]
