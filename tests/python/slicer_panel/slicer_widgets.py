"""Stand-ins for the Slicer and CTK widgets in the .ui file, with the properties of their C++ headers."""

import sys
import types

from PyQt5 import QtCore, QtWidgets, uic


def stored(kind, name, on_change=None):
    def write(self, value):
        self.__dict__[f"_{name}"] = value
        if on_change:
            on_change(self, value)

    return QtCore.pyqtProperty(kind, lambda self: self.__dict__.get(f"_{name}"), write)


class _Setters:
    """uic calls a setter for each property in the file. One that the class does not declare is an error."""

    def __getattr__(self, name):
        key = name[3:4].lower() + name[4:]
        if name.startswith("set") and self.metaObject().indexOfProperty(key) >= 0:
            return lambda value: self.setProperty(key, value)
        raise AttributeError(name)


class qMRMLWidget(QtWidgets.QWidget):
    pass


class ctkCollapsibleButton(_Setters, QtWidgets.QGroupBox):
    contentsCollapsed = QtCore.pyqtSignal(bool)

    def _collapse(self, collapsed):
        self.setMaximumHeight(22 if collapsed else QtWidgets.QWIDGETSIZE_MAX)
        self.contentsCollapsed.emit(collapsed)

    text = stored(str, "text", lambda self, text: self.setTitle(text))
    collapsed = stored(bool, "collapsed", _collapse)


class qMRMLNodeComboBox(_Setters, QtWidgets.QWidget):
    SIGNALS = ("currentNodeChanged(vtkMRMLNode*)",)
    currentNodeChanged = QtCore.pyqtSignal(object)
    nodeTypes = stored("QStringList", "nodeTypes")
    noneDisplay = stored(str, "noneDisplay")
    noneEnabled = stored(bool, "noneEnabled")
    addEnabled = stored(bool, "addEnabled")
    removeEnabled = stored(bool, "removeEnabled")
    renameEnabled = stored(bool, "renameEnabled")
    currentNodeID = QtCore.pyqtProperty(str, lambda self: self._node.GetID() if self._node else "")

    def __init__(self, parent):
        super().__init__(parent)
        self._scene, self._node, self._tags = None, None, []
        self._combo = QtWidgets.QComboBox()
        layout = QtWidgets.QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._combo)

    def setMRMLScene(self, scene):
        while self._tags:
            self._scene.RemoveObserver(self._tags.pop())
        self._scene = scene
        if scene is not None:
            events = (scene.NodeAddedEvent, scene.NodeRemovedEvent, scene.EndCloseEvent)
            self._tags = [scene.AddObserver(event, self._follow_scene) for event in events]
        self._follow_scene()

    def currentNode(self):
        return self._node

    def setCurrentNode(self, node):
        assert node is None or node in self._offered()
        self._combo.clear()
        self._combo.addItem(node.GetName() if node else self.noneDisplay or "")
        if node is not self._node:
            self._node = node
            self.currentNodeChanged.emit(node)

    def _offered(self):
        kinds = self.nodeTypes if self._scene is not None else []
        return [node for kind in kinds for node in sys.modules["slicer"].util.getNodesByClass(kind)]

    def _follow_scene(self, *_):
        offered = self._offered()
        fallback = offered[0] if offered and not self.noneEnabled else None
        self.setCurrentNode(self._node if self._node in offered else fallback)


def load_ui(path):
    # uic imports each custom widget from a module named after its header.
    for widget in (qMRMLWidget, ctkCollapsibleButton, qMRMLNodeComboBox):
        sys.modules[widget.__name__] = types.SimpleNamespace(**{widget.__name__: widget})
    return uic.loadUi(path, qMRMLWidget())
