"""The engine's doubts about a gradient table, as the panel shows them."""

import numpy as np
import pytest
import scene_support as scene
import scenes
from PyQt5 import QtWidgets
from test_panel import click, finish, run_until


def ring():
    """A thick ring of fibres around the third voxel axis."""
    i, j, _ = np.indices((32, 32, 8)) - 15.5
    radius = np.hypot(i, j)
    fibres = np.stack([-j, i, 0 * i], axis=-1) / radius[..., None]
    signal = 300 * np.exp(-scenes.BVALS * (3e-4 + 1.2e-3 * (fibres @ scenes.GRADIENTS.T) ** 2))
    return signal * (np.abs(radius - 12) < 2)[..., None]


@pytest.mark.parametrize("is_flipped", [False, True])
@pytest.mark.slow
def test_a_flipped_table_is_shown_with_the_result(panel, is_flipped):
    # Mirroring the grid under the same table is the fault of a converter that forgets FSL's sign rule.
    scene.add_dwi(ring(), np.diag([-2.0 if is_flipped else 2.0, 2, 2, 1]))
    region = scene.add_volume("LabelMapVolume", "all", np.ones((8, 8, 4), np.uint8), np.eye(4))
    place = scene.PARENT @ scene.pose((0, 0, 0), (-31 if is_flipped else 31, 4, 4))
    panel.ui.regionSelector.setCurrentNode(scene.put_under(region, place))
    click(panel.ui.fitButton)
    finish(panel)

    label = panel.ui.warningLabel
    assert (label.visible and "flipping the sign of i" in label.text) == is_flipped
    assert ("flip" in label.text) == is_flipped


def test_warnings_are_shown_once_from_before_the_search_ends(panel):
    def times_shown(words):
        labels = panel.parent.real.findChildren(QtWidgets.QLabel)
        return sum(label.text().count(words) for label in labels if label.isVisible())

    dwi = scene.add_dwi(ring(), np.diag([-2.0, 2, 2, 1]))
    dwi.SetAttribute("Blockhead.Warnings", '["The reader had a doubt."]')
    dwi.Modified()
    click(panel.ui.fitButton)
    run_until(lambda: len(panel.logic.status.warnings) > 1)
    assert panel.logic.status.running and not panel.logic.fits
    assert times_shown("flipping the sign of i") == times_shown("The reader had a doubt.") == 1

    click(panel.ui.stopButton)
    finish(panel)
    assert times_shown("flipping the sign of i") == 1 and not panel.ui.inputWarningLabel.visible
