"""Fascicles, with their centre lines and profiles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .blocks import Column
from .geometry import decode_vector
from .v1 import blocks_pb2

_PROFILE = {
    "distance": ("mm", "Distance along the centre line"),
    "fa": ("", "Fractional anisotropy"),
    "md": ("mm2/s", "Mean diffusivity"),
    "ad": ("mm2/s", "Axial diffusivity"),
    "rd": ("mm2/s", "Radial diffusivity"),
}


@dataclass(frozen=True, eq=False)
class Fascicle:
    """Blocks that continue one another, as one route from end to end."""

    block_numbers: tuple[int, ...]
    """From 1. A branch lists its trunk's blocks too, but does not own them."""
    branch_of: int
    """The number of the fascicle whose trunk this one shares; 0 for none."""
    centerline: NDArray[np.float64]
    """[point, xyz], RAS mm."""
    profile: dict[str, Column]
    """`distance`, `fa`, `md`, `ad` and `rd` at each point of the centre line."""


def decode_fascicle(message: blocks_pb2.Fascicle) -> Fascicle:
    return Fascicle(
        block_numbers=tuple(message.block_numbers),
        branch_of=message.branch_of,
        centerline=np.array([decode_vector(station.position) for station in message.profile]),
        profile={
            name: Column(name, *words, np.array([getattr(station, name) for station in message.profile]))
            for name, words in _PROFILE.items()
        },
    )
