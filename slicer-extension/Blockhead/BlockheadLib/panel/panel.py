"""Joins the sections, and runs a fit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import qt
import slicer

from ..inputs.request import FitRequest
from ..logic import BlockheadLogic
from ..mrml.nodes import Node, Observers
from ..running.job import Status
from . import words
from .actions import Actions, show_text
from .advanced_section import AdvancedSection
from .compare_section import CompareSection
from .engine_section import EngineSection
from .input_section import InputSection
from .picking import Picker
from .result_section import ResultSection

# Slicer's idle event loop holds the GIL, so the worker thread advances only during `poll`.
_POLL_MILLISECONDS = 15


class Panel:
    def __init__(self, ui: Any, logic: BlockheadLogic, parameter_node: Callable[[], Node]) -> None:
        self._ui, self._logic, self._parameter_node = ui, logic, parameter_node
        self._actions = actions = Actions(ui.errorLabel, logic)
        self._inputs = InputSection(ui, logic, actions, self._request)
        self._results = ResultSection(ui, logic, actions)
        self._compare = CompareSection(ui, logic, actions)
        self._advanced = AdvancedSection(ui, logic, actions)
        self._engine = EngineSection(ui, logic, actions, self._advanced.load_models)
        self._picker = Picker(logic, self._results.on_pick)
        self._entered = self._is_first_fit = False
        self._shown_status: Status | None = None

        self._timer = qt.QTimer()
        self._timer.interval = _POLL_MILLISECONDS
        self._timer.connect("timeout()", lambda: logic.poll())
        actions.on_click(ui.fitButton, self._fit)
        actions.on_click(ui.stopButton, logic.stop)
        self._observers = Observers()
        self._observers.add(slicer.mrmlScene, slicer.mrmlScene.EndImportEvent, self._restore_inputs)
        if slicer.app.layoutManager():
            slicer.app.layoutManager().connect("layoutChanged(int)", self._on_layout_changed)
        logic.add_listener(self._update)
        self._restore_inputs()
        self._update()

    def enter(self) -> None:
        self._entered = True
        self._picker.attach()
        self._update()

    def exit(self) -> None:
        """A fit goes on while another module is open, but clicks in the views are no longer ours."""
        self._entered = False
        self._picker.detach()

    def close(self) -> None:
        self.exit()
        self._timer.stop()
        self._logic.remove_listener(self._update)
        self._observers.clear()
        self._inputs.close()
        self._compare.close()

    def _on_layout_changed(self) -> None:
        if self._entered:
            self._picker.attach()

    def _restore_inputs(self, *_: object) -> None:
        self._inputs.restore(self._parameter_node())

    def _request(self) -> FitRequest:
        self._inputs.remember(self._parameter_node())
        return self._advanced.applied_to(self._inputs.request())

    def _fit(self) -> None:
        request = self._request()
        with self._actions.engine_call():
            self._logic.start_fit(request)
        # The 3D view is centred on a scene's first blocks, and after that left as the user turned it.
        self._is_first_fit = not self._logic.fits
        # The preview needs a clear view.
        for fit in self._logic.fits:
            fit.set_visible(False)

    def _update(self) -> None:
        status, before = self._logic.status, self._shown_status
        self._shown_status = status
        if status != before:
            self._show_status(status)
            if before and before.running and not status.running:
                self._on_fit_ended(status)
        self._results.update()
        self._compare.update()

    def _show_status(self, status: Status) -> None:
        ui, failed = self._ui, status.state == "failed"
        ui.fitButton.enabled = not status.running
        ui.stopButton.enabled = ui.progressBar.visible = status.running
        show_text(ui.errorLabel, status.message if failed else None)
        # Each is shown once: the scan's own are under its selector, and a finished fit's with its result.
        unseen = [warning for warning in status.warnings if warning not in ui.scanMessage.text]
        show_text(ui.inputWarningLabel, None if status.state == "done" else "\n".join(unseen))
        if status.running:
            show_text(ui.statusLabel, words.progress(status))
            self._timer.start()
        else:
            show_text(ui.statusLabel, None if failed else status.message)
            self._timer.stop()

    def _on_fit_ended(self, status: Status) -> None:
        if status.state == "done" and self._logic.latest_fit:
            self._results.choose(self._logic.latest_fit)
            if self._is_first_fit and slicer.app.layoutManager():
                slicer.app.layoutManager().resetThreeDViews()
        self._is_first_fit = False
        if self._results.fit and self._results.fit in self._logic.fits:
            self._results.fit.set_visible(True)
