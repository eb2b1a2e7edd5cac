"""What any model can have: maps, peaks and tracts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import slicer

from ..drawing.map_volumes import is_drawable
from ..fits.scene_fit import SceneFit
from ..logic import BlockheadLogic
from ..mrml.nodes import Node
from .actions import Actions, fill_choices, show_text


class MapControls:
    def __init__(self, ui: Any, logic: BlockheadLogic, actions: Actions, fit: Callable[[], SceneFit]) -> None:
        self._ui, self._logic, self._actions, self._fit = ui, logic, actions, fit
        self._overlay: Node = None
        ui.peaksCheck.connect("clicked(bool)", lambda on: fit().peaks.show(on))
        ui.tractsCheck.connect("clicked(bool)", lambda on: fit().tracts.show(on))
        ui.tractCombo.connect("activated(int)", lambda: fit().tracts.colour_by(ui.tractCombo.currentData))
        actions.on_click(ui.mapButton, self._show_chosen_map)

    def fill(self, fit: SceneFit) -> None:
        fill_choices(self._ui.mapCombo, fit.summary.maps)
        fill_choices(self._ui.tractCombo, fit.tracts.colour_choices())

    def show(self, fit: SceneFit | None) -> None:
        """None stands for a fit that cannot be read."""
        ui = self._ui
        ui.peaksCheck.visible = fit is not None and len(fit.peaks) > 0
        ui.tractsCheck.visible = ui.tractCombo.visible = fit is not None and len(fit.tracts) > 0
        if fit is not None:
            ui.peaksCheck.checked, ui.tractsCheck.checked = fit.peaks.shown, fit.tracts.shown
            ui.tractCombo.currentIndex = ui.tractCombo.findData(fit.tracts.colour)

    def show_main_map(self, fit: SceneFit) -> None:
        """A fit that has none takes away the map of the fit before it."""
        name = None if fit.problem else fit.main_map
        if name:
            self._ui.mapCombo.currentIndex = self._ui.mapCombo.findData(name)
            self.overlay(self._logic.map_volume(fit, name))
        elif self._overlay is not None:
            self.overlay(None)

    def overlay(self, volume: Node) -> None:
        self._overlay = volume
        slicer.util.setSliceViewerLayers(foreground=volume, foregroundOpacity=0.7)

    def _show_chosen_map(self) -> None:
        with self._actions.engine_call():
            volume = self._logic.map_volume(self._fit(), self._ui.mapCombo.currentData)
        if is_drawable(volume):
            self.overlay(volume)
        else:
            text = f"'{volume.GetName()}' is in the scene, but slice views cannot draw its several columns."
            show_text(self._ui.statusLabel, text)
