"""Columns as table nodes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import slicer
import vtk
from vtk.util.numpy_support import numpy_to_vtk

from ..mrml.nodes import Node
from ..results.record import Column, Measurement, TextColumn

UNDETERMINED = "undetermined"


def numbering(name: str, count: int) -> Measurement:
    return Measurement(name, "", f"Number of the {name}", list(range(1, count + 1)))


def fill_columns(table: Node, columns: Iterable[Column]) -> None:
    """For reading: a column with an undetermined value holds text, so that it can say so."""
    _fill(table, [(column, _readable(column)) for column in columns])


def fill_measurements(
    table: Node, row: str, measurements: Mapping[str, Measurement], names: Sequence[str] = ()
) -> None:
    """As `fill_columns`, after the rows' numbers and any names."""
    count = len(next(iter(measurements.values())).values)
    named = [TextColumn("name", "Name", names)] if names else []
    fill_columns(table, [numbering(row, count), *named, *measurements.values()])


def fill_numbers(table: Node, columns: Iterable[Measurement]) -> None:
    """For plotting: an undetermined value is NaN, which leaves a gap in a line."""
    _fill(table, _numbers(columns))


def fill_named_numbers(table: Node, row: str, names: Sequence[str], columns: Iterable[Measurement]) -> None:
    """As `fill_numbers`, after a column of names."""
    _fill(table, [(TextColumn(row, "Name", names), _text(names)), *_numbers(columns)])


def _numbers(columns: Iterable[Measurement]) -> list[tuple[Column, Any]]:
    return [(column, numpy_to_vtk(column.array(), deep=True)) for column in columns]


def _readable(column: Column) -> Any:
    if isinstance(column, TextColumn):
        return _text(column.texts)
    if None in column.values:
        return _text(UNDETERMINED if value is None else f"{value:.6g}" for value in column.values)
    return numpy_to_vtk(column.array(), deep=True)


def _text(cells: Iterable[str]) -> Any:
    array = vtk.vtkStringArray()
    for cell in cells:
        array.InsertNextValue(cell)
    return array


def _fill(table: Node, columns: list[tuple[Column, Any]]) -> None:
    with slicer.util.NodeModify(table):
        table.RemoveAllColumns()
        for column, array in columns:
            array.SetName(column.name)
            table.AddColumn(array)
            table.SetColumnUnitLabel(column.name, column.unit if isinstance(column, Measurement) else "")
            table.SetColumnDescription(column.name, column.description)
        # Older MRML has only the second name, which is now deprecated.
        use_titles = getattr(table, "SetUseColumnTitleAsColumnHeader", None)
        (use_titles or table.SetUseColumnNameAsColumnHeader)(True)
        table.SetLocked(True)
