"""Small things that every part of the scene layer does with nodes and their frames."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import slicer
import vtk
from numpy.typing import NDArray

from ..errors import UserError

Node = Any
"""A vtkMRMLNode. Slicer ships no types."""
Floats = NDArray[np.float64]


def in_scene(node: Node) -> bool:
    return node is not None and bool(slicer.mrmlScene.IsNodePresent(node))


def add_node(kind: str, name: str) -> Node:
    return slicer.mrmlScene.AddNewNodeByClass(kind, slicer.mrmlScene.GenerateUniqueName(name))


def add_model(name: str, *, helper: bool = False) -> Node:
    """A `helper` is drawn, but is neither listed, picked nor saved."""
    model, display = slicer.vtkMRMLModelNode(), slicer.vtkMRMLModelDisplayNode()
    model.SetName(slicer.mrmlScene.GenerateUniqueName(name))
    model.SetHideFromEditors(helper)
    model.SetSelectable(not helper)
    for node in (display, model):
        node.SetSaveWithScene(not helper)
        slicer.mrmlScene.AddNode(node)
    model.SetAndObserveDisplayNodeID(display.GetID())
    model.SetAndObservePolyData(vtk.vtkPolyData())
    return model


def remove_node(node: Node) -> None:
    """Takes its display and storage nodes with it."""
    if not in_scene(node):
        return
    for part in [node, *referenced(node, "display"), *referenced(node, "storage")]:
        if in_scene(part):
            slicer.mrmlScene.RemoveNode(part)


def referenced(node: Node, role: str) -> list[Node]:
    nodes = (node.GetNthNodeReference(role, n) for n in range(node.GetNumberOfNodeReferences(role)))
    return [other for other in nodes if other is not None]


def read_matrix(fill: Callable[[Any], object]) -> Floats:
    """The 4x4 that a getter such as `GetIJKToRASMatrix` fills in."""
    matrix = vtk.vtkMatrix4x4()
    fill(matrix)
    return np.array(slicer.util.arrayFromVTKMatrix(matrix))


def linear_transform(source: Node, target: Node) -> Floats | None:
    """From one node's RAS to another's, where None is the world. None if the way is not linear."""
    parents = [None if node is None else node.GetParentTransformNode() for node in (source, target)]
    matrix = vtk.vtkMatrix4x4()
    if not slicer.vtkMRMLTransformNode.GetMatrixTransformBetweenNodes(*parents, matrix):
        return None
    return np.array(slicer.util.arrayFromVTKMatrix(matrix))


def require_linear_transform(source: Node, target: Node) -> Floats:
    matrix = linear_transform(source, target)
    if matrix is None:
        raise UserError(
            f"A non-linear transform lies between '{source.GetName()}' and '{target.GetName()}'. Put both "
            "under the same transform, or harden the transform on the region or the streamlines. "
            "Never harden one on a diffusion scan: its gradients would not turn with it."
        )
    return matrix


def moved(points: NDArray[Any], matrix: Floats) -> Floats:
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])


def unit_rows(vectors: NDArray[Any]) -> Floats:
    """Zero rows stay zero."""
    lengths = np.linalg.norm(np.asarray(vectors, dtype=np.float64), axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1))


class Observers:
    """VTK observers that are removed together."""

    def __init__(self) -> None:
        self._tags: list[tuple[Any, int]] = []

    def add(self, subject: Any, event: int, callback: Callable[..., object], priority: float = 0.0) -> None:
        self._tags.append((subject, subject.AddObserver(event, callback, priority)))

    def clear(self) -> None:
        while self._tags:
            subject, tag = self._tags.pop()
            subject.RemoveObserver(tag)
