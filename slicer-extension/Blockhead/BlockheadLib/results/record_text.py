"""The text that keeps a record in a scene."""

from __future__ import annotations

import base64
import io
import json
import zipfile
from dataclasses import asdict
from typing import Any

import numpy as np

from ..errors import UserError
from ..inputs.regions import Region
from .block_mesh import BlockMesh
from .peak_field import PeakField
from .record import Fascicle, Measurement, Record, Summary

_FORMAT = "blockhead-scene-fit"
_VERSION = 1


def encode_record(record: Record) -> str:
    """A line that names the format, then a zip archive in base64."""
    index = {
        "summary": record.summary,
        "measurements": record.measurements,
        "fascicles": record.fascicles,
        "fascicleMeasurements": record.fascicle_measurements,
        "settings": record.settings,
        "gradientTable": record.gradient_table.tolist(),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("index.json", json.dumps(index, default=asdict))
        for name, data in record.files.items():
            archive.writestr(f"fit/{name}", data, zipfile.ZIP_STORED if name.endswith(".gz") else None)
        for folder, arrays in (("mesh", record.mesh), ("region", record.region), ("peaks", record.peaks)):
            for name, array in (vars(arrays) if arrays else {}).items():
                if array is not None:
                    with archive.open(f"{folder}/{name}.npy", "w") as file:
                        np.save(file, array)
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


def _read_archive(archive: zipfile.ZipFile) -> Record:
    def folder(prefix: str) -> dict[str, bytes]:
        names = (name for name in archive.namelist() if name.startswith(prefix))
        return {name.removeprefix(prefix): archive.read(name) for name in names}

    def arrays(prefix: str) -> dict[str, Any]:
        return {name.removesuffix(".npy"): np.load(io.BytesIO(data)) for name, data in folder(prefix).items()}

    def columns(table: dict[str, Any]) -> dict[str, Measurement]:
        return {name: Measurement(**column) for name, column in table.items()}

    index = json.loads(archive.read("index.json"))
    peaks = arrays("peaks/")
    return Record(
        summary=Summary(**index["summary"]),
        measurements=columns(index["measurements"]),
        fascicles=[Fascicle(f["blocks"], f["centerline"], columns(f["profile"])) for f in index["fascicles"]],
        fascicle_measurements=columns(index["fascicleMeasurements"]),
        mesh=BlockMesh(**arrays("mesh/")),
        files=folder("fit/"),
        region=Region(**arrays("region/")),
        settings=index["settings"],
        gradient_table=np.array(index["gradientTable"]),
        peaks=PeakField(**peaks) if peaks else None,
    )
