"""Scans that the engine has read or made, as arrays."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .blocks import Block, decode_blocks
from .geometry import decode_vector
from .images import decode_image
from .v1 import engine_service_pb2 as service
from .v1 import imaging_pb2


@dataclass(frozen=True, eq=False)
class ScanData:
    """The arguments of `Client.upload_scan`, and what the reader found doubtful."""

    data: NDArray[np.float32] = field(repr=False)
    """[i, j, k, volume]"""
    affine: NDArray[np.float64]
    bvals: NDArray[np.float64] = field(repr=False)
    gradients: NDArray[np.float64] = field(repr=False)
    """[volume, xyz], in RAS."""
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class Phantom(ScanData):
    mask: NDArray[np.uint8] = field(repr=False)
    """[i, j, k], on the scan's grid."""
    blocks: list[Block] = field(repr=False)
    """The truth; empty for a curved shape."""


def decode_scan(pieces: Iterator[imaging_pb2.ScanPiece]) -> ScanData:
    warnings = []
    while not (piece := next(pieces)).HasField("gradients"):
        warnings.append(piece.warning)
    table = piece.gradients
    image = decode_image(rest.image for rest in pieces)
    directions = np.array([decode_vector(direction) for direction in table.directions_ras])
    return ScanData(image.data, image.affine, np.array(table.b_values), directions, warnings)


def decode_phantom(messages: list[service.MakePhantomResponse]) -> Phantom:
    scan = decode_scan(m.scan for m in messages if m.HasField("scan"))
    mask = decode_image(m.mask for m in messages if m.HasField("mask"))
    blocks = decode_blocks([m.blocks for m in messages if m.HasField("blocks")])
    return Phantom(**vars(scan), mask=mask.data.astype(np.uint8), blocks=blocks)
