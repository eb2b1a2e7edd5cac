"""What a fit in the scene is: its model node, its record, and what the user has chosen and selected."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from ..errors import checked_numbers
from ..mrml.colours import DIRECTION
from ..mrml.nodes import Floats, Node, add_node, linear_transform
from ..results.record import Record
from ..results.record_text import decode_record
from .fit_nodes import DATA, SURFACES, FitNodes

_SHOWN = "Blockhead.Shown"
_COLOUR = "Blockhead.Colour"


class FitState:
    """A fit's parts share this. It draws nothing, and tells its owner when a choice or the selection changes.

    Choices are attributes of the model node, so that they are saved with the scene.
    """

    def __init__(self, model: Node, on_choice: Callable[[], None], on_selection: Callable[[], None]) -> None:
        self.model = model
        self.nodes = FitNodes(model)
        self.selected_blocks: tuple[int, ...] = ()
        self.selected_fascicles: tuple[int, ...] = ()
        self._on_choice, self._on_selection = on_choice, on_selection
        self._record: Record | None = None

    @property
    def name(self) -> str:
        return str(self.model.GetName())

    @property
    def visible(self) -> bool:
        display = self.model.GetDisplayNode()
        return display is not None and bool(display.GetVisibility())

    @property
    def has_record(self) -> bool:
        """False until the saved data has been read, and so for ever if it is damaged."""
        return self._record is not None

    @property
    def record(self) -> Record:
        if self._record is None:
            data = self.model.GetNodeReference(DATA)
            self._record = decode_record("" if data is None else data.GetText() or "", self.name)
        return self._record

    def store(self, record: Record, text: str) -> None:
        """Takes a new result, and drops what was made from the last one."""
        self.nodes.drop_derived()
        self.nodes.drop_comparison()
        self.nodes.drop_named(SURFACES)
        self._record, self.selected_blocks, self.selected_fascicles = record, (), ()
        self.nodes.part(DATA, lambda: add_node("vtkMRMLTextNode", f"{self.name} data")).SetText(text)
        self.model.SetAttribute(_SHOWN, "")

    def colour_frame(self) -> Floats:
        """Takes the fit to where directions are coloured: the world, if the way there is linear."""
        to_world = linear_transform(self.model, None)
        return np.eye(4) if to_world is None else to_world

    def choice(self, attribute: str) -> str:
        """Empty for the default."""
        return self.model.GetAttribute(attribute) or ""

    def choose(self, attribute: str, value: str) -> None:
        self.model.SetAttribute(attribute, value)
        self._on_choice()

    @property
    def block_colour(self) -> str:
        return self.choice(_COLOUR) or DIRECTION

    def colour_blocks_by(self, name: str) -> None:
        self.choose(_COLOUR, name)

    @property
    def shown_count(self) -> int:
        total = self.record.summary.block_count
        return min(int(self.choice(_SHOWN) or total), total)

    def show_most_important(self, count: int | None) -> None:
        hides = count is not None and count < self.record.summary.block_count
        self.choose(_SHOWN, str(max(0, int(count or 0))) if hides else "")

    def checked_blocks(self, numbers: Iterable[int]) -> tuple[int, ...]:
        return checked_numbers(numbers, self.record.summary.block_count, self.name, "blocks")

    def select(self, blocks: tuple[int, ...], fascicles: tuple[int, ...]) -> None:
        if (blocks, fascicles) != (self.selected_blocks, self.selected_fascicles):
            self.selected_blocks, self.selected_fascicles = blocks, fascicles
            self._on_selection()
