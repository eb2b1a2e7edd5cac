"""The least of Slicer's `slicer` module that the scene layer needs, on real VTK.

Only names that MRML has are defined, so a misspelt call fails here too. The tests use the real classes
where they can be imported, which is what keeps this file honest.
"""

import copy
import itertools
import types
from contextlib import nullcontext

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy


def _to_array(matrix):
    return np.array([[matrix.GetElement(row, column) for column in range(4)] for row in range(4)])


def _to_matrix(array):
    matrix = vtk.vtkMatrix4x4()
    matrix.DeepCopy(np.ravel(array).tolist())
    return matrix


def _properties(**defaults):
    """Gives a class SetX and GetX for each name."""

    def decorate(cls):
        for name, default in defaults.items():
            setattr(cls, f"Get{name}", lambda self, n=name, d=default: self.state.get(n, d))
            setattr(cls, f"Set{name}", lambda self, *v, n=name: self.change(n, v[0] if len(v) == 1 else v))
        return cls

    return decorate


def _matrices(*names):
    def decorate(cls):
        for name in names:

            def get(self, out, n=name):
                out.DeepCopy(_to_matrix(self.state.get(n, np.eye(4))))

            setattr(cls, f"Get{name}", get)
            setattr(cls, f"Set{name}", lambda self, matrix, n=name: self.change(n, _to_array(matrix)))
        return cls

    return decorate


@_properties(ID=None, Name="", HideFromEditors=False, Selectable=True, SaveWithScene=True)
class vtkMRMLNode(vtk.vtkObject):
    TransformModifiedEvent, DisplayModifiedEvent = 15000, 17000

    def __init__(self):
        self.state, self.attributes, self.references = {}, {}, {}

    def change(self, name, value):
        self.state[name] = value
        self.Modified()

    def IsA(self, kind):
        return any(cls.__name__ == kind for cls in type(self).__mro__)

    def GetAttribute(self, name):
        return self.attributes.get(name)

    def SetAttribute(self, name, value):
        self.attributes[name] = value

    def SetNodeReferenceID(self, role, id):
        self.references[role] = [id] if id else []

    def AddNodeReferenceID(self, role, id):
        self.references.setdefault(role, []).append(id)

    def GetNumberOfNodeReferences(self, role):
        return len(self.references.get(role, []))

    def GetNthNodeReference(self, role, n):
        return mrmlScene.GetNodeByID(self.references[role][n])

    def GetNodeReference(self, role):
        return self.GetNthNodeReference(role, 0) if self.references.get(role) else None

    def referrers(self, role):
        return [node for node in mrmlScene.nodes.values() if node.GetNodeReference(role) is self]


class vtkMRMLDisplayNode(vtkMRMLNode):
    def SetAndObserveColorNodeID(self, id):
        self.SetNodeReferenceID("colours", id)

    def GetColorNode(self):
        return self.GetNodeReference("colours")


@_properties(Visibility=True, Visibility2D=False, Visibility3D=True, Color=(0.5, 0.5, 0.5), Lighting=True)
@_properties(Ambient=0, Diffuse=1, LineWidth=1, SliceIntersectionThickness=1)
@_properties(ScalarVisibility=False, ScalarRangeFlag=0, ScalarRange=(0, 100), Opacity=1)
class vtkMRMLModelDisplayNode(vtkMRMLDisplayNode):
    UseManualScalarRange, UseColorNodeScalarRange, UseDirectMapping = 0, 2, 4

    def change(self, name, value):
        if self.state.get(name) != value:
            super().change(name, value)
            for node in self.referrers("display"):
                node.InvokeEvent(node.DisplayModifiedEvent)

    def SetActiveScalar(self, name, location):
        self.change("ActiveScalar", name)

    def GetActiveScalarName(self):
        return self.state["ActiveScalar"]

    def AddViewNodeID(self, id):
        self.AddNodeReferenceID("view", id)

    def SetSliceDisplayModeToProjection(self):
        self.change("SliceDisplayMode", 1)

    def GetOutputMesh(self):
        return self.referrers("display")[0].GetPolyData()


@_properties(Visibility=True, TitleText="", LabelFormat="", UseColorNamesForLabels=False)
class vtkMRMLColorLegendDisplayNode(vtkMRMLDisplayNode):
    pass


class vtkSlicerColorLogic:
    @staticmethod
    def GetColorLegendDisplayNode(model):
        displays = map(mrmlScene.GetNodeByID, model.references["display"])
        return next((node for node in displays if node.IsA("vtkMRMLColorLegendDisplayNode")), None)

    def AddDefaultColorLegendDisplayNode(self, model):
        """Where this raises, each of the application's views logs an error."""
        assert model.GetDisplayNode().GetColorNode(), "No color node is set in primary display node"
        if self.GetColorLegendDisplayNode(model) is None:
            model.AddNodeReferenceID("display", mrmlScene.AddNode(vtkMRMLColorLegendDisplayNode()).GetID())
        return self.GetColorLegendDisplayNode(model)


@_properties(SingletonTag=None)
class vtkMRMLColorTableNode(vtkMRMLNode):
    def SetTypeToUser(self):
        self.state.setdefault("LookupTable", vtk.vtkLookupTable())

    def GetLookupTable(self):
        return self.state.get("LookupTable")

    def SetNumberOfColors(self, count):
        self.GetLookupTable().SetNumberOfTableValues(count)

    def SetColor(self, index, name, *rgba):
        self.state[index] = name
        self.GetLookupTable().SetTableValue(index, rgba)

    def GetColorName(self, index):
        return self.state.get(index)


class _Displayable(vtkMRMLNode):
    def SetAndObserveTransformNodeID(self, id):
        if id != self.GetTransformNodeID():
            self.SetNodeReferenceID("transform", id)
            self.InvokeEvent(self.TransformModifiedEvent)

    def GetParentTransformNode(self):
        return self.GetNodeReference("transform")

    def GetTransformNodeID(self):
        return next(iter(self.references.get("transform", [])), None)

    def SetAndObserveDisplayNodeID(self, id):
        self.SetNodeReferenceID("display", id)

    def GetDisplayNode(self):
        return self.GetNodeReference("display")

    def CreateDefaultDisplayNodes(self):
        """Only models and volumes have them here."""


class vtkMRMLTransformNode(_Displayable):
    def SetMatrixTransformToParent(self, matrix):
        self.change("ToParent", _to_array(matrix))
        for node in self.referrers("transform"):
            node.InvokeEvent(node.TransformModifiedEvent)

    def SetAndObserveTransformToParent(self, warp):
        self.change("ToParent", None)

    @staticmethod
    def GetMatrixTransformBetweenNodes(source, target, out):
        def to_world(node):
            if node is None:
                return np.eye(4)
            above, own = to_world(node.GetParentTransformNode()), node.state["ToParent"]
            return None if above is None or own is None else above @ own

        there, back = (np.eye(4),) * 2 if source is target else (to_world(source), to_world(target))
        if there is None or back is None:
            return 0
        out.DeepCopy(_to_matrix(np.linalg.inv(back) @ there))
        return 1


class vtkMRMLModelNode(_Displayable):
    def SetAndObservePolyData(self, data):
        self.change("PolyData", data)

    def GetPolyData(self):
        return self.state.get("PolyData")


@_matrices("IJKToRASMatrix")
class vtkMRMLVolumeNode(_Displayable):
    def SetAndObserveImageData(self, image):
        self.change("ImageData", image)

    def GetImageData(self):
        return self.state.get("ImageData")


@_properties(AutoWindowLevel=True, ApplyThreshold=False)
class vtkMRMLScalarVolumeDisplayNode(vtkMRMLDisplayNode):
    def SetWindowLevelMinMax(self, low, high):
        self.change("Window", high - low)

    def GetWindow(self):
        return self.state["Window"]

    def SetThreshold(self, low, high):
        self.change("Threshold", (low, high))


class vtkMRMLScalarVolumeNode(vtkMRMLVolumeNode):
    def CreateDefaultDisplayNodes(self):
        self.SetAndObserveDisplayNodeID(mrmlScene.AddNode(vtkMRMLScalarVolumeDisplayNode()).GetID())


class vtkMRMLLabelMapVolumeNode(vtkMRMLScalarVolumeNode):
    pass


@_properties(VoxelVectorType=0)
class vtkMRMLVectorVolumeNode(vtkMRMLScalarVolumeNode):
    VoxelVectorTypeColorRGB = 2


@_matrices("MeasurementFrameMatrix")
class vtkMRMLDiffusionTensorVolumeNode(vtkMRMLScalarVolumeNode):
    pass


@_matrices("MeasurementFrameMatrix")
class vtkMRMLDiffusionWeightedVolumeNode(vtkMRMLScalarVolumeNode):
    def __init__(self):
        super().__init__()
        self.SetNumberOfGradients(7)

    def SetNumberOfGradients(self, count):
        self.state.update(b=np.zeros(count), g=np.zeros((count, 3)))

    def GetNumberOfGradients(self):
        return len(self.state["b"])

    def SetBValue(self, index, b):
        self.state["b"][index] = b

    def SetDiffusionGradient(self, index, gradient):
        if min(abs(np.linalg.norm(gradient) - length) for length in (0, 1)) <= 1e-6:
            self.state["g"][index] = gradient

    def GetBValues(self):
        return numpy_to_vtk(self.state["b"])

    def GetDiffusionGradients(self):
        return numpy_to_vtk(self.state["g"])


@_properties(Size=(0, 0, 0), InsideOut=False)
class vtkMRMLMarkupsROINode(_Displayable):
    PointEndInteractionEvent = 19009

    def GetObjectToNodeMatrix(self):
        return self.state.setdefault("ObjectToNode", vtk.vtkMatrix4x4())

    def SetAndObserveObjectToNodeMatrix(self, matrix):
        self.change("ObjectToNode", matrix)


class vtkMRMLSliceNode(vtkMRMLNode):
    def GetSliceToRAS(self):
        return self.state.setdefault("SliceToRAS", vtk.vtkMatrix4x4())

    def UpdateMatrices(self):
        self.Modified()


@_properties(Text="")
class vtkMRMLTextNode(vtkMRMLNode):
    pass


@_properties(Locked=False, UseColumnTitleAsColumnHeader=False)
class vtkMRMLTableNode(vtkMRMLNode):
    def GetTable(self):
        return self.state.setdefault("Table", vtk.vtkTable())

    def RemoveAllColumns(self):
        self.change("Table", vtk.vtkTable())

    def AddColumn(self, array):
        self.GetTable().AddColumn(array)

    def SetColumnUnitLabel(self, name, unit):
        self.change(f"unit of {name}", unit)

    def GetColumnUnitLabel(self, name):
        return self.state[f"unit of {name}"]

    def SetColumnDescription(self, name, text):
        self.change(f"description of {name}", text)


@_properties(PlotType=0, XColumnName="", YColumnName="", LabelColumnName="", Color=(0, 0, 0))
class vtkMRMLPlotSeriesNode(vtkMRMLNode):
    PlotTypeBar, PlotTypeScatter = 1, 2

    def SetAndObserveTableNodeID(self, id):
        self.SetNodeReferenceID("table", id)

    def GetTableNode(self):
        return self.GetNodeReference("table")


@_properties(Title="", XAxisTitle="", YAxisTitle="", LegendVisibility=True)
class vtkMRMLPlotChartNode(vtkMRMLNode):
    def AddAndObservePlotSeriesNodeID(self, id):
        self.AddNodeReferenceID("series", id)

    def GetNthPlotSeriesNode(self, n):
        return self.GetNthNodeReference("series", n)


@_matrices("ImageToWorldMatrix")
class vtkOrientedImageData(vtk.vtkImageData):
    def __init__(self):
        self.state = {}

    def change(self, name, value):
        self.state[name] = value


class vtkSegmentationConverter:
    @staticmethod
    def SerializeImageGeometry(image):
        return repr((image.state, image.GetExtent()))

    @staticmethod
    def GetReferenceImageGeometryParameterName():
        return "Reference image geometry"


class vtkSegmentation:
    EXTENT_UNION_OF_SEGMENTS = 2

    def __init__(self):
        self.images, self.ids, self.parameters = {}, {}, {}

    def GetNumberOfSegments(self):
        return len(self.images)

    def GetSegment(self, id):
        return self.images.get(id)

    def GetSegmentIdBySegmentName(self, name):
        return self.ids.get(name, "")

    def SetConversionParameter(self, name, value):
        self.parameters[name] = value


class vtkMRMLSegmentationNode(_Displayable):
    """All of its segments must be on one grid."""

    def GetSegmentation(self):
        return self.state.setdefault("Segmentation", vtkSegmentation())

    def CreateBinaryLabelmapRepresentation(self):
        return True

    def AddSegmentFromBinaryLabelmapRepresentation(self, image, name, colour=None):
        content = self.GetSegmentation()
        id = content.ids[name] = f"Segment_{len(content.images) + 1}"
        content.images[id] = image
        return id

    def GenerateMergedLabelmapForAllSegments(self, out, extent_mode, geometry, ids):
        images = self.GetSegmentation().images
        chosen = images if ids is None else [ids.GetValue(n) for n in range(ids.GetNumberOfValues())]
        union = np.max([vtk_to_numpy(images[id].GetPointData().GetScalars()) for id in chosen], axis=0)
        first = images[next(iter(chosen))]
        out.SetExtent(first.GetExtent())
        out.state.update(first.state)
        out.GetPointData().SetScalars(numpy_to_vtk(union, deep=True))
        return True


class _Folder:
    def __init__(self, name):
        self.name, self.attributes = name, {}


class vtkMRMLSubjectHierarchyNode:
    """One level of folders. An item is its node or its folder, and a node keeps its folder when saved."""

    def __init__(self):
        self.folders = []

    def GetSceneItemID(self):
        return self

    def CreateFolderItem(self, parent, name):
        self.folders.append(_Folder(name))
        return self.folders[-1]

    def CreateItem(self, parent, node):
        node.state["Folder"] = parent

    def RemoveItem(self, item, remove_node, recursive):
        self.folders.remove(item)

    def GetItemByDataNode(self, node):
        return node if "Folder" in node.state else 0

    def GetItemDataNode(self, item):
        return item

    def GetItemParent(self, item):
        return item.state["Folder"]

    def GetItemName(self, item):
        return item.name

    def GetItemChildren(self, item, out, recursive):
        nodes = [node for node in mrmlScene.nodes.values() if node.state.get("Folder") is item]
        out += self.folders if item is self else nodes

    def SetItemAttribute(self, item, name, value):
        item.attributes[name] = value

    def GetItemAttribute(self, item, name):
        return item.attributes.get(name, "")

    def SetItemExpanded(self, item, expanded):
        item.attributes["expanded"] = expanded


class vtkMRMLScene(vtk.vtkObject):
    NodeAddedEvent, NodeAboutToBeRemovedEvent, NodeRemovedEvent = 66001, 66002, 66003
    StartCloseEvent, EndCloseEvent, EndImportEvent = 8195, 16387, 16389

    def __init__(self):
        self.nodes, self._bundles, self._busy, self._serial = {}, {}, None, itertools.count(1)
        self._tree = vtkMRMLSubjectHierarchyNode()

    def GetSubjectHierarchyNode(self):
        return self._tree

    def AddNode(self, node):
        node.SetID(node.GetID() or f"{type(node).__name__}{next(self._serial)}")
        self.nodes[node.GetID()] = node
        self.InvokeEvent(self.NodeAddedEvent, node)
        return node

    def AddNewNodeByClass(self, kind, name=""):
        node = globals()[kind]()
        node.SetName(name)
        return self.AddNode(node)

    def RemoveNode(self, node):
        self.InvokeEvent(self.NodeAboutToBeRemovedEvent, node)
        del self.nodes[node.GetID()]
        self.InvokeEvent(self.NodeRemovedEvent, node)
        for other in self.nodes.values():
            for ids in other.references.values():
                ids[:] = [id for id in ids if id != node.GetID()]

    def GetNodeByID(self, id):
        return self.nodes.get(id)

    def GetSingletonNode(self, tag, kind):
        return next((n for n in self.nodes.values() if n.IsA(kind) and n.GetSingletonTag() == tag), None)

    def IsNodePresent(self, node):
        return self.nodes.get(node.GetID()) is node

    def GenerateUniqueName(self, name):
        taken = {node.GetName() for node in self.nodes.values()}
        return next(n for n in (f"{name}_{i}" if i else name for i in itertools.count()) if n not in taken)

    def IsClosing(self):
        return self._busy == "closing"

    def IsBatchProcessing(self):
        return self._busy is not None

    def Clear(self, remove_singletons):
        self._busy = "closing"
        self.InvokeEvent(self.StartCloseEvent)
        while self.nodes:
            self.RemoveNode(next(iter(self.nodes.values())))
        self._busy = None
        self.InvokeEvent(self.EndCloseEvent)

    def WriteToMRB(self, path):
        """Keeps copies in memory. As in Slicer, the node objects and their observers do not survive."""
        self._bundles[path] = [_clone(node) for node in self.nodes.values() if node.GetSaveWithScene()]
        return True

    def ReadFromMRB(self, path, clear):
        self._busy = "importing"
        nodes = [_clone(node) for node in self._bundles[path]]
        ids = {node.GetID(): f"{type(node).__name__}{next(self._serial)}" for node in nodes}
        for node in nodes:
            node.SetID(ids[node.GetID()])
            references = node.references.items()
            node.references = {role: [ids[id] for id in old if id in ids] for role, old in references}
            self.AddNode(node)
        self._busy = None
        self.InvokeEvent(self.EndImportEvent)
        return True


def _clone(node):
    twin = type(node)()
    twin.state = dict(node.state)
    twin.attributes, twin.references = copy.deepcopy((node.attributes, node.references))
    return twin


def _array_from_volume(node):
    image = node.GetImageData()
    if node.IsA("vtkMRMLDiffusionTensorVolumeNode"):
        return vtk_to_numpy(image.GetPointData().GetTensors()).reshape(*image.GetDimensions()[::-1], 3, 3)
    values = vtk_to_numpy(image.GetPointData().GetScalars())
    return values.reshape(*image.GetDimensions()[::-1], *values.shape[1:])


mrmlScene = vtkMRMLScene()
modules = types.ModuleType("slicer.modules")
modules.colors = types.SimpleNamespace(logic=vtkSlicerColorLogic)
util = types.SimpleNamespace(
    NodeModify=nullcontext,
    arrayFromVTKMatrix=_to_array,
    vtkMatrixFromArray=_to_matrix,
    arrayFromVolume=_array_from_volume,
    getNodesByClass=lambda kind: [node for node in mrmlScene.nodes.values() if node.IsA(kind)],
)
