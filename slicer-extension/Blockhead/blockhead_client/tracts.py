"""Streamlines as batches of messages."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import BadInputError
from .transport import CHUNK_BYTES
from .v1 import fitting_pb2

_MOST_POINTS = CHUNK_BYTES // 12

Tracts = Union[Iterable[ArrayLike], Mapping[str, Iterable[ArrayLike]]]


def encode_tracts(tracts: Tracts) -> Iterator[fitting_pb2.TractBatch]:
    if not isinstance(tracts, Mapping):
        yield from _batches(tracts)
        return
    for name, lines in tracts.items():
        # A set without lines must still get its row in the table.
        for batch in list(_batches(lines)) or [fitting_pb2.TractBatch()]:
            batch.name = name
            yield batch


def _batches(tracts: Iterable[ArrayLike]) -> Iterator[fitting_pb2.TractBatch]:
    lines: list[NDArray[np.float32]] = []
    points = 0
    for index, tract in enumerate(tracts):
        line = _checked(tract, index)
        if points + len(line) > _MOST_POINTS or len(lines) == _MOST_POINTS:
            yield _batch(lines)
            lines, points = [], 0
        lines.append(line)
        points += len(line)
    if lines:
        yield _batch(lines)


def _checked(tract: ArrayLike, index: int) -> NDArray[np.float32]:
    name = f"Streamline {index} (counting from 0)"
    try:
        line = np.asarray(tract, dtype="<f4")
    except (TypeError, ValueError) as error:
        raise BadInputError(f"{name} is not an array of numbers. Give each as [point, xyz].") from error
    if line.ndim != 2 or line.shape[1] != 3:
        raise BadInputError(f"{name} must have the axes [point, xyz], not the shape {line.shape}.")
    if len(line) > _MOST_POINTS:
        raise BadInputError(f"{name} has {len(line):,} points, and the limit is {_MOST_POINTS:,}.")
    return line


def _batch(lines: list[NDArray[np.float32]]) -> fitting_pb2.TractBatch:
    points = b"".join(line.tobytes() for line in lines)
    return fitting_pb2.TractBatch(point_counts=[len(line) for line in lines], points=points)
