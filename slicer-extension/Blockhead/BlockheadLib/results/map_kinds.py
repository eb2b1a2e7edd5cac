"""What a map holds, told from its name and its number of columns, whatever the model."""

from __future__ import annotations

from collections.abc import Mapping

_OF_EVERY_MODEL = ("predicted", "residual", "nll")


def is_rgb(name: str, columns: int) -> bool:
    return columns == 3 and (name == "colour_fa" or name.endswith("_rgb"))


def is_tensor(name: str, columns: int) -> bool:
    return (name, columns) == ("tensor", 6)


def unasked_maps(columns: Mapping[str, int]) -> list[str]:
    """What a fit without blocks brings into the scene: the model's own maps that a slice view can draw."""
    return [name for name, n in _own(columns).items() if n == 1 or is_rgb(name, n) or is_tensor(name, n)]


def main_map(columns: Mapping[str, int], has_peaks: bool) -> str | None:
    """The map to show first. It is grey where there are peaks, which would be lost on their own colour."""
    own = _own(columns)
    colour = [name for name, n in own.items() if is_rgb(name, n)]
    grey = sorted((name for name, n in own.items() if n == 1), key=lambda name: name != "fa")
    return next(iter(grey + colour if has_peaks else colour + grey), None)


def _own(columns: Mapping[str, int]) -> dict[str, int]:
    """Those of the whole fit. A name with a folder is that of one part among many, such as a bundle."""
    return {name: n for name, n in columns.items() if name not in _OF_EVERY_MODEL and "/" not in name}
