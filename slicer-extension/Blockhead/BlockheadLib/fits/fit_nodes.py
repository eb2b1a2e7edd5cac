"""The nodes that belong to a fit. Its model node refers to each of them by role."""

from __future__ import annotations

from collections.abc import Callable, Collection

from ..mrml.folders import put_beside
from ..mrml.nodes import Node, referenced, remove_node
from ..results.released_tracts import RELEASED_LINE_SET

DATA, STREAKS, CENTERLINES, PEAKS, TABLE, FASCICLE_TABLE = _SINGLE_ROLES = tuple(
    f"Blockhead{role}" for role in ("Data", "Streaks", "Centerlines", "Peaks", "Table", "FascicleTable")
)
TRACTS, SURFACES, TABLES = _NAMED_ROLES = ("BlockheadTracts", "BlockheadSurfaces", "BlockheadTables")
_DERIVED = "BlockheadDerived"
_ROLES = ("display", "storage", *_SINGLE_ROLES, *_NAMED_ROLES, _DERIVED)
_COMPARISON = "BlockheadComparison"
_DERIVED_AS = "Blockhead.Derived"
_RESULT_NAME = "Blockhead.Result"
_PART_NOUNS = {TRACTS: "lines"}


def title_of(name: str, noun: str | None = None) -> str:
    """A part such as "bundles/CST_L" has several nodes, so all but its surface say what they are."""
    part = name.rpartition("/")[2]
    return f"{part} {noun}" if noun and part != name else part


class FitNodes:
    def __init__(self, model: Node) -> None:
        self._model = model

    def part(self, role: str, make: Callable[[], Node]) -> Node:
        if self._model.GetNodeReference(role) is None:
            self._model.SetNodeReferenceID(role, make().GetID())
            put_beside(self._model.GetNodeReference(role), self._model)
        return self._model.GetNodeReference(role)

    def named(self, role: str) -> dict[str, Node]:
        """A role's nodes, by the engine's names for what they show."""
        # Only a scene from before there were names has a node without one.
        return {n.GetAttribute(_RESULT_NAME) or RELEASED_LINE_SET: n for n in referenced(self._model, role)}

    def keep_named(self, role: str, names: Collection[str], make: Callable[[str], Node]) -> dict[str, Node]:
        """Leaves the role with one node for each name. `make` adds a missing one, given its title."""
        nodes = self.named(role)
        for name in nodes.keys() - set(names):
            remove_node(nodes.pop(name))
        for name in names:
            if name not in nodes:
                nodes[name] = node = make(f"{self._model.GetName()} {title_of(name, _PART_NOUNS.get(role))}")
                node.SetAttribute(_RESULT_NAME, name)
                self._model.AddNodeReferenceID(role, node.GetID())
                put_beside(node, self._model)
        return nodes

    def drop_named(self, role: str) -> None:
        for node in referenced(self._model, role):
            remove_node(node)

    def parts(self) -> list[Node]:
        """The nodes that have no meaning without the model."""
        return [node for role in _ROLES for node in referenced(self._model, role)]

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
