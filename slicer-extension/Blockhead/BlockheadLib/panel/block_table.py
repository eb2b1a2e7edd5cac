"""The table of measurements. It speaks in block numbers, whatever column it is sorted by."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import qt

from ..record import Measurement


class BlockTable:
    def __init__(self, widget: Any, on_select: Callable[[tuple[int, ...]], None]) -> None:
        self._widget = widget
        # PythonQt may free an item that Python no longer refers to.
        self._headers: list[Any] = []
        self._cells: list[list[Any]] = []
        widget.connect("itemSelectionChanged()", lambda: on_select(self._selected()))

    def fill(self, count: int, measurements: Sequence[Measurement]) -> None:
        table = self._widget
        columns = [Measurement("block", "", "Rank by importance", list(range(1, count + 1))), *measurements]
        table.blockSignals(True)
        table.sortingEnabled = False
        table.clear()
        table.rowCount, table.columnCount = count, len(columns)
        self._headers = [_header(column) for column in columns]
        self._cells = [[_cell(column.values[row]) for column in columns] for row in range(count)]
        for position, header in enumerate(self._headers):
            table.setHorizontalHeaderItem(position, header)
            for row, cells in enumerate(self._cells):
                table.setItem(row, position, cells[position])
        table.sortByColumn(0, qt.Qt.AscendingOrder)
        table.sortingEnabled = True
        table.resizeColumnsToContents()
        table.blockSignals(False)

    def select(self, numbers: tuple[int, ...]) -> None:
        if numbers == self._selected():
            return
        table = self._widget
        table.blockSignals(True)
        table.clearSelection()
        for number in numbers:
            row = self._cells[number - 1][0].row()
            table.setRangeSelected(qt.QTableWidgetSelectionRange(row, 0, row, table.columnCount - 1), True)
        if numbers:
            table.scrollToItem(self._cells[numbers[-1] - 1][0])
        table.blockSignals(False)

    def _selected(self) -> tuple[int, ...]:
        return tuple(number for number, cells in enumerate(self._cells, 1) if cells[0].isSelected())


def _header(column: Measurement) -> Any:
    item = qt.QTableWidgetItem(f"{column.name}\n{column.unit}".strip())
    item.setToolTip(column.description)
    return item


def _cell(value: float) -> Any:
    """Holds a number and not its text, so that columns sort by value. Exports keep every digit."""
    item = qt.QTableWidgetItem()
    item.setData(qt.Qt.DisplayRole, round(value) if 1000 <= abs(value) < 1e15 else float(f"{value:.4g}"))
    return item
