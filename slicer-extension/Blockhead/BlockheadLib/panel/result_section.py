"""The chosen fit: its display, its blocks, and what can be made from it."""

from __future__ import annotations

import re
from itertools import count
from pathlib import Path
from typing import Any

import qt
import slicer

from ..drawing.tables import numbering
from ..errors import UserError
from ..fits.scene_fit import SceneFit
from ..logic import BlockheadLogic
from ..mrml.nodes import Node
from ..results.record import Record
from . import words
from .actions import Actions, fill_choices, show_slider, show_text
from .fascicle_tab import FascicleTab
from .map_controls import MapControls
from .numbered_table import NumberedTable

_FASCICLE_TAB = 0


class ResultSection:
    def __init__(self, ui: Any, logic: BlockheadLogic, actions: Actions) -> None:
        self._ui, self._logic, self._actions = ui, logic, actions
        self.fit: SceneFit | None = None
        self._listed: list[tuple[SceneFit, str]] = []
        self._record: Record | None = None
        self._table = NumberedTable(ui.blockTable, lambda numbers: self._chosen.select(numbers))
        self._fascicles = FascicleTab(ui, actions, lambda: self._chosen.fascicles)
        self.maps = MapControls(ui, logic, actions, lambda: self._chosen)
        ui.fitCombo.connect("activated(int)", lambda index: self.choose(self._listed[index][0]))
        ui.colourCombo.connect("activated(int)", lambda: self._chosen.colour_by(ui.colourCombo.currentData))
        ui.shownSlider.connect("valueChanged(int)", lambda shown: self._chosen.show_most_important(shown))
        actions.on_click(ui.deleteButton, self._delete)
        actions.on_click(ui.segmentButton, self._make_segment)
        actions.on_click(ui.plotButton, self._plot)
        actions.on_click(ui.exportButton, self._export)

    def update(self) -> None:
        ui, fits = self._ui, self._logic.fits
        if self.fit not in fits:
            self.fit = next((fit for fit in reversed(fits) if fit.visible), fits[-1] if fits else None)
        ui.resultSection.visible = self.fit is not None
        listed = [(fit, fit.name) for fit in fits]
        if listed != self._listed:
            self._listed = listed
            ui.fitCombo.clear()
            ui.fitCombo.addItems([name for _, name in listed])
        if self.fit is None:
            self._record = None
            return

        ui.fitCombo.currentIndex = fits.index(self.fit)
        problem = self.fit.problem
        for widget in (ui.blockControls, ui.mapCombo, ui.mapButton, ui.plotButton, ui.exportButton):
            widget.enabled = not (problem or self._logic.status.running)
        show_text(ui.warningLabel, problem or "\n".join(self.fit.summary.warnings))
        show_text(ui.summaryLabel, None if problem else words.summary(self.fit.summary))
        ui.blockControls.visible = not problem and self.fit.summary.block_count > 0
        if not problem:
            self._show(self.fit)
        self.maps.show(None if problem else self.fit)

    def choose(self, chosen: SceneFit) -> None:
        """Other fits stay in the scene, but are hidden, since they would cover this one."""
        self.fit = chosen
        for fit in self._logic.fits:
            fit.set_visible(fit is chosen)
        self.update()
        self.maps.show_main_map(chosen)

    def on_pick(self, hit: tuple[SceneFit, int] | None, adding: bool) -> None:
        """The open tab decides whether a click takes a whole fascicle or one block."""
        if hit is None:
            if self.fit and self.fit.problem is None and not adding:
                self.fit.select(())
            return
        if self.fit and self.fit is not hit[0]:
            self.fit.select(())
        self.fit, block = hit
        fascicles = self.fit.fascicles
        whole = fascicles.at_block(block) if self._ui.resultTabs.currentIndex == _FASCICLE_TAB else None
        if whole:
            fascicles.select(set(fascicles.selection) ^ {whole} if adding else {whole})
        else:
            self.fit.select(set(self.fit.selection) ^ {block} if adding else {block})
        self.update()

    @property
    def _chosen(self) -> SceneFit:
        if self.fit is None:
            raise UserError("There is no fit yet.")
        return self.fit

    def _show(self, fit: SceneFit) -> None:
        ui, total = self._ui, fit.summary.block_count
        if fit.record is not self._record:
            self._record = fit.record
            self._table.fill([numbering("block", total), *fit.measurements.values()])
            self._fascicles.fill(fit.fascicles)
            fill_choices(ui.colourCombo, fit.colour_choices())
            self.maps.fill(fit)
            ui.plotButton.visible = total > 0 or len(fit.report()["history"]) > 1
        ui.colourCombo.currentIndex = ui.colourCombo.findData(fit.colour)
        show_slider(ui.shownSlider, ui.shownLabel, fit.shown_count, total)
        self._fascicles.show(fit.fascicles)
        self._table.select(fit.selection)
        ui.deleteButton.enabled = ui.segmentButton.enabled = bool(fit.selection)

    def _delete(self) -> None:
        question = "Fitting again numbers the fascicles afresh, and drops the names that you gave them."
        if self._chosen.fascicles.given_names and not slicer.util.confirmOkCancelDisplay(question):
            return
        with self._actions.engine_call():
            self._logic.start_refit(self._chosen, without=self._chosen.selection)

    def _make_segment(self) -> None:
        fascicles = self._chosen.fascicles
        segmentation: Node = None if fascicles.selection else self._chosen.add_segment()[0]
        for number in fascicles.selection:
            segmentation, _ = fascicles.add_segment(number, segmentation)
        show_text(self._ui.statusLabel, f"The selection is in the segmentation '{segmentation.GetName()}'.")

    def _plot(self) -> None:
        slicer.modules.plots.logic().ShowChartInLayout(self._chosen.history_plot())

    def _export(self) -> None:
        place = qt.QFileDialog.getExistingDirectory(slicer.util.mainWindow(), "Where to put the fit's folder")
        if not place:
            return
        name = re.sub(r"[^\w-]+", "-", self._chosen.name)
        folders = (Path(place, name if number == 1 else f"{name}-{number}") for number in count(1))
        folder = next(folder for folder in folders if not folder.exists())
        with self._actions.engine_call():
            self._logic.export(self._chosen, folder)
        show_text(self._ui.statusLabel, f"Exported to {folder}.")
