"""A finished fit."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .blocks import Block, Column, Mesh, decode_blocks, decode_mesh, decode_table
from .fascicles import Fascicle, decode_fascicle
from .files import decode_files, write_folder
from .held import Held, Mask
from .images import Image, decode_image
from .shapes import Lines, Surface, decode_lines, decode_surface
from .transport import Transport, optional, responses
from .v1 import engine_service_pb2 as service
from .v1 import fitting_pb2


@dataclass(frozen=True, eq=False)
class History:
    """The score as the fit went on, with one entry in each array for each step."""

    seconds: NDArray[np.float64]
    aicc: NDArray[np.float64]
    block_count: NDArray[np.int64]


class Fit(Held):
    """The attributes are at hand. Each method fetches from the host."""

    def __init__(self, transport: Transport, summary: fitting_pb2.FitSummary) -> None:
        super().__init__(transport, summary.fit_id)
        self.model: str = summary.model
        self.k: int = summary.k
        self.n: int = summary.n
        self.sigma: float = summary.sigma
        self.neg_log_likelihood: float = summary.neg_log_likelihood
        self.aicc: float | None = optional(summary, "aicc")
        self.tensor_aicc: float | None = optional(summary, "tensor_aicc")
        self.seconds: float = summary.seconds
        self.stopped_early: bool = summary.stopped_early
        self.device: str = summary.device or "cpu"
        self.block_count: int = summary.block_count
        self.fascicle_count: int = summary.fascicle_count
        self.warnings: list[str] = list(summary.warnings)
        self.maps: dict[str, str] = {info.name: info.description for info in summary.maps}
        self.map_volumes: dict[str, int] = {info.name: info.volume_count for info in summary.maps}
        self.tables: dict[str, str] = {info.name: info.description for info in summary.tables}
        self.surfaces: dict[str, str] = {info.name: info.description for info in summary.surfaces}
        self.line_sets: dict[str, str] = {info.name: info.description for info in summary.line_sets}
        self.file_names: list[str] = list(summary.file_names)

    def __repr__(self) -> str:
        return f"<Fit of {self.model}: {self.block_count} blocks, AICc {self.aicc}>"

    def report(self) -> dict[str, Any]:
        """The content of report.json."""
        return dict(json.loads(self.files("report.json")["report.json"]))

    def blocks(self) -> list[Block]:
        """Most important first."""
        return decode_blocks(r.blocks for r in self._get("GetBlocks", service.GetBlocksRequest()))

    def table(self, name: str | None = None) -> dict[str, Column]:
        """One of `tables`, by column. With no name, the blocks' measurements in the order of `blocks()`."""
        if name is None:
            return decode_table(r.table for r in self._get("GetBlockTable", service.GetBlockTableRequest()))
        return decode_table(r.table for r in self._get("GetTable", service.GetTableRequest(name=name)))

    def surface(self, name: str) -> Surface:
        """One of `surfaces`."""
        request = service.GetSurfaceRequest(name=name)
        return decode_surface([r.shape for r in self._get("GetSurface", request)])

    def lines(self, name: str) -> Lines:
        """One of `line_sets`."""
        return decode_lines([r.shape for r in self._get("GetLines", service.GetLinesRequest(name=name))])

    def region_averages(self, labels: Mask) -> dict[str, Column]:
        """A `tissue` fit's volumes and white-matter-weighted means, one row for each label."""
        request = service.GetRegionAveragesRequest(mask_id=labels.id)
        return decode_table(r.table for r in self._get("GetRegionAverages", request))

    def mesh(self) -> Mesh:
        return decode_mesh([r.mesh for r in self._get("GetMesh", service.GetMeshRequest())])

    def fascicles(self) -> list[Fascicle]:
        """Largest first. They are numbered from 1 in this order."""
        return [decode_fascicle(r.fascicle) for r in self._get("GetFascicles", service.GetFasciclesRequest())]

    def fascicle_table(self) -> dict[str, Column]:
        """Measurements by name, with the rows in the order of `fascicles()`."""
        return decode_table(r.table for r in self._get("GetFascicleTable", service.GetFascicleTableRequest()))

    def map(self, name: str, *, crop: bool = False) -> Image:
        """One of `maps`, on the scan's grid or, with `crop`, on the part of it that the map covers."""
        return decode_image(r.image for r in self._get("GetMap", service.GetMapRequest(name=name, crop=crop)))

    def history(self) -> History:
        points = [point for r in self._get("GetHistory", service.GetHistoryRequest()) for point in r.points]
        return History(
            seconds=np.array([point.seconds for point in points], dtype=np.float64),
            aicc=np.array([point.aicc for point in points], dtype=np.float64),
            block_count=np.array([point.block_count for point in points], dtype=np.int64),
        )

    def files(self, *names: str) -> dict[str, bytes]:
        """The named files of the fit's folder, or all. `Client.load_fit` takes them back."""
        return decode_files(r.file for r in self._get("GetFiles", service.GetFilesRequest(names=names)))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the folder that the command line would. It must be new or empty."""
        write_folder(Path(folder), self.files())

    def _get(self, method: str, request: Any) -> Iterator[Any]:
        request.fit_id = self.id
        return responses(self._transport, method, [request])
