"""Python asks for what the command line does, and gets the same answers."""

import csv
import json

import nibabel as nib
import numpy as np
import pytest
from blockhead_client import BadInputError, Box
from cli_support import run
from small_scan import AFFINE, SHAPE, SIGMA, TABLE, true_signal, write_scan

EVERYTHING = Box([0, 0, 0], [40, 40, 40])


def uploaded(client, path, **table):
    read = client.read_scan(path, **table)
    return client.upload_scan(read.data, read.affine, read.bvals, read.gradients)


@pytest.fixture(scope="module")
def folder(blockhead, tmp_path_factory):
    folder = tmp_path_factory.mktemp("requests")
    write_scan(folder, seed=1)
    (folder / "dwi.nii").rename(folder / "repeat.nii")
    nib.save(nib.Nifti1Image(true_signal(TABLE).astype(np.float32), AFFINE), folder / "clean.nii")
    run(blockhead, *write_scan(folder), "--model", "tensor", "-o", "tensor", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def scans(client, folder):
    names = ["dwi", "repeat", "clean"]
    return {name: uploaded(client, folder / f"{name}.nii", grad=folder / "dwi.b") for name in names}


def test_folds_a_repeat_and_a_truth_score_as_on_the_command_line(blockhead, client, folder, scans):
    options = ["--folds", 3, "--repeat", "repeat.nii", "--truth", "clean.nii", "--truth-s0", 200, "--json"]
    [expected] = json.loads(run(blockhead, "compare", "tensor", *options, cwd=folder))["fits"]

    tests = {"folds": 3, "repeat": scans["repeat"], "truth": scans["clean"], "truth_s0": 200}
    comparison = client.compare([client.load_fit(folder / "tensor")], scan=scans["dwi"], **tests)

    [row] = comparison.ranking
    assert comparison.truth_s0 == 200 and 0 < row.rmspe < SIGMA / 200
    found = [row.rmspe, row.held_out_neg_log_likelihood, row.held_out_rmse]
    found += [row.repeat_neg_log_likelihood, row.repeat_relative_rmse]
    keys = "rmspe heldOutNegLogLikelihood heldOutRmse repeatNegLogLikelihood repeatRelativeRmse".split()
    assert found == pytest.approx([expected[key] for key in keys], rel=1e-5)


def test_refits_need_the_scan_that_was_fitted(client, folder, scans):
    fits = [client.load_fit(folder / "tensor")]
    with pytest.raises(BadInputError, match="need the scan that was fitted"):
        client.compare(fits, folds=3)
    with pytest.raises(BadInputError, match="not the one that was fitted"):
        client.compare(fits, folds=3, scan=scans["repeat"])


def test_region_averages_are_those_of_the_command_line(blockhead, client, folder, scans):
    labels = (1 + (np.indices(SHAPE)[0] > 3)).astype(np.uint8)
    nib.save(nib.Nifti1Image(labels, AFFINE), folder / "labels.nii")
    fit = scans["dwi"].fit(model="tissue", box=Box([-4, -3, 0], [5, 3, 3]), sigma=SIGMA)
    fit.save(folder / "tissue")
    printed = run(blockhead, "white-matter", "tissue", "labels.nii", cwd=folder)
    expected = list(csv.DictReader(printed.splitlines()))

    mask = client.upload_mask(labels, AFFINE)
    table = fit.region_averages(mask)

    assert list(table) == list(expected[0]) and table["label"].values.tolist() == [1, 2]
    for name, column in table.items():
        assert column.values == pytest.approx([float(row[name]) for row in expected], rel=1e-6)
    with pytest.raises(BadInputError, match="--model tissue"):
        client.load_fit(folder / "tensor").region_averages(mask)


def test_any_number_of_threads_is_taken_by_both(blockhead, folder, scans):
    run(blockhead, *write_scan(folder), "--model", "tensor", "--threads", 5000, "-o", "many", cwd=folder)
    fit = scans["dwi"].fit(model="tensor", box=EVERYTHING, sigma=SIGMA, threads=5000)
    assert fit.aicc == pytest.approx(json.loads((folder / "many/report.json").read_text())["aicc"])


def test_a_flipped_table_is_told_on_upload_and_before_the_search(client, shared, caplog):
    scan = uploaded(client, shared / "data/formats/pairs/dcm2niix_sagittal/sag_WRONG_FRAME.nrrd")
    [warning] = [text for text in scan.warnings if "flip" in text]

    updates = []
    fit = scan.fit(sigma=20, time_limit=0.01, on_progress=updates.append)

    [told] = [number for number, update in enumerate(updates) if warning in update.warnings]
    assert all(update.aicc is None for update in updates[: told + 1])
    assert fit.warnings.count(warning) == caplog.messages.count(warning) == 1
