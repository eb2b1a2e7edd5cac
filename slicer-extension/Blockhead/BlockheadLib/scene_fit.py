"""One finished fit and its nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import slicer

from .display import (
    DIRECTION,
    add_block_model,
    add_highlight_model,
    add_streak_model,
    coloured_surface,
    show_colours,
    show_legends,
)
from .errors import UserError
from .fibre_marks import streaks
from .meshes import BLOCK_ARRAY, BlockMesh
from .nodes import (
    Node,
    Observers,
    add_node,
    in_scene,
    linear_transform,
    moved,
    read_matrix,
    referenced,
    remove_node,
)
from .record import Measurement, Record, Summary, decode_record
from .segments import add_segment
from .tables import add_history_plot, fill_table

FIT_ATTRIBUTE = "Blockhead.Fit"
_SHOWN = "Blockhead.Shown"
_COLOUR = "Blockhead.Colour"
_SCAN, _DATA, _STREAKS, _TABLE, _DERIVED = (
    f"Blockhead{role}" for role in ("Scan", "Data", "Streaks", "Table", "Derived")
)
_DERIVED_AS = "Blockhead.Derived"
_HIGHLIGHT_MM = 0.2


class SceneFit:
    """A fit in the scene. Nothing here needs the engine. Blocks are numbered from 1, most important first.

    Get one from the logic. If its saved data is lost or too new, `problem` says so and the rest raises.
    """

    def __init__(self, model: Node, on_change: Callable[[], None]) -> None:
        self.model = model
        """The vtkMRMLModelNode that stands for the fit; it has the attribute "Blockhead.Fit"."""
        self._on_change = on_change
        self._record: Record | None = None
        self._selection: tuple[int, ...] = ()
        self._highlight: Node = None
        self._visible = self.visible
        self._scan_observers = Observers()
        self._observers = Observers()
        self._observers.add(model, model.TransformModifiedEvent, self._on_transform_changed)
        self._observers.add(model, model.DisplayModifiedEvent, self._on_display_changed)

    def __repr__(self) -> str:
        return f"<SceneFit '{self.name}'>"

    @property
    def name(self) -> str:
        return str(self.model.GetName())

    @property
    def dwi(self) -> Node:
        """None once the scan is deleted."""
        return self.model.GetNodeReference(_SCAN)

    @property
    def table(self) -> Node:
        """A vtkMRMLTableNode of the measurements; None for a fit without blocks."""
        return self.model.GetNodeReference(_TABLE)

    @property
    def problem(self) -> str | None:
        try:
            self.record
        except UserError as error:
            return str(error)
        return None

    @property
    def summary(self) -> Summary:
        return self.record.summary

    @property
    def measurements(self) -> dict[str, Measurement]:
        """The engine's columns by name, at full precision, in the scan's own RAS."""
        return {column.name: column for column in self.record.measurements}

    def report(self) -> dict[str, Any]:
        """The content of report.json."""
        return dict(self.record.document("report.json"))

    @property
    def colour(self) -> str:
        return self.model.GetAttribute(_COLOUR) or DIRECTION

    def colour_choices(self) -> dict[str, str]:
        """Descriptions by name: the direction, and every measurement."""
        return {DIRECTION: "Fibre direction", **{c.name: c.description for c in self.record.measurements}}

    def colour_by(self, name: str) -> None:
        if name not in self.colour_choices():
            raise UserError(f"Blocks can be coloured by {', '.join(self.colour_choices())}; not '{name}'.")
        self.model.SetAttribute(_COLOUR, name)
        self._colour()
        self._on_change()

    @property
    def shown_count(self) -> int:
        total = self.summary.block_count
        return min(int(self.model.GetAttribute(_SHOWN) or total), total)

    def show_most_important(self, count: int | None) -> None:
        """Draws only the first `count` blocks, or all for None."""
        hides = count is not None and count < self.summary.block_count
        self.model.SetAttribute(_SHOWN, str(max(0, int(count or 0))) if hides else "")
        self._draw()
        self._on_change()

    @property
    def visible(self) -> bool:
        display = self.model.GetDisplayNode()
        return display is not None and bool(display.GetVisibility())

    def set_visible(self, visible: bool) -> None:
        self.model.GetDisplayNode().SetVisibility(visible)

    @property
    def selection(self) -> tuple[int, ...]:
        return self._selection

    def select(self, numbers: Iterable[int]) -> None:
        """Replaces the selection, and highlights it even where the blocks are not among those shown."""
        selection = self.checked(numbers)
        if selection != self._selection:
            self._selection = selection
            self._draw_highlight()
            self._on_change()

    def block_of_cell(self, cell_id: int) -> int | None:
        """The block of a cell of the displayed mesh, as a 3D view's picker reports it."""
        numbers = self.model.GetDisplayNode().GetOutputMesh().GetCellData().GetArray(BLOCK_ARRAY)
        if numbers is None or not 0 <= cell_id < numbers.GetNumberOfTuples():
            return None
        return int(numbers.GetTuple1(cell_id))

    def blocks_at(self, world_ras: Sequence[float]) -> list[int]:
        """The shown blocks that contain a point, such as a click in a slice view."""
        from_world = linear_transform(None, self.model)
        if from_world is None:
            return []
        return self._shown_mesh().blocks_around(moved(np.array(world_ras[:3]), from_world))

    def add_segment(
        self, numbers: Iterable[int] | None = None, segmentation: Node = None, name: str | None = None
    ) -> tuple[Node, str]:
        """Makes one segment of some blocks, by default the selection: the voxels whose centres they hold.

        Returns the segmentation node, which is new unless one is given, and the segment's ID.
        """
        chosen = self._selection if numbers is None else self.checked(numbers)
        if not chosen:
            raise UserError("Select at least one block first.")
        name = name or (f"Block {chosen[0]}" if len(chosen) == 1 else f"{len(chosen)} blocks")
        return add_segment(self.record.mesh.only(chosen), self.record.grid(), self.model, segmentation, name)

    def history_plot(self) -> Node:
        """A vtkMRMLPlotChartNode of the AICc over time, beside the tensor's. It is made once."""
        return self.derived("history plot", lambda: add_history_plot(self.record, self.name))

    # The rest is for the logic.

    @classmethod
    def add(cls, dwi: Node, model_name: str, on_change: Callable[[], None]) -> SceneFit:
        model = add_block_model(f"{dwi.GetName()} {model_name}")
        model.SetAttribute(FIT_ATTRIBUTE, "1")
        return cls(model, on_change)

    @property
    def record(self) -> Record:
        if self._record is None:
            data = self.model.GetNodeReference(_DATA)
            self._record = decode_record("" if data is None else data.GetText() or "", self.name)
        return self._record

    def store(self, record: Record, text: str, dwi: Node) -> None:
        """Takes a new result, and drops what was made from the last one."""
        for node in referenced(self.model, _DERIVED):
            remove_node(node)
        self._record, self._selection = record, ()
        self._part(_DATA, lambda: add_node("vtkMRMLTextNode", f"{self.name} data")).SetText(text)
        self.model.SetNodeReferenceID(_SCAN, dwi.GetID())
        self.model.SetAttribute(_SHOWN, "")
        self.model.SetAndObserveTransformNodeID(dwi.GetTransformNodeID())
        count = record.summary.block_count
        if count:
            numbers = Measurement(BLOCK_ARRAY, "", "Rank by importance", list(range(1, count + 1)))
            table = self._part(_TABLE, lambda: add_node("vtkMRMLTableNode", f"{self.name} table"))
            fill_table(table, [numbers, *record.measurements])
        else:
            remove_node(self.table)
        self.restore()

    def restore(self) -> None:
        """Draws the fit from its record, whatever became of the saved mesh."""
        self._scan_observers.clear()
        if self.dwi is not None:
            self._scan_observers.add(self.dwi, self.dwi.TransformModifiedEvent, self._follow_scan)
        self._draw()
        self._colour()

    def derived(self, key: str, make: Callable[[], list[Node]]) -> Node:
        """The first of the nodes that `make` adds. They last as long as this result does."""
        for node in referenced(self.model, _DERIVED):
            if node.GetAttribute(_DERIVED_AS) == key:
                return node
        nodes = make()
        nodes[0].SetAttribute(_DERIVED_AS, key)
        for node in nodes:
            self.model.AddNodeReferenceID(_DERIVED, node.GetID())
        return nodes[0]

    def is_on_its_scan(self) -> bool:
        """False once the scan is gone or its own geometry has changed, as by hardening a transform."""
        if self.dwi is None:
            return False
        return bool(np.allclose(read_matrix(self.dwi.GetIJKToRASMatrix), self.record.grid()[1], atol=1e-3))

    def checked(self, numbers: Iterable[int]) -> tuple[int, ...]:
        chosen = tuple(sorted({int(number) for number in numbers}))
        for number in chosen:
            if not 1 <= number <= self.summary.block_count:
                raise UserError(f"'{self.name}' has blocks 1 to {self.summary.block_count}, not {number}.")
        return chosen

    def world_mesh(self) -> BlockMesh | None:
        """What the slice views outline, if anything."""
        to_world = linear_transform(self.model, None)
        if to_world is None or not self.visible or self._record is None:
            return None
        outlined = self.model.GetDisplayNode().GetVisibility2D()
        return self._shown_mesh().transformed(to_world) if outlined else None

    def parts(self) -> list[Node]:
        """The nodes that have no meaning without the model."""
        roles = ("display", "storage", _DATA, _STREAKS, _TABLE, _DERIVED)
        return [node for role in roles for node in referenced(self.model, role)]

    def detach(self) -> None:
        self._observers.clear()
        self._scan_observers.clear()
        if not slicer.mrmlScene.IsClosing():
            remove_node(self._highlight)

    def _part(self, role: str, make: Callable[[], Node]) -> Node:
        if self.model.GetNodeReference(role) is None:
            self.model.SetNodeReferenceID(role, make().GetID())
        return self.model.GetNodeReference(role)

    def _shown_mesh(self) -> BlockMesh:
        return self.record.mesh.only(range(1, self.shown_count + 1))

    def _streaks(self) -> Node:
        return self._part(_STREAKS, lambda: add_streak_model(f"{self.name} fibres", self.visible))

    def _draw(self) -> None:
        mesh = self._shown_mesh()
        self.model.SetAndObservePolyData(coloured_surface(mesh, self.model, self.record.measurements))
        self._streaks().SetAndObservePolyData(streaks(mesh))
        maps = [node for node in referenced(self.model, _DERIVED) if node.IsA("vtkMRMLVolumeNode")]
        for node in (self._streaks(), *maps):
            node.SetAndObserveTransformNodeID(self.model.GetTransformNodeID())
        self._draw_highlight()

    def _colour(self) -> None:
        column = self.measurements.get(self.colour)
        show_colours(self.model.GetDisplayNode(), column)
        show_legends(self.model, self._streaks(), column, self.visible and self.summary.block_count > 0)

    def _draw_highlight(self) -> None:
        if not (self._selection and self.visible):
            remove_node(self._highlight)
            return
        if not in_scene(self._highlight):
            self._highlight = add_highlight_model(f"{self.name} selection")
        self._highlight.SetAndObserveTransformNodeID(self.model.GetTransformNodeID())
        self._highlight.SetAndObservePolyData(self.record.mesh.only(self._selection).shell(_HIGHLIGHT_MM))

    def _is_live(self) -> bool:
        return self._record is not None and in_scene(self.model) and not slicer.mrmlScene.IsClosing()

    def _follow_scan(self, *_: object) -> None:
        if self._is_live() and self.is_on_its_scan():
            self.model.SetAndObserveTransformNodeID(self.dwi.GetTransformNodeID())

    def _on_transform_changed(self, *_: object) -> None:
        if self._is_live():
            self._draw()
            self._on_change()

    def _on_display_changed(self, *_: object) -> None:
        if not self._is_live() or self.model.GetDisplayNode() is None:
            return
        if self.visible != self._visible:
            self._visible = self.visible
            self._streaks().GetDisplayNode().SetVisibility(self.visible)
            self._colour()
            self._draw_highlight()
        self._on_change()
