"""The nodes that belong to a fit. Its model node refers to each of them by role."""

from __future__ import annotations

from collections.abc import Callable

from .nodes import Node, referenced, remove_node

DATA, STREAKS, CENTERLINES, TABLE, FASCICLE_TABLE, _DERIVED = _ROLES = tuple(
    f"Blockhead{role}" for role in ("Data", "Streaks", "Centerlines", "Table", "FascicleTable", "Derived")
)
_DERIVED_AS = "Blockhead.Derived"


class FitNodes:
    def __init__(self, model: Node) -> None:
        self._model = model

    def part(self, role: str, make: Callable[[], Node]) -> Node:
        if self._model.GetNodeReference(role) is None:
            self._model.SetNodeReferenceID(role, make().GetID())
        return self._model.GetNodeReference(role)

    def parts(self) -> list[Node]:
        """The nodes that have no meaning without the model."""
        return [node for role in ("display", "storage", *_ROLES) for node in referenced(self._model, role)]

    def derived(self, key: str, make: Callable[[], list[Node]]) -> Node:
        """The first of the nodes that `make` adds, now or earlier. They last as long as this result does."""
        nodes = self._derived(key)
        if not nodes or nodes[0].GetAttribute(_DERIVED_AS) != key:
            self.drop_derived(key)
            nodes = make()
            for node in nodes:
                node.SetAttribute(_DERIVED_AS, key if node is nodes[0] else f"{key}: part")
                self._model.AddNodeReferenceID(_DERIVED, node.GetID())
        return nodes[0]

    def drop_derived(self, key: str | None = None) -> None:
        for node in self._derived(key):
            remove_node(node)

    def follow_transform(self) -> None:
        for node in self.parts():
            if node.IsA("vtkMRMLVolumeNode") or node.IsA("vtkMRMLModelNode"):
                node.SetAndObserveTransformNodeID(self._model.GetTransformNodeID())

    def _derived(self, key: str | None) -> list[Node]:
        nodes = referenced(self._model, _DERIVED)
        return [n for n in nodes if key is None or n.GetAttribute(_DERIVED_AS) in (key, f"{key}: part")]
