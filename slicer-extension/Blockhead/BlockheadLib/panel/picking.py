"""Clicks in the 3D and slice views."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import slicer
import vtk

from ..fits.scene_fit import SceneFit
from ..logic import BlockheadLogic
from ..mrml.nodes import Node, Observers

# A press that moves further than this drags something, and picks nothing.
_CLICK_PIXELS = 3
# Slicer's own observer has priority 0, and hides the events that it handles from later ones.
_PRIORITY = 1.0

Hit = tuple[SceneFit, int]


class Picker:
    """Calls back with the fit and block under a click (None for a miss), and whether Ctrl was held."""

    def __init__(self, logic: BlockheadLogic, on_pick: Callable[[Hit | None, bool], None]) -> None:
        self._logic, self._on_pick = logic, on_pick
        self._observers = Observers()
        self._pressed_at: tuple[int, int] | None = None

    def attach(self) -> None:
        self.detach()
        layout = slicer.app.layoutManager()
        if not layout:
            return
        for index in range(layout.threeDViewCount):
            view = layout.threeDWidget(index).threeDView()
            models = view.displayableManagerByClassName("vtkMRMLModelDisplayableManager")
            self._watch(view.interactor(), partial(self._in_3d, models))
        for name in layout.sliceViewNames():
            widget = layout.sliceWidget(name)
            self._watch(widget.sliceView().interactor(), partial(self._in_slice, widget.mrmlSliceNode()))

    def detach(self) -> None:
        self._observers.clear()

    def _watch(self, interactor: Any, find: Callable[[Any], Hit | None]) -> None:
        events = vtk.vtkCommand
        self._observers.add(interactor, events.LeftButtonPressEvent, self._press, _PRIORITY)
        self._observers.add(
            interactor, events.LeftButtonReleaseEvent, partial(self._release, find), _PRIORITY
        )

    def _press(self, interactor: Any, _event: str) -> None:
        self._pressed_at = interactor.GetEventPosition()

    def _release(self, find: Callable[[Any], Hit | None], interactor: Any, _event: str) -> None:
        start, self._pressed_at = self._pressed_at, None
        x, y = interactor.GetEventPosition()
        if start is not None and max(abs(x - start[0]), abs(y - start[1])) <= _CLICK_PIXELS:
            self._on_pick(find(interactor), bool(interactor.GetControlKey()))

    def _in_3d(self, models: Any, interactor: Any) -> Hit | None:
        x, y = interactor.GetEventPosition()
        # Pick counts y from the top, and the interactor from the bottom.
        models.Pick(x, interactor.GetSize()[1] - y)
        return self._logic.pick_cell(models.GetPickedNodeID() or "", models.GetPickedCellID())

    def _in_slice(self, slice_node: Node, interactor: Any) -> Hit | None:
        x, y = interactor.GetEventPosition()
        return self._logic.pick_point(slice_node.GetXYToRAS().MultiplyPoint((x, y, 0, 1))[:3])
