"""The commands, as a user runs them."""

import json
import os

import numpy as np
import pytest
from cli_support import contents, refusal, report, run, voxels


@pytest.fixture(scope="module")
def phantom(blockhead, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cli") / "données du fantôme"
    run(blockhead, "phantom", "cross90", "--seed", 3, "-o", folder)
    return folder


@pytest.fixture(scope="module")
def fit_tensor(blockhead, phantom):
    return [blockhead, "fit", phantom / "dwi.nii.gz", "--mask", phantom / "mask.nii.gz", "--model", "tensor"]


@pytest.fixture(scope="module")
def fitted(fit_tensor, phantom):
    folder = phantom.parent / "tensor"
    run(*fit_tensor, "--sigma", "14.5", "-o", folder, env={**os.environ, "LC_ALL": "de_DE.UTF-8"})
    return folder


def test_the_report_records_the_inputs(fitted, phantom):
    assert report(fitted)["sigma"] == 14.5
    assert report(fitted)["n"] == 74 * np.count_nonzero(voxels(phantom / "mask.nii.gz"))
    assert report(fitted)["inputs"] == {
        "dwi": str(phantom / "dwi.nii.gz"),
        "mask": str(phantom / "mask.nii.gz"),
    }


@pytest.mark.slow
def test_an_earlier_fit_is_replaced_only_by_force_and_success(fit_tensor, tmp_path):
    run(*fit_tensor, "--sigma", 10, "-o", tmp_path)
    earlier = contents(tmp_path)
    assert "--force" in refusal(*fit_tensor, "-o", tmp_path)
    assert "outside the scan" in refusal(*fit_tensor, "-o", tmp_path, "--force", "--roi", "90,0,0,99,9,9")
    assert contents(tmp_path) == earlier

    run(*fit_tensor, "--sigma", 20, "-o", tmp_path, "--force", "--no-predicted")
    assert report(tmp_path)["sigma"] == 20
    assert set(earlier) - set(contents(tmp_path)) == {"predicted.nii.gz"}


def test_the_output_folder_is_checked_before_the_scan_is_read(blockhead, phantom):
    assert "not empty" in refusal(blockhead, "fit", "absent.nii", "-o", phantom, "--force")


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--sigma 8,4", "'8,4'"),
        ("--sigma -1", "positive"),
        ("--threads 0", "at least 1"),
        ("--time-limit 0", "positive"),
        ("--roi 1,2,3", "six numbers"),
        ("--label 7", "label 7"),
        ("--device cuda", "not available"),
        ("--device gpu", "auto, cpu, cuda or opencl"),
        ("--sigmas 3", "no option '--sigmas'"),
        ("--seed", "--seed"),
        ("--grad --sigma 2", "--grad needs a value"),
        ("--init model.json", "'tensor' does not have"),
        ("--grad absent.b", "absent.b: there is no such file"),
    ],
)
def test_bad_usage_gets_one_line_and_leaves_nothing(fit_tensor, tmp_path, options, cause):
    assert cause in refusal(*fit_tensor, "-o", tmp_path / "fit", *options.split())
    assert not list(tmp_path.iterdir())


def test_predict_gives_the_fitted_signal_for_part_of_the_table(blockhead, phantom, fitted, tmp_path):
    read = json.loads(run(blockhead, "info", phantom / "dwi.nii.gz", "--json"))
    chosen = [40, 0, 12]
    np.savetxt(tmp_path / "some.b", np.column_stack([read["gradients"], read["bvals"]])[chosen])
    predict = [blockhead, "predict", fitted, "--grad", tmp_path / "some.b", "-o", tmp_path / "out.nii.gz"]

    run(*predict)
    expected = voxels(fitted / "predicted.nii.gz")[..., chosen]
    np.testing.assert_allclose(voxels(tmp_path / "out.nii.gz"), expected, rtol=1e-4)
    assert "--force" in refusal(*predict)
    (tmp_path / "some.b").write_text("1 0 0 3000\n")
    assert "b=3000" in refusal(*predict, "--force")
