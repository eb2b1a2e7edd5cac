"""Blocks, their mesh and their measurements."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .geometry import decode_vector, encode_vector, encode_vectors
from .transport import CHUNK_BYTES
from .v1 import blocks_pb2


@dataclass(frozen=True, eq=False)
class Block:
    """A solid piece of a bundle. Change one with `dataclasses.replace`, which keeps all else about it."""

    center: NDArray[np.float64]
    """RAS mm."""
    axes: NDArray[np.float64]
    """Three right-handed unit rows in RAS; the first is the fibre direction."""
    size: NDArray[np.float64]
    """Full side lengths along the axes, mm."""
    s0: float
    md: float
    """mm²/s."""
    fa: float
    importance: float = 0
    """How much the fit's AICc would rise without this block."""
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


@dataclass(frozen=True, eq=False)
class Column:
    """One measurement of every block."""

    name: str
    unit: str
    description: str
    values: NDArray[np.float64]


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
    def join(name: str, dtype: str) -> NDArray[Any]:
        return np.frombuffer(bytearray().join(getattr(piece, name) for piece in pieces), dtype)

    return Mesh(
        points=join("points_ras", "<f4").reshape(-1, 3),
        triangles=join("triangles", "<i4").reshape(-1, 3),
        block_of_triangle=join("block_of_triangle", "<i4"),
        fibre_of_triangle=join("fibre_of_triangle_ras", "<f4").reshape(-1, 3),
    )


def decode_table(pieces: Iterable[blocks_pb2.TablePiece]) -> dict[str, Column]:
    table = {}
    for parts in zip(*(piece.columns for piece in pieces)):
        values = np.array([value for part in parts for value in part.values], dtype=np.float64)
        table[parts[0].name] = Column(parts[0].name, parts[0].unit, parts[0].description, values)
    return table


def _encode_block(block: Block) -> blocks_pb2.Block:
    message = blocks_pb2.Block()
    message.ParseFromString(block._received)
    message.center.CopyFrom(encode_vector(block.center, "A block's center"))
    del message.axes[:]
    message.axes.extend(encode_vectors(block.axes, 3, "A block's axes"))
    message.size.CopyFrom(encode_vector(block.size, "A block's size"))
    message.s0, message.md, message.fa, message.importance = block.s0, block.md, block.fa, block.importance
    return message


def _decode_block(message: blocks_pb2.Block) -> Block:
    return Block(
        center=decode_vector(message.center),
        axes=np.array([decode_vector(axis) for axis in message.axes]),
        size=decode_vector(message.size),
        s0=message.s0,
        md=message.md,
        fa=message.fa,
        importance=message.importance,
        _received=message.SerializeToString(),
    )
