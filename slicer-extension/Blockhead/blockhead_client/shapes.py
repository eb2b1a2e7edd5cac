"""The surfaces and lines that a fit of any model may offer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .v1 import shapes_pb2


@dataclass(frozen=True, eq=False)
class Surface:
    points: NDArray[np.float32]
    """[point, xyz], RAS mm."""
    triangles: NDArray[np.int32]
    """[triangle, corner], rows of `points`, anticlockwise from outside."""
    values: dict[str, NDArray[np.float32]]
    """[triangle], or [triangle, component]."""
    colour: tuple[float, ...] | None
    """Red, green and blue from 0 to 1, if it has a colour of its own."""


@dataclass(frozen=True, eq=False)
class Lines:
    lines: list[NDArray[np.float32]]
    """Each is [point, xyz], RAS mm."""
    values: dict[str, list[NDArray[np.float32]]]
    """For each line, [point]."""
    colour: tuple[float, ...] | None


def decode_surface(pieces: Sequence[shapes_pb2.ShapePiece]) -> Surface:
    points, triangles = joined(pieces, "points_ras", "<f4"), joined(pieces, "triangles", "<i4")
    colour = tuple(pieces[0].colour) or None
    return Surface(points.reshape(-1, 3), triangles.reshape(-1, 3), _values(pieces), colour)


def decode_lines(pieces: Sequence[shapes_pb2.ShapePiece]) -> Lines:
    ends = np.cumsum(joined(pieces, "point_counts", "<i4"))
    lines = np.split(joined(pieces, "points_ras", "<f4").reshape(-1, 3), ends)[:-1]
    values = {name: np.split(numbers, ends)[:-1] for name, numbers in _values(pieces).items()}
    return Lines(lines, values, tuple(pieces[0].colour) or None)


def joined(pieces: Iterable[Any], field: str, dtype: str) -> NDArray[Any]:
    """One field's bytes over all pieces, as an array."""
    return np.frombuffer(bytearray().join(getattr(piece, field) for piece in pieces), dtype)


def _values(pieces: Iterable[shapes_pb2.ShapePiece]) -> dict[str, NDArray[np.float32]]:
    parts: dict[str, list[shapes_pb2.ShapeValues]] = {}
    for piece in pieces:
        for part in piece.values:
            parts.setdefault(part.name, []).append(part)
    return {
        name: joined(some, "numbers", "<f4").reshape((-1, some[0].width) if some[0].width > 1 else -1)
        for name, some in parts.items()
    }
