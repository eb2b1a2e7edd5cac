"""The scene's fits, kept in step with nodes that are loaded, deleted and moved."""

from __future__ import annotations

from collections.abc import Callable

import slicer
import vtk

from ..drawing.fibre_marks import SliceMarks, SliceSticks
from ..mrml.nodes import Node, Observers, remove_node
from ..results.record import Record
from .scene_fit import FIT_ATTRIBUTE, SceneFit


class FitList:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self.fits: list[SceneFit] = []
        self._on_change = on_change
        self._orphans: dict[Node, list[Node]] = {}
        self._marks: list[SliceMarks] = []
        self._sticks = SliceSticks()
        self._slice_observers = Observers()
        self._observers = Observers()
        self._updating = False

        scene = slicer.mrmlScene
        self._observers.add(scene, scene.NodeAddedEvent, _with_node(self._on_node_added))
        self._observers.add(scene, scene.NodeAboutToBeRemovedEvent, _with_node(self._before_removal))
        self._observers.add(scene, scene.NodeRemovedEvent, _with_node(self._after_removal))
        self._observers.add(scene, scene.EndImportEvent, self._adopt)
        self._observers.add(scene, scene.EndCloseEvent, self._adopt)
        self._adopt()

    def store(self, record: Record, text: str, dwi: Node, replace: SceneFit | None) -> SceneFit:
        """The caller announces the change."""
        self._updating = True
        try:
            fit = replace if replace in self.fits else None
            if fit is None:
                fit = SceneFit.add(dwi, record.summary.model, self._changed)
                self.fits.append(fit)
            fit.store(record, text, dwi)
        finally:
            self._updating = False
        self._draw_sticks()
        return fit

    def close(self) -> None:
        self._observers.clear()
        self._slice_observers.clear()
        self._sticks.clear()
        while self.fits:
            self.fits.pop().detach()

    def _adopt(self, *_: object) -> None:
        known = [fit.model for fit in self.fits]
        self._updating = True
        try:
            for model in slicer.util.getNodesByClass("vtkMRMLModelNode"):
                if model.GetAttribute(FIT_ATTRIBUTE) and model not in known:
                    fit = SceneFit(model, self._changed)
                    self.fits.append(fit)
                    if fit.problem is None:
                        fit.restore()
        finally:
            self._updating = False
        self._changed()

    def _on_node_added(self, node: Node) -> None:
        if node.IsA("vtkMRMLSliceNode") and not slicer.mrmlScene.IsBatchProcessing():
            self._draw_sticks()

    def _before_removal(self, node: Node) -> None:
        for fit in self.fits:
            if fit.model is node:
                self._orphans[node] = fit.nodes.parts() + fit.nodes.comparison()

    def _after_removal(self, node: Node) -> None:
        parts = self._orphans.pop(node, None)
        if parts is None:
            return
        fit = next(fit for fit in self.fits if fit.model is node)
        self.fits.remove(fit)
        fit.detach()
        if slicer.mrmlScene.IsClosing():
            return
        # A model that was cloned in the Data module shares its parts with the original.
        shared = [part for other in self.fits for part in other.nodes.parts()]
        for part in parts:
            if part not in shared:
                remove_node(part)
        self._changed()

    def _changed(self) -> None:
        if not self._updating:
            self._draw_sticks()
            self._on_change()

    def _draw_sticks(self) -> None:
        self._marks = [marks for fit in self.fits for marks in fit.slice_marks()]
        self._slice_observers.clear()
        for slice_node in slicer.util.getNodesByClass("vtkMRMLSliceNode"):
            self._sticks.draw(slice_node, self._marks)
            if self._marks:
                self._slice_observers.add(slice_node, vtk.vtkCommand.ModifiedEvent, self._on_slice_moved)

    def _on_slice_moved(self, slice_node: Node, _event: str) -> None:
        if not slicer.mrmlScene.IsBatchProcessing():
            self._sticks.follow(slice_node, self._marks)


def _with_node(handler: Callable[[Node], None]) -> Callable[..., object]:
    """VTK passes an event's node only to an observer that declares it."""
    declare = vtk.calldata_type(vtk.VTK_OBJECT)
    observer: Callable[..., object] = declare(lambda _scene, _event, node: handler(node))
    return observer
