"""The fits that earlier releases saved open whole in the client."""

import nibabel as nib
import numpy as np
import pytest
from cli_support import contents
from releases import RELEASES, describe_fit, differences, read_json, unpack

MODELS = ["blocks", "tensor", "csd", "sticks", "sticks-em", "tissue", "mesoft"]


@pytest.fixture(scope="module", params=RELEASES)
def released(request, tmp_path_factory):
    return unpack(request.param, tmp_path_factory.mktemp("released"))


@pytest.mark.parametrize("name", [*MODELS, "nrrd"])
def test_a_released_fit_has_every_value_map_table_surface_and_file(client, released, name):
    folder = released / "fits" / name
    with client.load_fit(folder) as fit:
        assert differences(read_json(released / f"expected/{name}.json"), describe_fit(fit)) == []
        files = fit.files()
        assert [file for file, content in contents(folder).items() if files.get(file) != content] == []
        if name != "nrrd":
            saved = nib.load(folder / "predicted.nii.gz")
            np.testing.assert_allclose(fit.map("predicted").data, saved.dataobj, rtol=1e-4)


def test_released_fits_are_ranked_as_they_were(client, released):
    comparison = client.compare([client.load_fit(released / "fits" / model) for model in MODELS], html=True)
    rows = read_json(released / "expected/ranking.json")["fits"]
    expected = [[row[key] for key in ("name", "k", "aicc", "bic", "bestShare")] for row in rows]
    ranked = [[row.name, row.k, row.aicc, row.bic, row.best_share] for row in comparison.ranking]
    assert differences(expected, ranked) == []
    assert all(model in comparison.html for model in MODELS)
