"""Clicks in the 3D views."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import slicer
import vtk

# A press that moves further than this turns the camera, and picks nothing.
_CLICK_PIXELS = 3
# Slicer's own observer has priority 0, and hides the events that it handles from later ones.
_PRIORITY = 1.0


class Picker:
    """Calls back with the display node's ID (empty for a miss), the cell, and whether Ctrl was held."""

    def __init__(self, on_pick: Callable[[str, int, bool], None]) -> None:
        self._on_pick = on_pick
        self._observers: list[tuple[Any, int]] = []
        self._pressed_at: tuple[int, int] | None = None

    def attach(self) -> None:
        self.detach()
        layout = slicer.app.layoutManager()
        for index in range(layout.threeDViewCount if layout else 0):
            view = layout.threeDWidget(index).threeDView()
            models = view.displayableManagerByClassName("vtkMRMLModelDisplayableManager")
            interactor = view.interactor()
            for event, observer in (
                (vtk.vtkCommand.LeftButtonPressEvent, self._press),
                (vtk.vtkCommand.LeftButtonReleaseEvent, partial(self._release, models)),
            ):
                self._observers.append((interactor, interactor.AddObserver(event, observer, _PRIORITY)))

    def detach(self) -> None:
        for interactor, tag in self._observers:
            interactor.RemoveObserver(tag)
        self._observers = []

    def _press(self, interactor: Any, _event: str) -> None:
        self._pressed_at = interactor.GetEventPosition()

    def _release(self, models: Any, interactor: Any, _event: str) -> None:
        start, self._pressed_at = self._pressed_at, None
        x, y = interactor.GetEventPosition()
        if start is None or max(abs(x - start[0]), abs(y - start[1])) > _CLICK_PIXELS:
            return
        # Pick counts y from the top, and the interactor from the bottom.
        models.Pick(x, interactor.GetSize()[1] - y)
        adding = bool(interactor.GetControlKey())
        self._on_pick(models.GetPickedNodeID() or "", models.GetPickedCellID(), adding)
