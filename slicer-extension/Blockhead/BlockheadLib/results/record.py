"""A finished fit as plain data, fetched from the engine."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from math import isnan
from typing import TYPE_CHECKING, Any

import numpy as np

from ..inputs.regions import Region
from ..mrml.nodes import Floats
from .block_mesh import BlockMesh
from .peak_field import PEAKS_MAP, PeakField

if TYPE_CHECKING:
    from blockhead_client import Column, Fit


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
