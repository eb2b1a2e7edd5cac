"""The scan, the region, and any streamlines to start from."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import qt
import slicer
import vtk

from ..errors import UserError
from ..inputs.request import FitRequest
from ..logic import BlockheadLogic
from ..mrml.nodes import Node, Observers, add_node
from .actions import Actions, show_text
from .segment_list import SegmentList

_ROI, _SEGMENTATION, _LABELS = "vtkMRMLMarkupsROINode", "vtkMRMLSegmentationNode", "vtkMRMLLabelMapVolumeNode"
_GRADIENT_FILES = {"bval": "bval", "bvals": "bval", "bvec": "bvec", "bvecs": "bvec", "b": "grad"}
_FILE_FILTER = "Scans and tables (*.nii *.nii.gz *.nrrd *.nhdr *.mif *.mif.gz *bval *bvals *bvec *bvecs *.b)"


class InputSection:
    def __init__(
        self, ui: Any, logic: BlockheadLogic, actions: Actions, full_request: Callable[[], FitRequest]
    ) -> None:
        self._ui, self._logic, self._actions, self._full_request = ui, logic, actions, full_request
        self._segments = SegmentList(ui.segmentList)
        self._scan_observers, self._scene_observers = Observers(), Observers()
        self._selectors = {"Scan": ui.scanSelector, "Region": ui.regionSelector, "Tracts": ui.tractSelector}
        for selector in self._selectors.values():
            selector.setMRMLScene(slicer.mrmlScene)
        # Why the selector is empty depends on what else is in the scene.
        for event in (slicer.mrmlScene.NodeAddedEvent, slicer.mrmlScene.NodeRemovedEvent):
            self._scene_observers.add(slicer.mrmlScene, event, self._explain_scan)

        ui.scanSelector.connect("currentNodeChanged(vtkMRMLNode*)", self._on_scan)
        ui.regionSelector.connect("currentNodeChanged(vtkMRMLNode*)", self._on_region)
        ui.refitCheck.connect("toggled(bool)", self._on_region)
        actions.on_click(ui.importButton, self._import)
        actions.on_click(ui.sampleButton, self._load_sample)
        actions.on_click(ui.drawButton, self._draw_box)
        self._on_scan()
        self._on_region()

    def close(self) -> None:
        for selector in self._selectors.values():
            selector.setMRMLScene(None)
        self._scan_observers.clear()
        self._scene_observers.clear()
        self._segments.show(None)

    def request(self) -> FitRequest:
        dwi = self._ui.scanSelector.currentNode()
        problem = self._logic.scan_problem(dwi)
        if problem:
            raise UserError(problem)
        return FitRequest(
            dwi,
            roi=self._region(_ROI),
            segmentation=self._region(_SEGMENTATION),
            segments=self._segments.ticked(),
            label_map=self._region(_LABELS),
            label=self._ui.labelSpin.value or None,
            tracts=self._ui.tractSelector.currentNode(),
        )

    def remember(self, parameters: Node) -> None:
        for role, selector in self._selectors.items():
            parameters.SetNodeReferenceID(role, selector.currentNodeID or None)

    def restore(self, parameters: Node) -> None:
        for role, selector in self._selectors.items():
            node = parameters.GetNodeReference(role)
            if node is not None:
                selector.setCurrentNode(node)

    def _region(self, kind: str) -> Node:
        node = self._ui.regionSelector.currentNode()
        return node if node is not None and node.IsA(kind) else None

    def _on_scan(self) -> None:
        self._scan_observers.clear()
        dwi = self._ui.scanSelector.currentNode()
        # A node joins the scene before its file is read.
        if dwi is not None:
            self._scan_observers.add(dwi, vtk.vtkCommand.ModifiedEvent, self._explain_scan)
        self._explain_scan()

    def _explain_scan(self, *_: object) -> None:
        dwi = self._ui.scanSelector.currentNode()
        text = self._logic.scan_problem(dwi) or "\n".join(self._logic.scan_warnings(dwi))
        show_text(self._ui.scanMessage, text)

    def _on_region(self) -> None:
        ui, roi = self._ui, self._region(_ROI)
        self._segments.show(self._region(_SEGMENTATION))
        ui.labelSpin.visible = self._region(_LABELS) is not None
        ui.labelSpin.value = 0
        ui.refitCheck.visible = roi is not None
        self._logic.refit_on_release(roi if ui.refitCheck.checked else None, self._full_request)

    def _import(self) -> None:
        title = "Choose a scan, and its bval and bvec too if they are named differently"
        paths = qt.QFileDialog.getOpenFileNames(slicer.util.mainWindow(), title, "", _FILE_FILTER)
        if not paths:
            return
        files = {_GRADIENT_FILES.get(Path(path).name.split(".")[-1].lower(), "path"): path for path in paths}
        if "path" not in files or len(files) < len(paths):
            raise UserError("Choose one scan, with at most one bval and one bvec file.")
        with self._actions.engine_call():
            self._use_scan(self._logic.import_scan(**files))

    def _load_sample(self) -> None:
        with self._actions.engine_call():
            dwi, mask = self._logic.load_phantom()
        self._use_scan(dwi)
        self._ui.regionSelector.setCurrentNode(mask)

    def _use_scan(self, dwi: Node) -> None:
        self._ui.scanSelector.setCurrentNode(dwi)
        self._explain_scan()
        slicer.util.setSliceViewerLayers(background=dwi, fit=True)

    def _draw_box(self) -> None:
        roi = add_node(_ROI, "Blockhead region")
        roi.CreateDefaultDisplayNodes()
        roi.GetDisplayNode().SetRotationHandleVisibility(True)
        # Filled faces would veil the blocks inside.
        roi.GetDisplayNode().SetFillVisibility(False)
        self._ui.regionSelector.setCurrentNode(roi)
        markups = slicer.modules.markups.logic()
        markups.SetActiveList(roi)
        markups.StartPlaceMode(False)
