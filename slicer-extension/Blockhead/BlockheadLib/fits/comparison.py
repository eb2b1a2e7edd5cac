"""A ranking of fits, and the nodes that show it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..drawing.plots import add_ranking_plot
from ..drawing.tables import fill_named_numbers
from ..errors import UserError
from ..inputs.scans import read_scan, scan_problem
from ..mrml.colours import add_label_colours, rank_colour
from ..mrml.folders import put_beside, put_in_new_folder
from ..mrml.nodes import Node, add_node, in_scene
from ..mrml.volumes import add_volume
from ..results.record import Measurement
from ..running.engine import Engine
from .scene_fit import SceneFit

if TYPE_CHECKING:
    from blockhead_client import Comparison

_TITLE = "Blockhead comparison"
_COLUMNS = {
    "rank": "Place by AICc, and label in the map of the best fit",
    "delta_aicc": "AICc above the lowest",
    "k": "Fitted numbers",
    "neg_log_likelihood": "Rician negative log-likelihood",
    "aicc": "AICc; lower is better",
    "bic": "BIC; lower is better",
    "best_share": "Part of the region in which this fit is the best",
}


def rank(engine: Engine, fits: Sequence[SceneFit]) -> tuple[Comparison, dict[str, SceneFit]]:
    """The engine's answer, and the fits by the names that it knows them by."""
    named: dict[str, SceneFit] = {}
    for fit in fits:
        # Slicer lets nodes share a name, as they do when a scene is loaded twice.
        name = fit.name
        while name in named:
            name += "'"
        named[name] = fit
    scan = next((read_scan(fit.dwi) for fit in fits if scan_problem(fit.dwi) is None), None)
    with engine.session() as client, ExitStack() as held:
        loaded = {name: held.enter_context(client.load_fit(fit.record.files)) for name, fit in named.items()}
        compare = partial(client.compare, loaded, html=True)
        result = (
            compare() if scan is None else engine.with_scan(client, scan, lambda sent: compare(scan=sent))
        )
    return result, named


class SceneComparison:
    """Its lists run from the best fit to the worst. Its nodes go when a fit is replaced or removed."""

    def __init__(self, result: Comparison, named: dict[str, SceneFit]) -> None:
        self.names = [row.name for row in result.ranking]
        self.fits = [named[name] for name in self.names]
        self.warnings = result.warnings
        self.measurements = {
            name: Measurement(name, "", description, [getattr(row, name) for row in result.ranking])
            for name, description in _COLUMNS.items()
        }
        self._html = result.html or ""

        self.table: Node = add_node("vtkMRMLTableNode", _TITLE)
        fill_named_numbers(self.table, "fit", self.names, self.measurements.values())
        self.chart, series = add_ranking_plot(_TITLE, self.table, "fit", "delta_aicc")
        labels = result.best_model.data.astype(np.uint8)
        self.best_model = add_volume(
            "vtkMRMLLabelMapVolumeNode", "Best fit", labels, result.best_model.affine
        )
        self.best_model.SetAndObserveTransformNodeID(self.fits[0].model.GetTransformNodeID())
        self.best_model.CreateDefaultDisplayNodes()
        key = add_label_colours(
            "Best fit colours", [(n, rank_colour(r)) for r, n in enumerate(self.names, 1)]
        )
        self.best_model.GetDisplayNode().SetAndObserveColorNodeID(key.GetID())

        put_in_new_folder(self.table)
        for node in (self.chart, self.best_model):
            put_beside(node, self.table)
        for fit in self.fits:
            fit.nodes.join_comparison([self.table, self.chart, series, self.best_model, key])

    @property
    def is_current(self) -> bool:
        return in_scene(self.table)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Writes the self-contained HTML report."""
        try:
            Path(path).write_bytes(self._html.encode())
        except OSError as error:
            raise UserError(f"{path} cannot be written: {error.strerror}.") from error
