"""One finished fit and its nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import slicer

from ..drawing.display import FASCICLE, add_block_model
from ..drawing.fibre_marks import SliceMarks
from ..drawing.plots import add_history_plot
from ..drawing.segments import add_segment
from ..errors import UserError
from ..mrml.colours import DIRECTION
from ..mrml.folders import put_in_new_folder
from ..mrml.nodes import Node, Observers, in_scene, linear_transform, moved, read_matrix
from ..results.block_mesh import BLOCK_ARRAY
from ..results.map_kinds import main_map
from ..results.record import Measurement, Record, Summary
from .fascicles import Fascicles
from .fit_drawing import FitDrawing
from .fit_maps import FitMaps
from .fit_nodes import SURFACES, TABLE, TABLES
from .fit_state import FitState
from .fit_surfaces import draw_surfaces, show_surfaces
from .fit_tables import fill_tables
from .peaks import Peaks
from .tracts import Tracts

FIT_ATTRIBUTE = "Blockhead.Fit"
_SCAN = "BlockheadScan"


class SceneFit:
    """A fit in the scene. Nothing here needs the engine. Blocks are numbered from 1, most important first.

    Get one from the logic. If its saved data is lost or too new, `problem` says so and the rest raises.
    """

    def __init__(self, model: Node, on_change: Callable[[], None]) -> None:
        self.model = model
        """The vtkMRMLModelNode that stands for the fit; it has the attribute "Blockhead.Fit"."""
        self._on_change = on_change
        self._state = state = FitState(model, self.redraw, self._on_selection)
        self.fascicles = Fascicles(state, on_change)
        self.peaks, self.tracts = Peaks(state), Tracts(state)
        self.nodes, self.map_nodes = state.nodes, FitMaps(state)
        self._drawing = FitDrawing(state, self.fascicles, self.peaks, self.tracts)
        self._visible = self.visible
        self._scan_observers = Observers()
        self._observers = Observers()
        self._observers.add(model, model.TransformModifiedEvent, self._on_transform_changed)
        self._observers.add(model, model.DisplayModifiedEvent, self._on_display_changed)

    def __repr__(self) -> str:
        return f"<SceneFit '{self.name}'>"

    @property
    def name(self) -> str:
        return self._state.name

    @property
    def dwi(self) -> Node:
        """None once the scan is deleted."""
        return self.model.GetNodeReference(_SCAN)

    @property
    def table(self) -> Node:
        """A vtkMRMLTableNode of the measurements; None for a fit without blocks."""
        return self.model.GetNodeReference(TABLE)

    @property
    def tables(self) -> dict[str, Node]:
        """A vtkMRMLTableNode for each table that the model offers, beyond those of blocks and fascicles."""
        return self.nodes.named(TABLES)

    @property
    def surfaces(self) -> dict[str, Node]:
        """A vtkMRMLModelNode for each surface that the model offers, beyond that of the blocks."""
        return self.nodes.named(SURFACES)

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
        return dict(self.record.measurements)

    def report(self) -> dict[str, Any]:
        """The content of report.json."""
        return dict(self.record.document("report.json"))

    @property
    def main_map(self) -> str | None:
        """The name of the loaded map that best stands for a fit without blocks."""
        if self.summary.block_count:
            return None
        return main_map(self.map_nodes.column_counts(), has_peaks=len(self.peaks) > 0)

    @property
    def colour(self) -> str:
        return self._state.block_colour

    def colour_choices(self) -> dict[str, str]:
        """Descriptions by name: the direction, the fascicle, and every measurement."""
        scaled = {name: c.description for name, c in self.measurements.items() if name != FASCICLE}
        return {DIRECTION: "Fibre direction", FASCICLE: "One colour for each", **scaled}

    def colour_by(self, name: str) -> None:
        if name not in self.colour_choices():
            raise UserError(f"Blocks can be coloured by {', '.join(self.colour_choices())}; not '{name}'.")
        self._state.colour_blocks_by(name)

    @property
    def shown_count(self) -> int:
        return self._state.shown_count

    def show_most_important(self, count: int | None) -> None:
        """Draws only the first `count` blocks, or all for None."""
        self._state.show_most_important(count)

    @property
    def visible(self) -> bool:
        return self._state.visible

    def set_visible(self, visible: bool) -> None:
        self.model.GetDisplayNode().SetVisibility(visible)

    @property
    def selection(self) -> tuple[int, ...]:
        return self._state.selected_blocks

    def select(self, numbers: Iterable[int]) -> None:
        """Replaces the selection, and highlights it even where the blocks are not among those shown."""
        self._state.select(self.checked(numbers), ())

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
        return self._drawing.shown_mesh().blocks_around(moved(np.array(world_ras[:3]), from_world))

    def add_segment(
        self, numbers: Iterable[int] | None = None, segmentation: Node = None, name: str | None = None
    ) -> tuple[Node, str]:
        """Makes one segment of some blocks, by default the selection: the voxels whose centres they hold.

        Returns the segmentation node, which is new unless one is given, and the segment's ID.
        """
        chosen = self.selection if numbers is None else self.checked(numbers)
        if not chosen:
            raise UserError("Select at least one block first.")
        name = name or (f"Block {chosen[0]}" if len(chosen) == 1 else f"{len(chosen)} blocks")
        return add_segment(self.record.mesh.only(chosen), self.record.grid(), self.model, segmentation, name)

    def history_plot(self) -> Node:
        """A vtkMRMLPlotChartNode of the AICc over time, beside the tensor's. It is made once."""
        return self.nodes.derived("history plot", lambda: add_history_plot(self.record, self.name))

    # The rest is for this package.

    @classmethod
    def add(cls, dwi: Node, model_name: str, on_change: Callable[[], None]) -> SceneFit:
        model = add_block_model(f"{dwi.GetName()} {model_name}")
        model.SetAttribute(FIT_ATTRIBUTE, "1")
        put_in_new_folder(model)
        return cls(model, on_change)

    @property
    def record(self) -> Record:
        return self._state.record

    def store(self, record: Record, text: str, dwi: Node) -> None:
        self._state.store(record, text)
        self.model.SetNodeReferenceID(_SCAN, dwi.GetID())
        self.fascicles.reset()
        self.model.SetAndObserveTransformNodeID(dwi.GetTransformNodeID())
        self.restore()

    def restore(self) -> None:
        """Draws the fit and fills its tables from the record, whatever saving did to those nodes."""
        fill_tables(self._state)
        self.fascicles.fill_table()
        draw_surfaces(self._state)
        self._scan_observers.clear()
        if self.dwi is not None:
            self._scan_observers.add(self.dwi, self.dwi.TransformModifiedEvent, self._follow_scan)
        self._drawing.draw()

    def is_on_its_scan(self) -> bool:
        """False once the scan is gone or its own geometry has changed, as by hardening a transform."""
        if self.dwi is None:
            return False
        return bool(np.allclose(read_matrix(self.dwi.GetIJKToRASMatrix), self.record.grid()[1], atol=1e-3))

    def checked(self, numbers: Iterable[int]) -> tuple[int, ...]:
        return self._state.checked_blocks(numbers)

    def slice_marks(self) -> list[SliceMarks]:
        return self._drawing.slice_marks()

    def redraw(self) -> None:
        self._drawing.draw()
        self._on_change()

    def detach(self) -> None:
        self._observers.clear()
        self._scan_observers.clear()
        self._drawing.close()

    def _is_live(self) -> bool:
        return self._state.has_record and in_scene(self.model) and not slicer.mrmlScene.IsClosing()

    def _on_selection(self) -> None:
        self._drawing.draw_highlight()
        self._on_change()

    def _follow_scan(self, *_: object) -> None:
        if self._is_live() and self.is_on_its_scan():
            self.model.SetAndObserveTransformNodeID(self.dwi.GetTransformNodeID())

    def _on_transform_changed(self, *_: object) -> None:
        if self._is_live():
            self.redraw()

    def _on_display_changed(self, *_: object) -> None:
        if not self._is_live() or self.model.GetDisplayNode() is None:
            return
        if self.visible != self._visible:
            self._visible = self.visible
            self._drawing.follow_visibility()
            show_surfaces(self._state, self.visible)
        self._on_change()
