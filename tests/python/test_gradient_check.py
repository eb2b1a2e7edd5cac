"""The warning about a flipped table, where users meet it. The engine's tests cover which tables get it."""

import json
import subprocess

import numpy as np
import pytest
from cli_support import report, run


@pytest.fixture(scope="module")
def wrong(shared):
    return shared / "data/formats/pairs/dcm2niix_sagittal/sag_WRONG_FRAME.nrrd"


@pytest.mark.slow
def test_info_and_a_fit_of_a_tiny_region_warn_and_keep_the_table(blockhead, client, wrong, tmp_path):
    read = client.read_scan(wrong)
    info = json.loads(run(blockhead, "info", wrong, "--json"))
    [warning] = [text for text in info["warnings"] if "flip" in text]
    assert warning in run(blockhead, "info", wrong)

    centre = read.affine[:3] @ [16, 10, 10, 1]
    box = ",".join(map(str, [*centre - 3, *centre + 3]))
    run(blockhead, "fit", wrong, "--roi", box, "--sigma", 20, "--model", "tensor", "-o", tmp_path)
    assert report(tmp_path)["warnings"].count(warning) == 1 and report(tmp_path)["voxels"] < 50
    for table in (info, json.loads((tmp_path / "acquisition.json").read_text())):
        np.testing.assert_allclose(table["gradients"], read.gradients, atol=1e-12)


@pytest.mark.slow
def test_a_fit_warns_once_and_before_it_searches(blockhead, wrong, tmp_path):
    command = [blockhead, "fit", wrong, "--sigma", "20", "--time-limit", "0.01", "-o", tmp_path]
    lines = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr.splitlines()
    [warning] = [number for number, line in enumerate(lines) if "flip" in line]
    assert warning < min(number for number, line in enumerate(lines) if "AICc" in line)
