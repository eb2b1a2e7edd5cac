"""A segmentation's segments, each with a tick box."""

from __future__ import annotations

from typing import Any

import qt
import slicer

from ..errors import UserError
from ..mrml.nodes import Node, Observers


class SegmentList:
    def __init__(self, widget: Any) -> None:
        self._widget = widget
        self._node: Node = None
        self._ids: list[str] = []
        self._observers = Observers()

    def show(self, node: Node) -> None:
        self._widget.visible = node is not None
        if node is self._node:
            return
        self._node, self._ids = node, []
        self._observers.clear()
        if node is not None:
            events = slicer.vtkSegmentation
            for event in (events.SegmentAdded, events.SegmentRemoved, events.SegmentModified):
                self._observers.add(node, event, self._fill)
        self._fill()

    def ticked(self) -> list[str]:
        unticked = self._unticked()
        if self._ids and len(unticked) == len(self._ids):
            raise UserError("Tick at least one segment.")
        return [key for key in self._ids if key not in unticked]

    def _unticked(self) -> set[str]:
        rows = enumerate(self._ids)
        return {key for row, key in rows if self._widget.item(row).checkState() != qt.Qt.Checked}

    def _fill(self, *_: object) -> None:
        # A segment that appears later, such as one made from blocks, must not join the region unasked.
        ticked = set(self._ids) - self._unticked() if self._ids else None
        segments = None if self._node is None else self._node.GetSegmentation()
        self._ids = [] if segments is None else list(segments.GetSegmentIDs())
        self._widget.clear()
        for row, key in enumerate(self._ids):
            self._widget.addItem(self._node.GetSegmentation().GetSegment(key).GetName())
            state = qt.Qt.Checked if ticked is None or key in ticked else qt.Qt.Unchecked
            self._widget.item(row).setCheckState(state)
