"""The colours of directions, fascicles and measurements, and the colour tables that hold them."""

from __future__ import annotations

import colorsys
from collections.abc import Sequence
from typing import Any

import numpy as np
import slicer
from numpy.typing import NDArray

from .nodes import Node, add_node, unit_rows

Colour = tuple[float, float, float]

DIRECTION = "direction"
NEUTRAL: Colour = (0.6, 0.6, 0.6)
"""For a value that is undetermined, and a block without a fascicle."""
_AXES = {"Left-right": (1, 0, 0), "Anterior-posterior": (0, 1, 0), "Superior-inferior": (0, 0, 1)}
# Five evenly spaced colours of viridis.
_SCALE = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (253, 231, 37)]) / 255
_SCALE_STEPS = 128
# Steps of this much around the hue circle keep any run of numbers far apart.
_GOLDEN_TURN = 0.381966
# Okabe and Ito's palette, in the order of the HTML report.
_RANKS = ["0072b2", "e69f00", "009e73", "cc79a7", "56b4e9", "d55e00", "f0e442"]


def direction_colours(fibres: NDArray[Any]) -> NDArray[np.uint8]:
    return _bytes(np.abs(unit_rows(fibres)))


def fascicle_colour(number: int) -> Colour:
    hue = (0.05 + (number - 1) * _GOLDEN_TURN) % 1
    return colorsys.hsv_to_rgb(hue, 0.75, 0.95 if number % 2 else 0.75) if number else NEUTRAL


def fascicle_colours(numbers: Sequence[int]) -> NDArray[np.uint8]:
    return _bytes(np.reshape([fascicle_colour(number) for number in numbers], (-1, 3)))


def rank_colour(rank: int) -> Colour:
    """The palette darkens each time it comes round."""
    rounds, place = divmod(rank - 1, len(_RANKS))
    red, green, blue = (level / 255 * 0.55**rounds for level in bytes.fromhex(_RANKS[place]))
    return red, green, blue


def direction_key() -> Node:
    return _colour_table("BlockheadDirections", "Fibre directions", list(_AXES.items()))


def scale() -> Node:
    """Our own, because Slicer's shared tables draw NaN in dark red, which looks like a value."""
    places = np.linspace(0, len(_SCALE) - 1, _SCALE_STEPS)
    colours = np.column_stack([np.interp(places, range(len(_SCALE)), channel) for channel in _SCALE.T])
    entries = [(str(index), colour) for index, colour in enumerate(colours.tolist())]
    return _colour_table("BlockheadScale", "Blockhead scale", entries)


def add_label_colours(name: str, entries: Sequence[tuple[str, Colour]]) -> Node:
    """For the labels from 1, with 0 clear. It is saved with the scene."""
    table = add_node("vtkMRMLColorTableNode", name)
    table.SetHideFromEditors(False)
    _fill_table(table, [("none", (0, 0, 0)), *entries])
    table.SetColor(0, "none", 0, 0, 0, 0)
    return table


def _bytes(shares: NDArray[Any]) -> NDArray[np.uint8]:
    return np.asarray(np.rint(255 * shares), dtype=np.uint8)


def _colour_table(tag: str, name: str, entries: Sequence[tuple[str, Sequence[float]]]) -> Node:
    table = slicer.mrmlScene.GetSingletonNode(tag, "vtkMRMLColorTableNode")
    if table is None:
        table = slicer.vtkMRMLColorTableNode()
        table.SetSingletonTag(tag)
        table.SetName(name)
        table.SetSaveWithScene(False)
        table = slicer.mrmlScene.AddNode(table)
    # Closing a scene empties its singletons. Filling a full one would redraw every fit that uses it.
    lookup = table.GetLookupTable()
    if lookup is None or lookup.GetNumberOfTableValues() != len(entries):
        _fill_table(table, entries)
    return table


def _fill_table(table: Node, entries: Sequence[tuple[str, Sequence[float]]]) -> None:
    with slicer.util.NodeModify(table):
        table.SetTypeToUser()
        table.SetNumberOfColors(len(entries))
        table.GetLookupTable().SetTableRange(0, len(entries))
        table.GetLookupTable().SetNanColor(*NEUTRAL, 1)
        # In Slicer 5.8, the first reading of a name replaces all names with generated ones.
        table.GetColorName(0)
        for index, (label, colour) in enumerate(entries):
            table.SetColor(index, label, *colour, 1)
