"""The surfaces and lines that any model can offer, in the scan's own RAS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..mrml.nodes import Floats

if TYPE_CHECKING:
    from blockhead_client import Lines


@dataclass(frozen=True, eq=False)
class Surface:
    points: NDArray[Any]
    triangles: NDArray[Any]
    values: dict[str, NDArray[Any]]
    """[triangle], or [triangle, component]."""
    colour: Sequence[float] | None = None


@dataclass(frozen=True, eq=False)
class LineSet:
    points: NDArray[Any]
    """One line after another."""
    offsets: NDArray[Any]
    """Where each line starts, and where the last one ends."""
    values: dict[str, NDArray[Any]]
    """One for each point."""
    colour: Sequence[float] | None = None

    @classmethod
    def of(cls, lines: Lines) -> LineSet:
        """There must be at least one line."""
        values = {name: np.concatenate(along) for name, along in lines.values.items()}
        return cls(np.concatenate(lines.lines), np.cumsum([0, *map(len, lines.lines)]), values, lines.colour)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def tangents(self) -> Floats:
        """At each point, the sum of the steps to it and from it."""
        steps = np.diff(self.points, axis=0)
        starts = self.offsets[(self.offsets > 0) & (self.offsets < len(self.points))]
        steps[starts - 1] = 0
        tangents = np.zeros(self.points.shape)
        tangents[:-1] += steps
        tangents[1:] += steps
        return tangents
