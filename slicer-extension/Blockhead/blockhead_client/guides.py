"""What a fit of bundles is given beside its scan: an atlas, regions to pass, and images to average."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Union

from .errors import BadInputError
from .files import encode_files
from .geometry import Ball, Box, encode_box, encode_vector
from .held import Mask, upload_mask
from .images import Image
from .scan_files import read_file
from .transport import Transport
from .v1 import engine_service_pb2 as service
from .v1 import fitting_pb2, imaging_pb2

Waypoint = Union[Mask, Image, Ball, Box]
Waypoints = Union[Waypoint, Iterable[Waypoint]]


class GuideEncoder(ExitStack):
    """Uploads any `Image` for the length of its `with` block. A fit that has begun keeps what it needs."""

    def __init__(self, transport: Transport) -> None:
        super().__init__()
        self._transport = transport

    def waypoints(self, regions: Waypoints) -> list[fitting_pb2.Waypoint]:
        return list(map(self._waypoint, regions if isinstance(regions, Iterable) else [regions]))

    def samples(self, images: Mapping[str, Mask | Image]) -> list[fitting_pb2.SampledImage]:
        return [
            fitting_pb2.SampledImage(name=name, mask_id=self._id(image, f"The sample {name!r} must be"))
            for name, image in images.items()
        ]

    def _waypoint(self, region: Waypoint) -> fitting_pb2.Waypoint:
        if isinstance(region, Ball):
            center = encode_vector(region.center, "A ball's center")
            return fitting_pb2.Waypoint(ball=imaging_pb2.Ball(center=center, radius=region.radius))
        if isinstance(region, Box):
            return fitting_pb2.Waypoint(box=encode_box(region))
        return fitting_pb2.Waypoint(mask_id=self._id(region, "A region must be a Ball, a Box,"))

    def _id(self, image: object, rule: str) -> str:
        if isinstance(image, Image):
            return self.enter_context(upload_mask(self._transport, image.data, image.affine)).id
        if isinstance(image, Mask):
            return image.id
        raise BadInputError(f"{rule} an Image(data, affine) or an uploaded Mask, not {type(image).__name__}.")


def encode_atlas(atlas: str | os.PathLike[str] | None) -> tuple[str | None, list[service.FitRequest]]:
    """Its name, and its files if it is a folder on this machine."""
    if atlas is None or (isinstance(atlas, str) and not os.path.isdir(atlas) and Path(atlas).name == atlas):
        return atlas, []
    folder = Path(os.path.abspath(atlas))
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    files = {path.name: read_file(str(path)) for path in paths if path.is_file() and path.name[0] != "."}
    if not files:
        raise BadInputError(f"{os.fspath(atlas)} is not a folder with an atlas's files.")
    return folder.name, [service.FitRequest(atlas_file=piece) for piece in encode_files(files)]


def bundle_options(bundles: str | Iterable[str] | None, bundle_name: str | None) -> dict[str, str]:
    choice = bundles if bundles is None or isinstance(bundles, str) else ",".join(bundles)
    given = {"bundles": choice, "bundle-name": bundle_name}
    return {option: value for option, value in given.items() if value is not None}
