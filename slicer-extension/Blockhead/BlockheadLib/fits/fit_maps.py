"""Those of a fit's maps that are in the scene."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..drawing.map_volumes import add_map_nodes, column_count
from ..mrml.nodes import Node
from .fit_nodes import title_of
from .fit_state import FitState

if TYPE_CHECKING:
    from blockhead_client import Image


class FitMaps:
    def __init__(self, state: FitState) -> None:
        self._state = state

    def node(self, name: str) -> Node:
        """None until it has been added."""
        return self._state.nodes.made(f"map {name}")

    def add(self, name: str, image: Image) -> Node:
        state = self._state
        title, table = f"{state.name} {title_of(name, 'map')}", state.record.gradient_table
        volume = state.nodes.derived(
            f"map {name}", lambda: add_map_nodes(title, name, image.data, image.affine, table)
        )
        volume.SetAndObserveTransformNodeID(state.model.GetTransformNodeID())
        return volume

    def column_counts(self) -> dict[str, int]:
        nodes = {name: self.node(name) for name in self._state.record.summary.maps}
        return {name: column_count(node) for name, node in nodes.items() if node is not None}
