"""A fit of bundles in the scene."""

from unittest.mock import patch

import numpy as np
import scene_support as s
import small_head as head
from small_scan import TABLE

from blockhead_client import Fit, Scan
from BlockheadLib import FitRequest


def add_head():
    dwi = s.add_volume("DiffusionWeightedVolume", "dwi", head.noisy_signal(), head.AFFINE)
    dwi.SetNumberOfGradients(len(TABLE))
    for index, (*gradient, b) in enumerate(TABLE.tolist()):
        dwi.SetBValue(index, b)
        dwi.SetDiffusionGradient(index, gradient)
    return dwi


def test_bundles_come_named_and_coloured_and_their_maps_only_when_asked_for(logic, tmp_path):
    atlas, start_fit = head.write_atlas(tmp_path / "lab"), Scan.start_fit
    request = FitRequest(add_head(), model="bundles", options={"bundles": "CST_L,lost"}, sigma=head.SIGMA)

    # The extension uses the cached atlas, for which the lab's stands in.
    with patch.object(Scan, "start_fit", lambda scan, **given: start_fit(scan, atlas=atlas, **given)):
        with patch.object(Fit, "map", autospec=True, side_effect=Fit.map) as fetch:
            fit = logic.fit(request)
    fetched = [call.args[1] for call in fetch.call_args_list]
    assert "fa" in fetched and not any(name.startswith("bundles/") for name in fetched)

    [surface], [lines] = fit.surfaces.values(), fit.tracts.models.values()
    assert (surface.GetName(), lines.GetName()) == ("dwi bundles CST_L", "dwi bundles CST_L lines")
    assert np.allclose(surface.GetDisplayNode().GetColor(), np.array([0x2A, 0x5F, 0xDB]) / 255)
    statuses = fit.tables["bundles"].GetTable().GetColumnByName("status")
    assert [statuses.GetValue(row) for row in range(2)] == ["found", "not found"]

    assert logic.map_volume(fit, "bundles/CST_L").GetName() == "dwi bundles CST_L map"
    assert fit.main_map == "fa"
    logic.export(fit, tmp_path / "fit")
    assert (tmp_path / "fit" / "bundles" / "CST_L.vtp").is_file()
