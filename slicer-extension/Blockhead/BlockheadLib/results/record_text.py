"""The text that keeps a record in a scene."""

from __future__ import annotations

import base64
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np

from ..errors import UserError
from ..inputs.regions import Region
from .block_mesh import BlockMesh
from .peak_field import PeakField
from .record import Column, Fascicle, Measurement, Record, Summary, TextColumn
from .released_tracts import released_line_sets
from .shapes import LineSet, Surface

_FORMAT = "blockhead-scene-fit"
_VERSION = 1
_Shape = TypeVar("_Shape", Surface, LineSet)


def encode_record(record: Record) -> str:
    """A line that names the format, then a zip archive in base64."""
    index = {
        "summary": record.summary,
        "measurements": record.measurements,
        "fascicles": record.fascicles,
        "fascicleMeasurements": record.fascicle_measurements,
        "settings": record.settings,
        "gradientTable": record.gradient_table.tolist(),
        "tables": record.tables,
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in record.files.items():
            archive.writestr(f"fit/{name}", data, zipfile.ZIP_STORED if name.endswith(".gz") else None)
        for folder, arrays in (("mesh/", record.mesh), ("region/", record.region), ("peaks/", record.peaks)):
            _write_arrays(archive, folder, vars(arrays) if arrays else {})
        index["surfaces"] = _write_shapes(archive, "surfaces/", record.surfaces)
        index["lineSets"] = _write_shapes(archive, "lines/", record.line_sets)
        archive.writestr("index.json", json.dumps(index, default=asdict))
    return f"{_FORMAT} {_VERSION}\n{base64.encodebytes(buffer.getvalue()).decode()}"


def decode_record(text: str, name: str) -> Record:
    try:
        kind, version, body = text.split(maxsplit=2)
        if kind == _FORMAT and int(version) > _VERSION:
            raise UserError(f"'{name}' was saved by a newer Blockhead. Update the extension to open it.")
        with zipfile.ZipFile(io.BytesIO(base64.b64decode(body))) as archive:
            return _read_archive(archive)
    except UserError:
        raise
    except Exception as error:  # zipfile, zlib, json and numpy each report damage in their own ways.
        raise UserError(f"The saved data of '{name}' is missing or damaged. Fit it again.") from error


def _write_arrays(archive: zipfile.ZipFile, folder: str, arrays: Mapping[str, Any]) -> None:
    for name, array in arrays.items():
        if array is not None:
            with archive.open(f"{folder}{name}.npy", "w") as file:
                np.save(file, array)


def _write_shapes(archive: zipfile.ZipFile, folder: str, shapes: Mapping[str, _Shape]) -> list[Any]:
    """Returns their part of the index. Their files go by number, since a name can hold any character."""
    for number, shape in enumerate(shapes.values()):
        geometry = {name: array for name, array in vars(shape).items() if isinstance(array, np.ndarray)}
        values = {f"values/{n}": array for n, array in enumerate(shape.values.values())}
        _write_arrays(archive, f"{folder}{number}/", {**geometry, **values})
    return [{"name": name, "values": list(s.values), "colour": s.colour} for name, s in shapes.items()]


def _read_archive(archive: zipfile.ZipFile) -> Record:
    def columns(table: dict[str, Any]) -> dict[str, Measurement]:
        return {name: Measurement(**column) for name, column in table.items()}

    index = json.loads(archive.read("index.json"))
    files, peaks = _read_folder(archive, "fit/"), _read_arrays(archive, "peaks/")
    if "lineSets" in index:
        line_sets = _read_shapes(archive, "lines/", index["lineSets"], LineSet)
    else:
        line_sets = released_line_sets(files)
    return Record(
        summary=Summary(**index["summary"]),
        measurements=columns(index["measurements"]),
        fascicles=[Fascicle(f["blocks"], f["centerline"], columns(f["profile"])) for f in index["fascicles"]],
        fascicle_measurements=columns(index["fascicleMeasurements"]),
        mesh=BlockMesh(**_read_arrays(archive, "mesh/")),
        files=files,
        region=Region(**_read_arrays(archive, "region/")),
        settings=index["settings"],
        gradient_table=np.array(index["gradientTable"]),
        peaks=PeakField(**peaks) if peaks else None,
        tables={name: [_column(c) for c in table] for name, table in index.get("tables", {}).items()},
        surfaces=_read_shapes(archive, "surfaces/", index.get("surfaces", []), Surface),
        line_sets=line_sets,
    )


def _column(members: dict[str, Any]) -> Column:
    return TextColumn(**members) if "texts" in members else Measurement(**members)


def _read_folder(archive: zipfile.ZipFile, folder: str) -> dict[str, bytes]:
    names = (name for name in archive.namelist() if name.startswith(folder))
    return {name.removeprefix(folder): archive.read(name) for name in names}


def _read_arrays(archive: zipfile.ZipFile, folder: str) -> dict[str, Any]:
    files = _read_folder(archive, folder)
    return {name.removesuffix(".npy"): np.load(io.BytesIO(data)) for name, data in files.items()}


def _read_shapes(
    archive: zipfile.ZipFile, folder: str, entries: list[Any], kind: type[_Shape]
) -> dict[str, _Shape]:
    shapes = {}
    for number, entry in enumerate(entries):
        arrays = _read_arrays(archive, f"{folder}{number}/")
        values = {name: arrays.pop(f"values/{n}") for n, name in enumerate(entry["values"])}
        shapes[entry["name"]] = kind(**arrays, values=values, colour=entry["colour"])
    return shapes
