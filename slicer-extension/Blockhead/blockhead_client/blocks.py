"""Blocks, their mesh and their measurements."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .geometry import decode_vector, encode_vector, encode_vectors, shaped
from .shapes import joined
from .transport import CHUNK_BYTES, optional
from .v1 import blocks_pb2

_NUMBERS = ("s0", "md", "fa", "importance", "roundness", "softness", "fascicle")
_ERRORS = ("s0_error", "md_error", "fa_error")


@dataclass(frozen=True, eq=False)
class Block:
    """A solid piece of a bundle. Change one with `dataclasses.replace`, which keeps all else about it."""

    center: NDArray[np.float64]
    """The middle of the axis, RAS mm."""
    axes: NDArray[np.float64]
    """Three right-handed unit rows in RAS; the first is the fibre direction at the centre."""
    size: NDArray[np.float64]
    """The length of the axis, and the full sides of the section at the centre, mm."""
    s0: float
    md: float
    """mm²/s."""
    fa: float
    importance: float = 0
    """How much the fit's AICc would rise without this block."""
    bend: tuple[float, float] = (0, 0)
    """The curvature vector of the axis, which is a circular arc, along the second and third axes. In 1/mm."""
    roundness: float = 0
    """Of the section: 0 is a rectangle and 1 an ellipse."""
    taper: tuple[float, float] = (0, 0)
    """At s mm along the axis, the section's two sides are multiplied by exp(taper * s)."""
    softness: float = 0
    """The width, in mm, over which the block fades out. Half of it lies on each side of the surface."""
    s0_error: float | None = None
    """Standard errors. With None, the data do not determine the value, which only serves to render."""
    md_error: float | None = None
    fa_error: float | None = None
    fascicle: int = 0
    """The number, from 1, of the fascicle that owns the block; 0 for none."""
    _received: bytes = field(default=b"", repr=False)
    """The message as it came, which may have fields that are newer than this client."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Block) and _encode_block(self) == _encode_block(other)


@dataclass(frozen=True, eq=False)
class Mesh:
    """The surfaces of some blocks."""

    points: NDArray[np.float32]
    """[point, xyz], RAS mm."""
    triangles: NDArray[np.int32]
    """[triangle, corner], rows of `points`."""
    block_of_triangle: NDArray[np.int32]
    """[triangle], places in the list of blocks."""
    fibre_of_triangle: NDArray[np.float32]
    """[triangle, xyz], unit RAS directions."""
    stretch_of_triangle: NDArray[np.int32]
    """[triangle], numbers of nearly straight parts of blocks. A straight block is one stretch."""
    streaks: NDArray[np.float32]
    """[piece, end, xyz], straight pieces of lines that follow the fibres just outside the surface."""
    block_of_streak: NDArray[np.int32]
    """[piece], places in the list of blocks."""


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table: numbers, with NaN where the data do not determine one, or else `str` objects."""

    name: str
    unit: str
    description: str
    values: NDArray[Any]


def encode_blocks(blocks: Iterable[Block]) -> list[blocks_pb2.BlockBatch]:
    batches: list[list[blocks_pb2.Block]] = []
    room = 0
    for message in map(_encode_block, blocks):
        if room <= 0:
            batches.append([])
            room = CHUNK_BYTES
        batches[-1].append(message)
        room -= message.ByteSize()
    return [blocks_pb2.BlockBatch(blocks=batch) for batch in batches]


def decode_blocks(batches: Iterable[blocks_pb2.BlockBatch]) -> list[Block]:
    return [_decode_block(message) for batch in batches for message in batch.blocks]


def decode_mesh(pieces: Sequence[blocks_pb2.MeshPiece]) -> Mesh:
    return Mesh(
        points=joined(pieces, "points_ras", "<f4").reshape(-1, 3),
        triangles=joined(pieces, "triangles", "<i4").reshape(-1, 3),
        block_of_triangle=joined(pieces, "block_of_triangle", "<i4"),
        fibre_of_triangle=joined(pieces, "fibre_of_triangle_ras", "<f4").reshape(-1, 3),
        stretch_of_triangle=joined(pieces, "stretch_of_triangle", "<i4"),
        streaks=joined(pieces, "streaks_ras", "<f4").reshape(-1, 2, 3),
        block_of_streak=joined(pieces, "block_of_streak", "<i4"),
    )


def decode_table(pieces: Iterable[blocks_pb2.TablePiece]) -> dict[str, Column]:
    table = {}
    for parts in zip(*(piece.columns for piece in pieces)):
        cells = [cell for part in parts for cell in (*part.values, *part.texts)]
        values = np.array(cells, dtype=object if parts[0].is_text else np.float64)
        table[parts[0].name] = Column(parts[0].name, parts[0].unit, parts[0].description, values)
    return table


def _encode_block(block: Block) -> blocks_pb2.Block:
    message = blocks_pb2.Block()
    message.ParseFromString(block._received)
    message.center.CopyFrom(encode_vector(block.center, "A block's center"))
    del message.axes[:]
    message.axes.extend(encode_vectors(block.axes, 3, "A block's axes"))
    message.size.CopyFrom(encode_vector(block.size, "A block's size"))
    message.bend_y, message.bend_z = shaped(block.bend, (2,), "A block's bend").tolist()
    message.taper_y, message.taper_z = shaped(block.taper, (2,), "A block's taper").tolist()
    for name in (*_NUMBERS, *_ERRORS):
        if getattr(block, name) is None:
            message.ClearField(name)
        else:
            setattr(message, name, getattr(block, name))
    return message


def _decode_block(message: blocks_pb2.Block) -> Block:
    return Block(
        center=decode_vector(message.center),
        axes=np.array([decode_vector(axis) for axis in message.axes]),
        size=decode_vector(message.size),
        bend=(message.bend_y, message.bend_z),
        taper=(message.taper_y, message.taper_z),
        **{name: getattr(message, name) for name in _NUMBERS},
        **{name: optional(message, name) for name in _ERRORS},
        _received=message.SerializeToString(),
    )
