"""A finished fit as plain data."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Union

import numpy as np

from ..inputs.regions import Region
from ..mrml.nodes import Floats
from .block_mesh import BlockMesh
from .peak_field import PeakField
from .shapes import LineSet, Surface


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
class TextColumn:
    name: str
    description: str
    texts: Sequence[str]


Column = Union[Measurement, TextColumn]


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
    tables: dict[str, list[Column]] = field(default_factory=dict)
    """This and the next two hold what the model offers beyond blocks and fascicles, by name."""
    surfaces: dict[str, Surface] = field(default_factory=dict)
    line_sets: dict[str, LineSet] = field(default_factory=dict)

    def document(self, name: str) -> Any:
        return json.loads(self.files[name])

    def grid(self) -> tuple[list[int], Floats]:
        """The scan's shape and affine."""
        acquisition = self.document("acquisition.json")
        return acquisition["shape"][:3], np.reshape(acquisition["affine"], (4, 4))
