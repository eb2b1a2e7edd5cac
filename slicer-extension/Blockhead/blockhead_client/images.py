"""Arrays to and from streams of image pieces."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import BadInputError
from .geometry import encode_grid
from .transport import CHUNK_BYTES
from .v1 import imaging_pb2

_AXES = [imaging_pb2.AXIS_I, imaging_pb2.AXIS_J, imaging_pb2.AXIS_K, imaging_pb2.AXIS_VOLUME]
_SAMPLE_TYPES = {
    "uint8": imaging_pb2.SAMPLE_TYPE_UINT8,
    "int8": imaging_pb2.SAMPLE_TYPE_INT8,
    "uint16": imaging_pb2.SAMPLE_TYPE_UINT16,
    "int16": imaging_pb2.SAMPLE_TYPE_INT16,
    "uint32": imaging_pb2.SAMPLE_TYPE_UINT32,
    "int32": imaging_pb2.SAMPLE_TYPE_INT32,
    "uint64": imaging_pb2.SAMPLE_TYPE_UINT64,
    "int64": imaging_pb2.SAMPLE_TYPE_INT64,
    "float32": imaging_pb2.SAMPLE_TYPE_FLOAT32,
    "float64": imaging_pb2.SAMPLE_TYPE_FLOAT64,
}
_SENT_AS = {"bool": "uint8", "float16": "float32"}


@dataclass(frozen=True, eq=False)
class Image:
    """`data` is [i, j, k], or [i, j, k, volume] for several volumes. `affine` takes voxels to RAS mm."""

    data: NDArray[np.float32]
    affine: NDArray[np.float64]


def encode_image(
    data: NDArray[Any], affine: ArrayLike, slope: float = 1, intercept: float = 0
) -> Iterator[imaging_pb2.ImagePiece]:
    """Checks an [i, j, k, volume] array at once, then reads it in its own memory order, a chunk at a time."""
    type_name = _SENT_AS.get(data.dtype.name, data.dtype.name)
    if type_name not in _SAMPLE_TYPES:
        raise BadInputError(f"An image must hold real numbers of up to 64 bits, not {data.dtype}.")
    slowest_first = sorted(range(4), key=lambda axis: -abs(data.strides[axis]))
    header = imaging_pb2.ImageHeader(
        grid=encode_grid(data.shape[:3], affine),
        volume_count=data.shape[3],
        sample_type=_SAMPLE_TYPES[type_name],
        axis_order=[_AXES[axis] for axis in reversed(slowest_first)],
        slope=slope,
        intercept=intercept,
    )
    chunks = _chunks(data.transpose(slowest_first), np.dtype(type_name).newbyteorder("<"))
    return chain([imaging_pb2.ImagePiece(header=header)], chunks)


def decode_image(pieces: Iterator[imaging_pb2.ImagePiece]) -> Image:
    header = next(pieces).header
    shape = [*header.grid.shape, header.volume_count]
    samples = np.empty(np.prod(shape, dtype=np.int64), np.float32)
    for piece in pieces:
        values = np.frombuffer(piece.chunk.data, "<f4")
        start = piece.chunk.offset // values.itemsize
        samples[start : start + len(values)] = values
    data = samples.reshape(shape if header.volume_count > 1 else shape[:3], order="F")
    return Image(data, np.array(header.grid.voxel_to_ras).reshape(4, 4))


def _chunks(data: NDArray[Any], sent_as: np.dtype[Any]) -> Iterator[imaging_pb2.ImagePiece]:
    runs: Any = np.nditer(
        data,
        flags=["external_loop", "buffered", "zerosize_ok"],
        op_dtypes=[sent_as],
        order="C",
        buffersize=CHUNK_BYTES // sent_as.itemsize,
    )
    offset = 0
    for run in runs:
        yield imaging_pb2.ImagePiece(chunk=imaging_pb2.Chunk(offset=offset, data=run.tobytes()))
        offset += run.nbytes
