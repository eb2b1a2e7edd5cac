"""A scene as JSON that outlives the extension which made it: each node is the MRML calls that rebuild it."""

import numpy as np
import vtk
from releases import attributes, bounds, columns, digest
from scene_support import slicer, to_world, world_points

_SETTERS = {
    "ToParent": "SetMatrixTransformToParent",
    "PolyData": "SetAndObservePolyData",
    "ImageData": "SetAndObserveImageData",
    "ObjectToNode": "SetAndObserveObjectToNodeMatrix",
}
# MRML has a method of its own for these roles.
_REFERRERS = {
    "transform": "SetAndObserveTransformNodeID",
    "display": "SetAndObserveDisplayNodeID",
    "colours": "SetAndObserveColorNodeID",
    "table": "SetAndObserveTableNodeID",
    "series": "AddAndObservePlotSeriesNodeID",
}


def store():
    """The stand-in's scene, less what Slicer would not save."""
    saved = {id: node for id, node in slicer.mrmlScene.nodes.items() if node.GetSaveWithScene()}
    folders = slicer.mrmlScene.GetSubjectHierarchyNode().folders
    return {
        "nodes": {
            id: {
                "class": type(node).__name__,
                "calls": [[method, *map(_encode, values)] for method, *values in _calls(node)],
                "attributes": node.attributes,
                "references": {role: [i for i in ids if i in saved] for role, ids in node.references.items()},
            }
            for id, node in saved.items()
        },
        "folders": [
            {
                "name": folder.name,
                "attributes": {name: v for name, v in folder.attributes.items() if isinstance(v, str)},
                "nodes": [id for id, node in saved.items() if node.state.get("Folder") is folder],
            }
            for folder in folders
        ],
    }


def _calls(node):
    for name, value in node.state.items():
        if name in ("ID", "Folder", "g") or isinstance(name, int):
            continue
        elif name == "b":
            yield "SetNumberOfGradients", len(value)
            yield from (("SetBValue", n, b) for n, b in enumerate(value))
            yield from (("SetDiffusionGradient", n, g.tolist()) for n, g in enumerate(node.state["g"]))
        elif name == "LookupTable":
            count = value.GetNumberOfTableValues()
            yield from [("SetTypeToUser",), ("SetNumberOfColors", count)]
            yield from (("SetColor", n, node.GetColorName(n), *value.GetTableValue(n)) for n in range(count))
        elif name == "Table":
            yield "AddColumn", value
        elif name == "ActiveScalar":
            on_points = node.GetOutputMesh().GetPointData().HasArray(value)
            yield "SetActiveScalar", value, 0 if on_points else 1
        elif name == "Window":
            yield "SetWindowLevelMinMax", 0, value
        elif " of " in name:
            kind, column = name.split(" of ", 1)
            yield {"unit": "SetColumnUnitLabel", "description": "SetColumnDescription"}[kind], column, value
        else:
            yield _SETTERS.get(name, f"Set{name}"), *(value if isinstance(value, tuple) else [value])


def _encode(value):
    if isinstance(value, vtk.vtkMatrix4x4):
        value = slicer.util.arrayFromVTKMatrix(value)
    if isinstance(value, np.ndarray):
        return {"matrix": value.tolist()}
    if isinstance(value, vtk.vtkDataObject):
        kind = value.GetClassName().removeprefix("vtk")
        writer = getattr(vtk, f"vtkXML{kind}Writer")()
        writer.SetInputData(value)
        writer.SetDataModeToBinary()
        writer.WriteToOutputStringOn()
        writer.Write()
        return {"kind": kind, "xml": writer.GetOutputString()}
    return value


def _decode(value):
    if not isinstance(value, dict):
        return value
    if "matrix" in value:
        return slicer.util.vtkMatrixFromArray(np.array(value["matrix"]))
    reader = getattr(vtk, f"vtkXML{value['kind']}Reader")()
    reader.ReadFromInputStringOn()
    reader.SetInputString(value["xml"])
    reader.Update()
    return reader.GetOutput()


def write_bundle(stored, path):
    """Rebuilds the nodes with no help from the extension, saves them, and leaves the scene empty."""
    scene = slicer.mrmlScene
    nodes = {id: scene.AddNewNodeByClass(node["class"]) for id, node in stored["nodes"].items()}
    for id, node in nodes.items():
        for method, *values in stored["nodes"][id]["calls"]:
            values = [_decode(value) for value in values]
            if method == "AddColumn":
                for n in range(values[0].GetNumberOfColumns()):
                    node.AddColumn(values[0].GetColumn(n))
            else:
                getattr(node, method)(*values)
        for name, value in stored["nodes"][id]["attributes"].items():
            node.SetAttribute(name, value)
        for role, targets in stored["nodes"][id]["references"].items():
            for target in (nodes[target].GetID() for target in targets):
                if role in _REFERRERS:
                    getattr(node, _REFERRERS[role])(target)
                else:
                    node.AddNodeReferenceID(role, target)
    tree = scene.GetSubjectHierarchyNode()
    for folder in stored["folders"]:
        item = tree.CreateFolderItem(tree.GetSceneItemID(), folder["name"])
        for name, value in folder["attributes"].items():
            tree.SetItemAttribute(item, name, value)
        for id in folder["nodes"]:
            tree.CreateItem(item, nodes[id])
    assert scene.WriteToMRB(str(path))
    scene.Clear(0)


def describe(fit):
    """What docs/slicer-scripting.md says that a reopened fit has without the engine."""
    fascicles, tracts, peaks = fit.fascicles, fit.tracts, fit.peaks
    summary = "model block_count fascicle_count aicc tensor_aicc sigma seconds stopped_early warnings device"
    return {
        **attributes(fit, "problem main_map colour shown_count visible"),
        "name": fit.model.GetName(),
        "scan": fit.dwi.GetName(),
        "summary": {**attributes(fit.summary, summary), "maps": dict.fromkeys(fit.summary.maps, True)},
        "report": fit.report(),
        "measurements": columns(fit.measurements),
        "table": _table(fit.table),
        "surface": _extent(fit.model),
        "fascicles": {
            **attributes(fascicles, "shown centerlines_visible"),
            "names": list(fascicles.names.values()),
            "measurements": columns(fascicles.measurements),
            "table": _table(fascicles.table),
            "each": [
                {**attributes(f, "blocks centerline"), "profile": columns(f.profile)} for f in fascicles
            ],
        },
        "peaks": {"count": len(peaks), "shown": peaks.shown, "extent": _extent(peaks.model)},
        "tracts": {
            **attributes(tracts, "shown colour"),
            "count": len(tracts),
            "colours": dict.fromkeys(tracts.colour_choices(), True),
            "extent": _extent(tracts.model),
        },
    }


def describe_volume(node):
    matrix = vtk.vtkMatrix4x4()
    node.GetIJKToRASMatrix(matrix)
    affine = to_world(node) @ slicer.util.arrayFromVTKMatrix(matrix)
    return {"affine": affine, **digest(slicer.util.arrayFromVolume(node))}


def _table(node):
    if node is None:
        return None
    arrays = [node.GetTable().GetColumn(n) for n in range(node.GetTable().GetNumberOfColumns())]
    return {a.GetName(): [a.GetValue(n) for n in range(a.GetNumberOfValues())] for a in arrays}


def _extent(model):
    has_points = model is not None and model.GetPolyData() and model.GetPolyData().GetNumberOfPoints()
    return bounds(world_points(model)) if has_points else None
