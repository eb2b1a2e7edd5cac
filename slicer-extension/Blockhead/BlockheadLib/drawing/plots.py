"""Histories, fascicles' profiles and rankings as charts. Each comes as the chart, then its parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..mrml.colours import Colour
from ..mrml.nodes import Node, add_node
from ..results.record import Measurement, Record
from .tables import fill_numbers


def add_history_plot(record: Record, name: str) -> list[Node]:
    summary = record.summary
    steps = [(step["seconds"], step["aicc"]) for step in record.document("report.json")["history"]]
    steps = [step for step in [*steps, (summary.seconds, summary.aicc)] if step[1] is not None]
    lines = [Measurement(summary.model, "", "AICc; lower is better", [aicc for _, aicc in steps])]
    if summary.tensor_aicc is not None and summary.model != "tensor":
        lines.append(Measurement("tensor", "", "The tensor's AICc", [summary.tensor_aicc] * len(steps)))

    table = add_node("vtkMRMLTableNode", f"{name} history")
    fill_numbers(table, [Measurement("seconds", "s", "Time", [time for time, _ in steps]), *lines])
    chart = _add_chart(name, "AICc", "Seconds", "AICc (lower is better)")
    nodes = [chart, table]
    for line, colour in zip(lines, [(0.1, 0.4, 0.8), (0.5, 0.5, 0.5)]):
        nodes.append(_add_series(chart, line.name, colour, table, "seconds", line.name))
    return nodes


def add_profile_plot(
    name: str, measure: str, lines: Sequence[tuple[str, Colour, Mapping[str, Measurement]]]
) -> list[Node]:
    """Each line is a fascicle's name, colour and profile."""
    first = lines[0][2]
    chart = _add_chart(name, f"{measure} profile", first["distance"].title, first[measure].title)
    nodes = [chart]
    for label, colour, profile in lines:
        table = add_node("vtkMRMLTableNode", f"{name} profile")
        fill_numbers(table, profile.values())
        nodes += [table, _add_series(chart, label, colour, table, "distance", measure)]
    return nodes


def add_ranking_plot(title: str, table: Node, names: str, values: str) -> list[Node]:
    """One bar for each row of the table."""
    chart = _add_chart(title, "plot", "", "AICc above the best fit's (lower is better)")
    chart.SetLegendVisibility(False)
    series = _add_series(chart, "AICc above the best", (0.1, 0.4, 0.8), table, names, values)
    series.SetPlotType(series.PlotTypeBar)
    series.SetLabelColumnName(names)
    return [chart, series]


def _add_chart(title: str, subject: str, x_title: str, y_title: str) -> Node:
    chart = add_node("vtkMRMLPlotChartNode", f"{title} {subject}")
    chart.SetTitle(title)
    chart.SetXAxisTitle(x_title)
    chart.SetYAxisTitle(y_title)
    return chart


def _add_series(chart: Node, label: str, colour: Colour, table: Node, x: str, y: str) -> Node:
    series = add_node("vtkMRMLPlotSeriesNode", label)
    # The legend shows this name, so it must not get a suffix to make it unique.
    series.SetName(label)
    series.SetPlotType(series.PlotTypeScatter)
    series.SetAndObserveTableNodeID(table.GetID())
    series.SetXColumnName(x)
    series.SetYColumnName(y)
    series.SetColor(*colour)
    chart.AddAndObservePlotSeriesNodeID(series.GetID())
    return series
