"""A table of blocks or fascicles. It speaks in their numbers, whatever column it is sorted by."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import qt

from ..drawing.tables import UNDETERMINED
from ..mrml.colours import Colour
from ..results.record import Measurement


class NumberedTable:
    def __init__(self, widget: Any, on_select: Callable[[tuple[int, ...]], None]) -> None:
        self._widget = widget
        # PythonQt may free an item that Python no longer refers to.
        self._headers: list[Any] = []
        self._cells: list[list[Any]] = []
        widget.connect("itemSelectionChanged()", lambda: on_select(self._selected()))

    def fill(self, columns: Sequence[Measurement]) -> None:
        """The first column holds the numbers."""
        table, count = self._widget, len(columns[0].values)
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

    def label(self, position: int, texts: Mapping[int, str], colour: Callable[[int], Colour]) -> None:
        """Fills a column with a text and a swatch for each number."""
        self._widget.blockSignals(True)
        for number, text in texts.items():
            item = self._cells[number - 1][position]
            item.setText(text)
            item.setData(qt.Qt.DecorationRole, qt.QColor(*(round(255 * share) for share in colour(number))))
        self._widget.resizeColumnToContents(position)
        self._widget.blockSignals(False)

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


def _cell(value: float | None) -> Any:
    """Holds a number and not its text, so that columns sort by value. Exports keep every digit."""
    if value is None:
        return qt.QTableWidgetItem(UNDETERMINED)
    item = qt.QTableWidgetItem()
    item.setData(qt.Qt.DisplayRole, round(value) if 1000 <= abs(value) < 1e15 else float(f"{value:.4g}"))
    return item
