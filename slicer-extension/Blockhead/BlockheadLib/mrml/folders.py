"""Folders in the subject hierarchy, which is the tree of the Data module."""

from __future__ import annotations

import slicer

from .nodes import Node, in_scene

_OURS = "Blockhead.Folder"
_LISTED = ("Model", "Volume", "Table", "Text", "PlotChart")


def put_in_new_folder(node: Node) -> None:
    """The folder takes the node's name."""
    remove_empty_folders()
    tree = slicer.mrmlScene.GetSubjectHierarchyNode()
    folder = tree.CreateFolderItem(tree.GetSceneItemID(), node.GetName())
    tree.SetItemAttribute(folder, _OURS, "1")
    tree.SetItemExpanded(folder, False)
    _put(node, folder)


def put_beside(node: Node, owner: Node) -> None:
    tree = slicer.mrmlScene.GetSubjectHierarchyNode()
    item = tree.GetItemByDataNode(owner)
    if item and any(node.IsA(f"vtkMRML{kind}Node") for kind in _LISTED):
        _put(node, tree.GetItemParent(item))


def remove_empty_folders() -> None:
    """Never call this while a node is being removed: Slicer may be in the middle of deleting its folder."""
    tree = slicer.mrmlScene.GetSubjectHierarchyNode()
    for folder in [item for item in _below(tree.GetSceneItemID()) if tree.GetItemAttribute(item, _OURS)]:
        if not any(in_scene(tree.GetItemDataNode(item)) for item in _below(folder)):
            tree.RemoveItem(folder, False, True)


def _below(item: int) -> list[int]:
    children: list[int] = []
    slicer.mrmlScene.GetSubjectHierarchyNode().GetItemChildren(item, children, True)
    return children


def _put(node: Node, folder: int) -> None:
    # The application gives each new node an item. MRML on its own does not.
    tree = slicer.mrmlScene.GetSubjectHierarchyNode()
    item = tree.GetItemByDataNode(node)
    if item:
        tree.SetItemParent(item, folder)
    else:
        tree.CreateItem(folder, node)
