"""The ranking of the ticked fits."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import qt
import slicer

from ..errors import UserError
from ..fits.comparison import SceneComparison
from ..fits.scene_fit import SceneFit
from ..logic import BlockheadLogic
from ..mrml.colours import rank_colour
from ..mrml.nodes import Node, in_scene
from ..results.record import Measurement
from . import words
from .actions import Actions, show_text
from .numbered_table import NumberedTable

_HEADINGS = {
    "delta_aicc": "ΔAICc",
    "neg_log_likelihood": "-log L",
    "aicc": "AICc",
    "bic": "BIC",
    "best_share": "best in",
}


class CompareSection:
    def __init__(self, ui: Any, logic: BlockheadLogic, actions: Actions) -> None:
        self._ui, self._logic = ui, logic
        self._actions = actions = actions.reporting_to(ui.compareError)
        self._listed: list[tuple[SceneFit, str]] = []
        self._comparison: SceneComparison | None = None
        self._table = NumberedTable(ui.rankingTable, lambda _: None)
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        actions.on_click(ui.compareButton, self._compare)
        actions.on_click(ui.rankingPlotButton, self._plot)
        actions.on_click(ui.bestMapButton, self._show_map)
        actions.on_click(ui.openReportButton, self._open_report)
        actions.on_click(ui.saveReportButton, self._save_report)

    def update(self) -> None:
        ui = self._ui
        listed = [(fit, fit.name) for fit in self._logic.fits]
        if listed != self._listed:
            self._list(listed)
        ui.compareSection.visible = len(listed) > 1
        ui.compareButton.enabled = not self._logic.status.running
        ui.rankingControls.visible = self._comparison is not None and self._comparison.is_current

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()

    @property
    def _current(self) -> SceneComparison:
        if self._comparison is None:
            raise UserError("Press Compare first.")
        return self._comparison

    def _list(self, listed: list[tuple[SceneFit, str]]) -> None:
        widget, unticked = self._ui.compareList, {fit for fit, _ in self._listed} - set(self._ticked())
        self._listed = listed
        widget.clear()
        for row, (fit, name) in enumerate(listed):
            widget.addItem(name)
            widget.item(row).setCheckState(qt.Qt.Unchecked if fit in unticked else qt.Qt.Checked)
        show_text(self._ui.compareError, None)

    def _ticked(self) -> list[SceneFit]:
        rows = enumerate(self._listed)
        return [fit for row, (fit, _) in rows if self._ui.compareList.item(row).checkState() == qt.Qt.Checked]

    def _compare(self) -> None:
        self._comparison = None
        self.update()
        with self._actions.engine_call():
            self._comparison = comparison = self._logic.compare(self._ticked())
        ranks, *scores = (
            replace(c, name=_HEADINGS.get(c.name, c.name)) for c in comparison.measurements.values()
        )
        self._table.fill([ranks, Measurement("fit", "", "The fit's name", ranks.values), *scores])
        self._table.label(1, dict(enumerate(comparison.names, 1)), rank_colour)
        show_text(self._ui.verdictLabel, words.verdict(comparison))
        show_text(self._ui.compareWarning, "\n".join(comparison.warnings))
        self.update()
        self._plot()

    def _plot(self) -> None:
        slicer.modules.plots.logic().ShowChartInLayout(_present(self._current.chart))

    def _show_map(self) -> None:
        slicer.util.setSliceViewerLayers(label=_present(self._current.best_model), labelOpacity=0.6)

    def _open_report(self) -> None:
        # The report holds pictures of the scan, so it goes in a private folder that ends with the panel.
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="blockhead-")
        path = Path(self._folder.name, "comparison.html")
        self._current.save_report(path)
        if not qt.QDesktopServices.openUrl(qt.QUrl.fromLocalFile(str(path))):
            raise UserError("No web browser could be opened. Use Save report instead.")

    def _save_report(self) -> None:
        window, kinds = slicer.util.mainWindow(), "Web pages (*.html)"
        path = qt.QFileDialog.getSaveFileName(window, "Save the report", "comparison.html", kinds)
        if path:
            self._current.save_report(path)
            show_text(self._ui.statusLabel, f"The report is in {path}.")


def _present(node: Node) -> Node:
    if not in_scene(node):
        raise UserError(f"'{node.GetName()}' was deleted. Press Compare to make it again.")
    return node
