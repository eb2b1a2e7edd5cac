"""A `peaks` map as a list of fibres, and the lines that stand for them."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..mrml.colours import DIRECTION, direction_colours
from ..mrml.nodes import Floats, moved
from ..mrml.poly_data import add_cell_array, line_segments

PEAKS_MAP = "peaks"
MOST_LINES = 30_000
# A peak at this percentile of the amplitudes, or above it, gets a line of this many voxel sides.
_FULL_PERCENTILE, _FULL_LENGTH = 90, 0.9
# The share of that amplitude from which a peak counts as strong.
_STRONG = 2 / 3


@dataclass(frozen=True, eq=False)
class PeakField:
    voxels: NDArray[Any]
    """[fibre, ijk]. A voxel comes once for each of its fibres."""
    vectors: NDArray[Any]
    """[fibre, xyz] in the scan's own RAS, no longer than 1."""

    @classmethod
    def of(cls, peaks: NDArray[Any]) -> PeakField:
        """From [i, j, k, three for each fibre], with NaN or zeros where there is none."""
        vectors = peaks.reshape(*peaks.shape[:3], -1, 3)
        lengths = np.linalg.norm(vectors, axis=-1)
        present = np.isfinite(lengths) & (lengths > 0)
        full = np.percentile(lengths[present], _FULL_PERCENTILE) if present.any() else 1
        scaled = vectors[present] / np.maximum(lengths[present], full)[:, np.newaxis]
        return cls(np.argwhere(present)[:, :3].astype(np.int32), scaled.astype(np.float32))

    def lines(self, affine: Floats, to_world: Floats) -> Any:
        """In the scan's own RAS, and coloured by their direction in the world."""
        chosen = self._of_strong_voxels() if len(self.voxels) > MOST_LINES else np.arange(len(self.voxels))
        on_lattice, stride = _thinned(self.voxels[chosen], [0, 1, 2])
        kept = chosen[on_lattice]
        vectors = self.vectors[kept]
        halves = vectors * stride * _half_length(affine)
        return _lines(moved(self.voxels[kept], affine), halves, vectors @ to_world[:3, :3].T)

    def lines_in_plane(self, affine: Floats, to_world: Floats, origin: Floats, normal: Floats) -> Any:
        """In the world: the one layer of voxels that is nearest to a plane, projected on it."""
        grid = to_world @ affine
        rises = normal @ grid[:3, :3]
        across = int(np.argmax(np.abs(rises)))
        layers = (self.voxels @ rises + (grid[:3, 3] - origin) @ normal) / rises[across]
        # Rounded, so that a plane between two layers takes the same one everywhere.
        near = np.flatnonzero(np.floor(np.round(layers, 4) + 0.5) == 0)
        kept, stride = _thinned(self.voxels[near], [axis for axis in range(3) if axis != across])
        fibres = self.vectors[near[kept]] @ to_world[:3, :3].T
        centres = moved(self.voxels[near[kept]], grid)
        centres -= np.outer((centres - origin) @ normal, normal)
        flat = fibres - np.outer(fibres @ normal, normal)
        return _lines(centres, flat * stride * _half_length(affine), fibres)

    def _of_strong_voxels(self) -> NDArray[Any]:
        """In 3D, the weak peaks of a whole cortex would veil the white matter."""
        places = np.ravel_multi_index(tuple(self.voxels.T), tuple(self.voxels.max(axis=0) + 1))
        return np.flatnonzero(np.isin(places, places[np.linalg.norm(self.vectors, axis=1) >= _STRONG]))


def _thinned(voxels: NDArray[Any], axes: list[int]) -> tuple[NDArray[Any], int]:
    """Every n-th voxel along the axes, with the least n that will do. A voxel keeps all of its fibres."""
    places = voxels[:, axes] - voxels[:1, axes]
    lattices = ((np.flatnonzero(~(places % stride).any(axis=1)), stride) for stride in count(1))
    return next(lattice for lattice in lattices if len(lattice[0]) <= MOST_LINES)


def _half_length(affine: Floats) -> float:
    return _FULL_LENGTH / 2 * float(np.linalg.norm(affine[:3, :3], axis=0).min())


def _lines(centres: Floats, halves: NDArray[Any], world_fibres: NDArray[Any]) -> Any:
    lines = line_segments(np.stack([centres - halves, centres + halves], axis=1))
    add_cell_array(lines, DIRECTION, direction_colours(world_fibres))
    return lines
