"""A fit's measurements as a table node, and its history as a plot."""

from __future__ import annotations

import numpy as np
import slicer
from vtk.util.numpy_support import numpy_to_vtk

from .nodes import Node, add_node
from .record import Measurement, Record


def fill_table(table: Node, columns: list[Measurement]) -> None:
    with slicer.util.NodeModify(table):
        table.RemoveAllColumns()
        for column in columns:
            array = numpy_to_vtk(np.array(column.values), deep=True)
            array.SetName(column.name)
            table.AddColumn(array)
            table.SetColumnUnitLabel(column.name, column.unit)
            table.SetColumnDescription(column.name, column.description)
        # Older MRML has only the second name, which is now deprecated.
        use_titles = getattr(table, "SetUseColumnTitleAsColumnHeader", None)
        (use_titles or table.SetUseColumnNameAsColumnHeader)(True)
        table.SetLocked(True)


def add_history_plot(record: Record, name: str) -> list[Node]:
    """The chart, then the nodes that it is made of."""
    summary = record.summary
    steps = [(step["seconds"], step["aicc"]) for step in record.document("report.json")["history"]]
    steps = [step for step in [*steps, (summary.seconds, summary.aicc)] if step[1] is not None]
    lines = [Measurement(summary.model, "", "AICc; lower is better", [float(aicc) for _, aicc in steps])]
    if summary.tensor_aicc is not None and summary.model != "tensor":
        lines.append(Measurement("tensor", "", "The tensor's AICc", [summary.tensor_aicc] * len(steps)))

    table = add_node("vtkMRMLTableNode", f"{name} history")
    fill_table(table, [Measurement("seconds", "s", "Time", [float(time) for time, _ in steps]), *lines])
    chart = add_node("vtkMRMLPlotChartNode", f"{name} AICc")
    chart.SetTitle(name)
    chart.SetXAxisTitle("Seconds")
    chart.SetYAxisTitle("AICc (lower is better)")
    nodes = [chart, table]
    for line, colour in zip(lines, [(0.1, 0.4, 0.8), (0.5, 0.5, 0.5)]):
        series = add_node("vtkMRMLPlotSeriesNode", line.name)
        series.SetPlotType(series.PlotTypeScatter)
        series.SetAndObserveTableNodeID(table.GetID())
        series.SetXColumnName("seconds")
        series.SetYColumnName(line.name)
        series.SetColor(*colour)
        chart.AddAndObservePlotSeriesNodeID(series.GetID())
        nodes.append(series)
    return nodes
