"""A fit's table of blocks, and any others that its model offers, as nodes."""

from __future__ import annotations

from functools import partial

from ..drawing.tables import fill_columns, fill_measurements
from ..mrml.nodes import add_node, remove_node
from ..results.block_mesh import BLOCK_ARRAY
from .fit_nodes import TABLE, TABLES
from .fit_state import FitState

_add_table = partial(add_node, "vtkMRMLTableNode")


def fill_tables(state: FitState) -> None:
    record = state.record
    if record.summary.block_count:
        table = state.nodes.part(TABLE, lambda: _add_table(f"{state.name} table"))
        fill_measurements(table, BLOCK_ARRAY, record.measurements)
    else:
        remove_node(state.model.GetNodeReference(TABLE))
    for name, table in state.nodes.keep_named(TABLES, record.tables, _add_table).items():
        fill_columns(table, record.tables[name])
