"""Lines of a fit that the user can switch off."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ..mrml.nodes import Node, referenced
from .fit_state import FitState


class LineLayer(ABC):
    def __init__(self, state: FitState, role: str, hidden_attribute: str) -> None:
        self._state, self._role, self._hidden_attribute = state, role, hidden_attribute

    @abstractmethod
    def __len__(self) -> int:
        """How many lines there are, shown or not."""

    @property
    def model(self) -> Node:
        """The lines of the 3D views."""
        return self._state.model.GetNodeReference(self._role)

    @property
    def shown(self) -> bool:
        return len(self) > 0 and not self._state.choice(self._hidden_attribute)

    def show(self, on: bool) -> None:
        self._state.choose(self._hidden_attribute, "" if on else "1")

    # The rest is for this package.

    @abstractmethod
    def draw(self) -> None:
        """Makes, fills or removes its models."""

    def follow_visibility(self) -> None:
        for model in referenced(self._state.model, self._role):
            model.GetDisplayNode().SetVisibility(self._state.visible and self.shown)
