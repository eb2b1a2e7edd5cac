"""What a fit is asked to do, in terms of nodes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..mrml.nodes import Node


@dataclass(frozen=True)
class FitRequest:
    """Only `dwi` is needed. With no region, the engine takes the scan's foreground.

    The region is an ROI, a segmentation or a label map; or an ROI with one of the others, for their overlap.
    """

    dwi: Node
    roi: Node = None
    segmentation: Node = None
    segments: Sequence[str] = ()
    """IDs or names. Empty for all."""
    label_map: Node = None
    label: int | None = None
    """One value of the label map, instead of all that are not zero."""
    model: str | None = None
    options: Mapping[str, str | float] = field(default_factory=dict)
    sigma: float | None = None
    time_limit: float | None = None
    seed: int | None = None
    threads: int | None = None
    tracts: Node = None
    """A fibre bundle or a line model to start from."""
    device: str | None = None
    """auto, cpu, cuda or opencl."""

    def settings(self) -> dict[str, Any]:
        """The client's arguments that are not about the region, as JSON can hold them."""
        return {
            "model": self.model,
            "options": {name: str(value) for name, value in self.options.items()},
            "sigma": None if self.sigma is None else float(self.sigma),
            "time_limit": None if self.time_limit is None else float(self.time_limit),
            "seed": None if self.seed is None else int(self.seed),
            "threads": None if self.threads is None else int(self.threads),
            "device": self.device,
        }
