"""What the Slicer application adds to MRML, as far as the panel uses it. Some calls are only recorded."""

import os
import sys
import types
import unittest
from contextlib import nullcontext
from types import SimpleNamespace
from unittest.mock import Mock

import pythonqt
import vtk
from PyQt5 import QtCore, QtWidgets
from scene_support import slicer
from slicer_widgets import load_ui


def _interactor():
    interactor = vtk.vtkGenericRenderWindowInteractor()
    interactor.SetInteractorStyle(None)
    interactor.SetSize(600, 400)
    return interactor


class LayoutManager(QtCore.QObject):
    """A slice view, and a 3D view 400 pixels high where a pick hits whatever `picker` is told to report."""

    layoutChanged = QtCore.pyqtSignal(int)
    threeDViewCount = QtCore.pyqtProperty(int, lambda self: 1)

    def __init__(self):
        super().__init__()
        self.resetThreeDViews = Mock()
        self.picker = Mock(spec=["Pick", "GetPickedNodeID", "GetPickedCellID"])
        self.interactor, self.slice_interactor = _interactor(), _interactor()
        self.xy_to_ras = vtk.vtkMatrix4x4()

    def sliceViewNames(self):
        return ["Red"]

    def sliceWidget(self, name):
        view = SimpleNamespace(interactor=lambda: self.slice_interactor)
        node = SimpleNamespace(GetXYToRAS=lambda: self.xy_to_ras)
        return SimpleNamespace(sliceView=lambda: view, mrmlSliceNode=lambda: node)

    def threeDWidget(self, index):
        managers = {"vtkMRMLModelDisplayableManager": self.picker}
        view = SimpleNamespace(interactor=lambda: self.interactor, displayableManagerByClassName=managers.get)
        return SimpleNamespace(threeDView=lambda: view)


class ScriptedLoadableModuleWidget:
    def __init__(self, parent):
        self.parent, self.layout = parent, parent.layout()

    def setup(self):
        """Slicer adds its developer section here."""

    def resourcePath(self, name):
        return os.path.join(os.path.dirname(sys.modules[self.__module__].__file__), "Resources", name)


class ScriptedLoadableModuleLogic:
    def getParameterNode(self):
        """The newest, as an imported singleton replaces the scene's."""
        found = [node for node in slicer.mrmlScene.nodes.values() if node.GetName() == "Parameters"]
        return found[-1] if found else slicer.mrmlScene.AddNewNodeByClass("vtkMRMLNode", "Parameters")


class ScriptedLoadableModuleTest(unittest.TestCase):
    def delayDisplay(self, message):
        print(message)


def _module_logic(*methods):
    logic = Mock(spec=methods)
    return SimpleNamespace(logic=lambda: logic)


def _children(form):
    children = form.real.findChildren(QtWidgets.QWidget)
    return SimpleNamespace(**{child.objectName(): pythonqt.wrap(child) for child in children})


def _segment(self, id):
    names = {key: name for name, key in self.ids.items()}
    return SimpleNamespace(GetName=lambda: names[id]) if id in names else None


def install(patch):
    """Lasts for one test, so that the scene layer's tests never see an application."""
    bases = types.ModuleType("slicer.ScriptedLoadableModule")
    bases.ScriptedLoadableModule = type("ScriptedLoadableModule", (), {"__init__": lambda self, parent: None})
    for base in (ScriptedLoadableModuleWidget, ScriptedLoadableModuleLogic, ScriptedLoadableModuleTest):
        setattr(bases, base.__name__, base)
    patch.setitem(sys.modules, bases.__name__, bases)
    patch.setitem(sys.modules, "qt", pythonqt.qt)

    layout = pythonqt.wrap(LayoutManager())
    roi_display = Mock(spec=["SetRotationHandleVisibility", "SetFillVisibility"])
    additions = {
        slicer: {"app": SimpleNamespace(layoutManager=lambda: layout)},
        slicer.modules: {
            "markups": _module_logic("SetActiveList", "StartPlaceMode"),
            "plots": _module_logic("ShowChartInLayout"),
        },
        slicer.vtkMRMLMarkupsROINode: {"GetDisplayNode": lambda self: roi_display},
        slicer.vtkSegmentation: {
            "SegmentAdded": 62102,
            "SegmentRemoved": 62103,
            "SegmentModified": 62104,
            "GetSegmentIDs": lambda self: tuple(self.images),
            "GetSegment": _segment,
        },
    }
    for owner, members in additions.items():
        for name, member in members.items():
            patch.setattr(owner, name, member, raising=False)
    for name, member in {
        "loadUI": lambda path: pythonqt.wrap(load_ui(path)),
        "childWidgetVariables": _children,
        "mainWindow": lambda: None,
        "startupEnvironment": lambda: dict(os.environ),
        "WaitCursor": nullcontext,
        "setSliceViewerLayers": Mock(),
        "confirmOkCancelDisplay": Mock(return_value=False),
        "pip_install": Mock(),
    }.items():
        patch.setattr(slicer.util, name, member, raising=False)
