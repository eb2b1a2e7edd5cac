"""The chosen fit's fascicles: their table, names, centre lines and profiles."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import slicer

from ..drawing.display import FASCICLE
from ..drawing.tables import numbering
from ..fits.fascicles import PROFILES, Fascicles
from ..mrml.colours import fascicle_colour
from ..results.record import Measurement
from .actions import Actions, show_slider
from .numbered_table import NumberedTable

_NAME_COLUMN = 1


class FascicleTab:
    def __init__(self, ui: Any, actions: Actions, chosen: Callable[[], Fascicles]) -> None:
        self._ui, self._chosen = ui, chosen
        self._names: dict[int, str] = {}
        self._edited: tuple[int, str] | None = None
        self._table = NumberedTable(ui.fascicleTable, lambda numbers: chosen().select(numbers))
        ui.profileCombo.addItems([measure.upper() for measure in PROFILES])
        ui.largestSlider.connect("valueChanged(int)", lambda count: chosen().show_largest(count))
        ui.centerlineCheck.connect("clicked(bool)", lambda checked: chosen().show_centerlines(checked))
        ui.nameEdit.connect("returnPressed()", lambda: actions.run(self._rename))
        actions.on_click(ui.renameButton, self._rename)
        actions.on_click(ui.onlySelectedButton, lambda: chosen().show_only(chosen().selection))
        actions.on_click(ui.showAllButton, lambda: chosen().show_only(None))
        actions.on_click(ui.profileButton, self._plot)

    def fill(self, fascicles: Fascicles) -> None:
        count = len(fascicles)
        names = Measurement("name", "", "Select a fascicle to name it", [None] * count)
        self._table.fill([numbering(FASCICLE, count), names, *fascicles.measurements.values()])
        self._names, self._edited = {}, None
        self._ui.nameEdit.text = ""

    def show(self, fascicles: Fascicles) -> None:
        ui, selection, names = self._ui, fascicles.selection, fascicles.names
        if names != self._names:
            self._names = names
            self._table.label(_NAME_COLUMN, names, fascicle_colour)
        self._table.select(selection)
        show_slider(ui.largestSlider, ui.largestLabel, len(fascicles.shown), len(fascicles))
        ui.centerlineCheck.checked = fascicles.centerlines_visible
        ui.onlySelectedButton.enabled = ui.profileButton.enabled = bool(selection)
        ui.showAllButton.enabled = len(fascicles.shown) < len(fascicles)
        ui.nameEdit.enabled = ui.renameButton.enabled = len(selection) == 1
        # What the user is typing outlives updates that leave this fascicle and its name alone.
        edited = (selection[0], names[selection[0]]) if len(selection) == 1 else None
        if edited != self._edited:
            self._edited = edited
            ui.nameEdit.text = edited[1] if edited else ""

    def _rename(self) -> None:
        fascicles = self._chosen()
        fascicles.rename(fascicles.selection[0], self._ui.nameEdit.text)

    def _plot(self) -> None:
        chart = self._chosen().profile_plot(PROFILES[self._ui.profileCombo.currentIndex])
        slicer.modules.plots.logic().ShowChartInLayout(chart)
