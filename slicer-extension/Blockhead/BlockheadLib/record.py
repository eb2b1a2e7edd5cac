"""A finished fit as plain data, and the text that keeps it in a scene."""

from __future__ import annotations

import base64
import io
import json
import zipfile
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import UserError
from .meshes import BlockMesh
from .nodes import Floats
from .regions import Region

if TYPE_CHECKING:
    from blockhead_client import Fit

_FORMAT = "blockhead-scene-fit"
_VERSION = 1


@dataclass(frozen=True)
class Summary:
    model: str
    block_count: int
    aicc: float | None
    tensor_aicc: float | None
    sigma: float
    seconds: float
    stopped_early: bool
    warnings: list[str]
    maps: dict[str, str]
    """Descriptions by name."""


@dataclass(frozen=True)
class Measurement:
    """One of the engine's columns. Block n has `values[n - 1]`."""

    name: str
    unit: str
    description: str
    values: list[float]


@dataclass(frozen=True, eq=False)
class Record:
    summary: Summary
    measurements: list[Measurement]
    mesh: BlockMesh
    files: dict[str, bytes]
    """The fit's folder."""
    region: Region
    settings: dict[str, Any]
    gradient_table: Floats
    """x, y, z and b of every volume, including any that the fit left out."""

    def document(self, name: str) -> Any:
        return json.loads(self.files[name])

    def grid(self) -> tuple[list[int], Floats]:
        """The scan's shape and affine."""
        acquisition = self.document("acquisition.json")
        return acquisition["shape"][:3], np.reshape(acquisition["affine"], (4, 4))


def fetch_record(
    fit: Fit, region: Region, settings: dict[str, Any], gradient_table: Floats, warnings: list[str]
) -> Record:
    summary = {field.name: getattr(fit, field.name) for field in fields(Summary)}
    summary["warnings"] = warnings + fit.warnings
    columns = [Measurement(c.name, c.unit, c.description, c.values.tolist()) for c in fit.table().values()]
    mesh = BlockMesh.of(fit.mesh())
    return Record(Summary(**summary), columns, mesh, fit.files(), region, settings, gradient_table)


def encode_record(record: Record) -> str:
    """A line that names the format, then a zip archive in base64."""
    index = {
        "summary": asdict(record.summary),
        "measurements": [asdict(column) for column in record.measurements],
        "settings": record.settings,
        "gradientTable": record.gradient_table.tolist(),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("index.json", json.dumps(index))
        for name, data in record.files.items():
            archive.writestr(f"fit/{name}", data, zipfile.ZIP_STORED if name.endswith(".gz") else None)
        for folder, arrays in (("mesh", record.mesh), ("region", record.region)):
            for name, array in vars(arrays).items():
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

    index = json.loads(archive.read("index.json"))
    return Record(
        summary=Summary(**index["summary"]),
        measurements=[Measurement(**column) for column in index["measurements"]],
        mesh=BlockMesh(**arrays("mesh/")),
        files=folder("fit/"),
        region=Region(**arrays("region/")),
        settings=index["settings"],
        gradient_table=np.array(index["gradientTable"]),
    )
