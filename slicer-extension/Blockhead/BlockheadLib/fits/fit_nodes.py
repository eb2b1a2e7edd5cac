"""The nodes that belong to a fit. Its model node refers to each of them by role."""

from __future__ import annotations

from collections.abc import Callable

from ..mrml.folders import put_beside
from ..mrml.nodes import Node, referenced, remove_node

DATA, STREAKS, CENTERLINES, PEAKS, TRACTS, TABLE, FASCICLE_TABLE, _DERIVED = _ROLES = tuple(
    f"Blockhead{role}"
    for role in ("Data", "Streaks", "Centerlines", "Peaks", "Tracts", "Table", "FascicleTable", "Derived")
)
_COMPARISON = "BlockheadComparison"
_DERIVED_AS = "Blockhead.Derived"


class FitNodes:
    def __init__(self, model: Node) -> None:
        self._model = model

    def part(self, role: str, make: Callable[[], Node]) -> Node:
        if self._model.GetNodeReference(role) is None:
            self._model.SetNodeReferenceID(role, make().GetID())
            put_beside(self._model.GetNodeReference(role), self._model)
        return self._model.GetNodeReference(role)

    def parts(self) -> list[Node]:
        """The nodes that have no meaning without the model."""
        return [node for role in ("display", "storage", *_ROLES) for node in referenced(self._model, role)]

    def derived(self, key: str, make: Callable[[], list[Node]]) -> Node:
        """The first of the nodes that `make` adds, now or earlier. They last as long as this result does."""
        if self.made(key) is None:
            self.drop_derived(key)
            nodes = make()
            for node in nodes:
                node.SetAttribute(_DERIVED_AS, key if node is nodes[0] else f"{key}: part")
                self._model.AddNodeReferenceID(_DERIVED, node.GetID())
                put_beside(node, self._model)
        return self.made(key)

    def made(self, key: str) -> Node:
        """What `derived` would return, or None if it would have to make it."""
        return next((node for node in self._derived(key) if node.GetAttribute(_DERIVED_AS) == key), None)

    def drop_derived(self, key: str | None = None) -> None:
        for node in self._derived(key):
            remove_node(node)

    def comparison(self) -> list[Node]:
        """The nodes of the ranking that this fit is in. They are shared with the other fits in it."""
        return referenced(self._model, _COMPARISON)

    def join_comparison(self, nodes: list[Node]) -> None:
        for node in nodes:
            self._model.AddNodeReferenceID(_COMPARISON, node.GetID())

    def drop_comparison(self) -> None:
        for node in self.comparison():
            remove_node(node)

    def follow_transform(self) -> None:
        for node in self.parts() + self.comparison():
            if node.IsA("vtkMRMLVolumeNode") or node.IsA("vtkMRMLModelNode"):
                node.SetAndObserveTransformNodeID(self._model.GetTransformNodeID())

    def _derived(self, key: str | None) -> list[Node]:
        nodes = referenced(self._model, _DERIVED)
        return [n for n in nodes if key is None or n.GetAttribute(_DERIVED_AS) in (key, f"{key}: part")]
