"""The fascicles of a fit in the scene: their names, and what is shown, selected and made of them."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator

from ..drawing.display import FASCICLE
from ..drawing.plots import add_profile_plot
from ..drawing.segments import add_segment
from ..drawing.tables import fill_measurements
from ..errors import UserError, checked_numbers
from ..mrml.colours import fascicle_colour
from ..mrml.nodes import Node, add_node, remove_node
from ..results.record import Fascicle, Measurement
from .fascicle_names import NAMES_FILE, as_cell, names_csv, tidied
from .fit_nodes import FASCICLE_TABLE
from .fit_state import FitState

PROFILES = ("fa", "md", "ad", "rd")
_NAMES, _SHOWN, _LINES = (f"Blockhead.{key}" for key in ("FascicleNames", "ShownFascicles", "Centerlines"))
_PROFILE_PLOT = "profile plot"
# The blocks' opacity while centre lines run inside them.
_SEE_THROUGH = 0.25


class Fascicles:
    """`fit.fascicles`. They are numbered from 1, largest first, and `fit.fascicles[1]` is the first."""

    def __init__(self, state: FitState, on_rename: Callable[[], None]) -> None:
        self._state, self._model, self._on_rename = state, state.model, on_rename

    def __len__(self) -> int:
        return len(self._state.record.fascicles)

    def __getitem__(self, number: int) -> Fascicle:
        return self._state.record.fascicles[self.checked([number])[0] - 1]

    def __iter__(self) -> Iterator[Fascicle]:
        return iter(self._state.record.fascicles)

    @property
    def measurements(self) -> dict[str, Measurement]:
        return dict(self._state.record.fascicle_measurements)

    @property
    def table(self) -> Node:
        """A vtkMRMLTableNode of the names and measurements; None without fascicles."""
        return self._model.GetNodeReference(FASCICLE_TABLE)

    def at_block(self, block: int) -> int | None:
        """The fascicle that owns a block or, if that one is hidden, a shown branch that runs through it."""
        [block] = self._state.checked_blocks([block])
        owner = int(self._state.record.measurements[FASCICLE].values[block - 1] or 0)
        through = [number for number in self.shown if block in self[number].blocks]
        if not through:
            return None
        return owner if owner in through else through[0]

    def blocks_of(self, numbers: Iterable[int]) -> set[int]:
        return {block for number in numbers for block in self[number].blocks}

    @property
    def given_names(self) -> dict[int, str]:
        return {number: name for number, name in json.loads(self._model.GetAttribute(_NAMES) or "[]")}

    @property
    def names(self) -> dict[int, str]:
        """Of every fascicle, by number."""
        return {**{number: f"Fascicle {number}" for number in range(1, len(self) + 1)}, **self.given_names}

    def rename(self, number: int, name: str) -> None:
        """An empty name brings back "Fascicle n". Names last until the fit is replaced."""
        names = {**self.given_names, self.checked([number])[0]: tidied(name)}
        self._model.SetAttribute(_NAMES, json.dumps([item for item in sorted(names.items()) if item[1]]))
        self.fill_table()
        self._on_rename()

    @property
    def selection(self) -> tuple[int, ...]:
        """Empty once blocks are selected one by one."""
        return self._state.selected_fascicles

    def select(self, numbers: Iterable[int]) -> None:
        """Selects these fascicles, and with them all of their blocks."""
        chosen = self.checked(numbers)
        self._state.select(tuple(sorted(self.blocks_of(chosen))), chosen)

    @property
    def shown(self) -> tuple[int, ...]:
        chosen = self._state.choice(_SHOWN)
        return tuple(json.loads(chosen) if chosen else range(1, len(self) + 1))

    def show_only(self, numbers: Iterable[int] | None) -> None:
        """Draws only these fascicles' blocks, or all blocks for None."""
        self._state.choose(_SHOWN, "" if numbers is None else json.dumps(self.checked(numbers)))

    def show_largest(self, count: int | None) -> None:
        self.show_only(None if count is None or count >= len(self) else range(1, count + 1))

    @property
    def centerlines_visible(self) -> bool:
        return bool(self._state.choice(_LINES)) and len(self) > 0

    def show_centerlines(self, visible: bool) -> None:
        """Draws the centre lines of the shown fascicles, and lets them be seen through the blocks."""
        self._state.choose(_LINES, "1" if visible else "")
        self._model.GetDisplayNode().SetOpacity(_SEE_THROUGH if self.centerlines_visible else 1)

    def profile_plot(self, measure: str = "fa", numbers: Iterable[int] | None = None) -> Node:
        """A chart node of a measure along some fascicles, by default the selection. It replaces the last."""
        if measure not in PROFILES:
            raise UserError(f"A profile shows one of {', '.join(PROFILES)}; not '{measure}'.")
        lines = [(self.names[n], fascicle_colour(n), self[n].profile) for n in self._chosen(numbers)]
        if all(value is None for _, _, profile in lines for value in profile[measure].values):
            raise UserError(f"The data do not determine {measure.upper()} anywhere along this selection.")
        self._state.nodes.drop_derived(_PROFILE_PLOT)
        return self._state.nodes.derived(
            _PROFILE_PLOT, lambda: add_profile_plot(self._state.name, measure, lines)
        )

    def add_segment(self, number: int, segmentation: Node = None) -> tuple[Node, str]:
        """As the fit's `add_segment`, with the fascicle's blocks, name and colour."""
        record, blocks = self._state.record, self[number].blocks
        name, colour = self.names[number], fascicle_colour(number)
        return add_segment(record.mesh.only(blocks), record.grid(), self._model, segmentation, name, colour)

    # The rest is for the fit and the logic.

    def checked(self, numbers: Iterable[int]) -> tuple[int, ...]:
        return checked_numbers(numbers, len(self), self._state.name, "fascicles")

    def filter(self, blocks: Iterable[int]) -> list[int]:
        """Those of the blocks that `show_only` leaves."""
        return sorted(self.blocks_of(self.shown) & set(blocks) if self._state.choice(_SHOWN) else blocks)

    def name_files(self) -> dict[str, bytes]:
        return {NAMES_FILE: names_csv(self.given_names)} if self.given_names else {}

    def reset(self) -> None:
        """A new result numbers its fascicles afresh, so an old name could land on another bundle."""
        for attribute in (_NAMES, _SHOWN):
            self._model.SetAttribute(attribute, "")

    def fill_table(self) -> None:
        if not len(self):
            remove_node(self.table)
            return
        title = f"{self._state.name} fascicles"
        table = self._state.nodes.part(FASCICLE_TABLE, lambda: add_node("vtkMRMLTableNode", title))
        # Slicer can save a table as a CSV file too.
        fill_measurements(table, FASCICLE, self.measurements, [as_cell(name) for name in self.names.values()])

    def _chosen(self, numbers: Iterable[int] | None) -> tuple[int, ...]:
        chosen = self.selection if numbers is None else self.checked(numbers)
        if not chosen:
            raise UserError("Select at least one fascicle first.")
        return chosen
