"""A finished fit as plain data, and the text that keeps it in a scene."""

from __future__ import annotations

import base64
import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from math import isnan
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import UserError
from .meshes import BlockMesh
from .nodes import Floats
from .peak_field import PEAKS_MAP, PeakField
from .regions import Region

if TYPE_CHECKING:
    from blockhead_client import Column, Fit

_FORMAT = "blockhead-scene-fit"
_VERSION = 1


@dataclass(frozen=True)
class Summary:
    model: str
    block_count: int
    fascicle_count: int
    aicc: float | None
    tensor_aicc: float | None
    sigma: float
    seconds: float
    stopped_early: bool
    warnings: list[str]
    maps: dict[str, str]
    """Descriptions by name."""
    device: str = "cpu"


@dataclass(frozen=True)
class Measurement:
    """One of the engine's columns. Number n has `values[n - 1]`, which is None if it is undetermined."""

    name: str
    unit: str
    description: str
    values: Sequence[float | None]

    @property
    def title(self) -> str:
        return f"{self.description} ({self.unit})" if self.unit else self.description

    def array(self) -> Floats:
        """With NaN for None."""
        return np.array(self.values, dtype=np.float64)


@dataclass(frozen=True)
class Fascicle:
    blocks: list[int]
    """A branch lists its trunk's blocks too."""
    centerline: list[list[float]]
    """Points in the scan's own RAS."""
    profile: dict[str, Measurement]
    """`distance`, `fa`, `md`, `ad` and `rd` at those points."""


@dataclass(frozen=True, eq=False)
class Record:
    summary: Summary
    measurements: dict[str, Measurement]
    fascicles: list[Fascicle]
    fascicle_measurements: dict[str, Measurement]
    mesh: BlockMesh
    files: dict[str, bytes]
    """The fit's folder."""
    region: Region
    settings: dict[str, Any]
    gradient_table: Floats
    """x, y, z and b of every volume, including any that the fit left out."""
    peaks: PeakField | None = None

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
    )


def _measurements(table: Mapping[str, Column]) -> dict[str, Measurement]:
    return {
        name: Measurement(name, c.unit, c.description, [None if isnan(v) else v for v in c.values.tolist()])
        for name, c in table.items()
    }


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
