"""`blockhead compare` on the Fiber Cup, against the independent scorer and numpy."""

import csv
import json
import subprocess
import sys

import nibabel as nib
import numpy as np
import pytest
from cli_support import contents, refusal, report, run, voxels


@pytest.fixture(scope="module")
def cup(blockhead, shared, tmp_path_factory):
    """Two same-named fits of one corner of the phantom, in a study that has since been moved."""
    data, home = shared / "data/fibercup", tmp_path_factory.mktemp("compare") / "before"
    home.mkdir()
    for name, source in {"dwi": "acq-1_b-1500", "again": "acq-2_b-1500", "mask": "wm"}.items():
        nib.save(nib.load(data / f"{source}.nii.gz").slicer[20:32, 10:22], home / f"{name}.nii")
    (home / "dwi.b").write_bytes((data / "derived_b-1500.b").read_bytes())
    fit = [blockhead, "fit", "dwi.nii", "--grad", "dwi.b", "--mask", "mask.nii", "--sigma", 8.4]
    run(*fit, "--max-blocks", 2, "-o", "a/fit", cwd=home)
    run(*fit, "--model", "tensor", "--no-predicted", "--map-format", "nrrd", "-o", "b/fit", cwd=home)
    return home.rename(home.with_name("after"))


@pytest.mark.slow
def test_the_ranking_agrees_with_the_independent_scorer(blockhead, shared, cup):
    out = cup / "comparison"
    tests = ["--repeat", cup / "again.nii", "--truth", cup / "again.nii", "--truth-s0", 500]
    printed = json.loads(run(blockhead, "compare", cup / "b/fit", cup / "a/fit", "--json", "-o", out, *tests))
    best_fit, other_fit = printed["fits"]
    assert best_fit["deltaAicc"] == 0 < other_fit["deltaAicc"] == other_fit["aicc"] - best_fit["aicc"]
    blocks, tensor = sorted(printed["fits"], key=lambda fit: fit["model"])
    assert (blocks["name"], tensor["name"]) == ("a/fit", "b/fit")
    assert all(blocks[key] == report(cup / "a/fit")[key] for key in ("k", "n", "negLogLikelihood", "aicc"))

    files = ["--dwi", "dwi.nii", "--grad", "dwi.b", "--mask", "mask.nii", "--repeat", "again.nii"]
    scorer = [sys.executable, "-B", shared / "reference/score.py", "a/fit", *files, "--sigma", "8.4"]
    theirs = json.loads(subprocess.check_output(scorer, cwd=cup))
    assert tensor["aicc"] - blocks["aicc"] == pytest.approx(theirs["aiccGain"], abs=2)
    gain = tensor["repeatNegLogLikelihood"] - blocks["repeatNegLogLikelihood"]
    assert gain == pytest.approx(theirs["repeatGain"], abs=2)

    mask = voxels(cup / "mask.nii") > 0
    errors = voxels(cup / "a/fit/predicted.nii.gz")[mask] - voxels(cup / "again.nii")[mask].astype(float)
    assert blocks["rmspe"] == pytest.approx(np.sqrt(np.mean(errors**2)) / 500)

    best = voxels(out / "best-model.nii.gz")
    assert np.array_equal(best > 0, mask)
    assert np.mean(best[mask] == 1) == pytest.approx(best_fit["bestShare"])
    assert json.loads((out / "ranking.json").read_text()) == printed
    rows = csv.DictReader((out / "ranking.csv").read_text().splitlines())
    assert [float(row["bic"]) for row in rows] == [best_fit["bic"], other_fit["bic"]]
    assert "the scan's mean at b=0" in (out / "report.html").read_text(encoding="utf-8")


def test_nothing_is_overwritten_unasked_and_no_other_scan_is_refitted(blockhead, cup):
    compare, earlier = [blockhead, "compare", cup / "b/fit"], contents(cup / "a/fit")
    assert "not hold a comparison" in refusal(*compare, "-o", cup / "a/fit", "--force")
    assert contents(cup / "a/fit") == earlier
    other = ["--dwi", cup / "again.nii", "--grad", cup / "dwi.b"]
    assert "not the scan" in refusal(*compare, "--folds", 2, *other)
