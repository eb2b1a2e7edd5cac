"""Vectors, grids, boxes and gradient tables, checked and turned into messages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import BadInputError
from .v1 import imaging_pb2


@dataclass(frozen=True, eq=False)
class Box:
    """A region to fit, in RAS mm. `size` is the full side lengths along `axes`, which are unit rows."""

    center: ArrayLike
    size: ArrayLike
    axes: ArrayLike = field(default_factory=lambda: np.eye(3))

    @classmethod
    def from_corners(cls, first: ArrayLike, second: ArrayLike) -> Box:
        """The upright box between two opposite corners."""
        a, b = shaped(first, (3,), "A corner"), shaped(second, (3,), "A corner")
        return cls((a + b) / 2, np.abs(b - a))


@dataclass(frozen=True, eq=False)
class Ball:
    """A region for a bundle to pass through or avoid, in RAS mm."""

    center: ArrayLike
    radius: float


def encode_box(box: Box) -> imaging_pb2.Box:
    return imaging_pb2.Box(
        center=encode_vector(box.center, "A box's center"),
        axes=encode_vectors(box.axes, 3, "A box's axes"),
        size=encode_vector(box.size, "A box's size"),
    )


def encode_grid(shape: Sequence[int], affine: ArrayLike) -> imaging_pb2.Grid:
    if len(shape) != 3 or min(shape) < 1:
        raise BadInputError(f"A grid's shape must be three positive numbers, not {tuple(shape)}.")
    return imaging_pb2.Grid(shape=shape, voxel_to_ras=shaped(affine, (4, 4), "The affine").ravel().tolist())


def encode_gradients(bvals: ArrayLike, gradients: ArrayLike) -> imaging_pb2.GradientTable:
    b_values = np.asarray(bvals, dtype=float).ravel().tolist()
    directions = encode_vectors(gradients, len(b_values), f"The gradients for {len(b_values)} b-values")
    return imaging_pb2.GradientTable(b_values=b_values, directions_ras=directions)


def encode_vector(values: ArrayLike, name: str) -> imaging_pb2.Vector:
    x, y, z = shaped(values, (3,), name).tolist()
    return imaging_pb2.Vector(x=x, y=y, z=z)


def encode_vectors(rows: ArrayLike, count: int, name: str) -> list[imaging_pb2.Vector]:
    return [imaging_pb2.Vector(x=x, y=y, z=z) for x, y, z in shaped(rows, (count, 3), name).tolist()]


def decode_vector(vector: imaging_pb2.Vector) -> NDArray[np.float64]:
    return np.array([vector.x, vector.y, vector.z])


def shaped(values: ArrayLike, shape: tuple[int, ...], name: str) -> NDArray[np.float64]:
    array = np.asarray(values, dtype=np.float64)
    if array.shape != shape:
        raise BadInputError(f"{name} must have the shape {shape}, not {array.shape}.")
    return array
