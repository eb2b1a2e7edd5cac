"""Copies a finished fit out of the engine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import fields
from math import isnan
from typing import TYPE_CHECKING, Any

from ..inputs.regions import Region
from ..mrml.nodes import Floats
from ..results.block_mesh import BlockMesh
from ..results.peak_field import PEAKS_MAP, PeakField
from ..results.record import Column, Fascicle, Measurement, Record, Summary, TextColumn
from ..results.shapes import LineSet, Surface

if TYPE_CHECKING:
    import blockhead_client as client

# A fit with blocks offers them again under these names. The scene has them already, as blocks and fascicles.
_BLOCK_TABLES = ("blocks", "fascicles", "profiles")
_BLOCK_SURFACES = ("blocks",)
_BLOCK_LINE_SETS = ("centerlines",)


def fetch_record(
    fit: client.Fit, region: Region, settings: dict[str, Any], gradient_table: Floats, warnings: Iterable[str]
) -> Record:
    summary = {field.name: getattr(fit, field.name) for field in fields(Summary)}
    summary["warnings"] = list(dict.fromkeys([*warnings, *fit.warnings]))
    has_peaks = PEAKS_MAP in fit.maps and fit.map_volumes[PEAKS_MAP] % 3 == 0
    return Record(
        summary=Summary(**summary),
        measurements=_measurements(fit.table()),
        fascicles=[
            Fascicle(list(f.block_numbers), f.centerline.tolist(), _measurements(f.profile))
            for f in fit.fascicles()
        ],
        fascicle_measurements=_measurements(fit.fascicle_table()),
        mesh=BlockMesh.of(fit.mesh()),
        files=fit.files(),
        region=region,
        settings=settings,
        gradient_table=gradient_table,
        peaks=PeakField.of(fit.map(PEAKS_MAP).data) if has_peaks else None,
        tables=_tables(fit),
        surfaces=_surfaces(fit),
        line_sets=_line_sets(fit),
    )


def _tables(fit: client.Fit) -> dict[str, list[Column]]:
    tables = {name: fit.table(name).values() for name in _beyond_blocks(fit, fit.tables, _BLOCK_TABLES)}
    return {
        name: [_column(column) for column in columns]
        for name, columns in tables.items()
        if any(len(column.values) for column in columns)
    }


def _surfaces(fit: client.Fit) -> dict[str, Surface]:
    surfaces = {name: fit.surface(name) for name in _beyond_blocks(fit, fit.surfaces, _BLOCK_SURFACES)}
    return {
        name: Surface(surface.points, surface.triangles, dict(surface.values), surface.colour)
        for name, surface in surfaces.items()
        if len(surface.triangles)
    }


def _line_sets(fit: client.Fit) -> dict[str, LineSet]:
    sets = {name: fit.lines(name) for name in _beyond_blocks(fit, fit.line_sets, _BLOCK_LINE_SETS)}
    return {name: LineSet.of(lines) for name, lines in sets.items() if lines.lines}


def _beyond_blocks(fit: client.Fit, offered: Iterable[str], of_blocks: tuple[str, ...]) -> list[str]:
    return [name for name in offered if not (fit.block_count and name in of_blocks)]


def _column(column: client.Column) -> Column:
    if column.values.dtype == object:
        return TextColumn(column.name, column.description, column.values.tolist())
    return _measurement(column)


def _measurements(table: Mapping[str, client.Column]) -> dict[str, Measurement]:
    return {name: _measurement(column) for name, column in table.items()}


def _measurement(column: client.Column) -> Measurement:
    values = [None if isnan(value) else value for value in column.values.tolist()]
    return Measurement(column.name, column.unit, column.description, values)
