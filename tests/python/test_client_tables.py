"""The command line, a batch and the client find the same gradient table beside a scan."""

import json
import re
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
from blockhead_client import scan_files
from cli_support import run
from scipy.spatial.transform import Rotation
from small_scan import AFFINE, SHAPE, TABLE, true_signal

STEM = "sub-01_dwi"
TURNED = TABLE[:, :3] @ Rotation.from_euler("z", 4, degrees=True).as_matrix()
# The grid is right-handed, so FSL's first axis is reversed.
FSL = [-1, 1, 1]
CONTENTS = {
    "b-values": TABLE[None, :, 3],
    "right": (TABLE[:, :3] * FSL).T,
    "mirrored": TABLE[:, :3].T,
    "unturned": (TURNED * FSL).T,
    "world": TABLE,
    "short": TABLE[:5, :3].T,
}
BVAL = {f"{STEM}.bval": "b-values"}
FOLDERS = {
    "capitals": ({f"{STEM}.BVAL": "b-values", f"{STEM.upper()}.Bvec": "right"}, None),
    "FSL's names": ({"bvals": "b-values", "bvecs": "right"}, None),
    "another scan's bvecs": ({**BVAL, f"{STEM}.bvec": "right", "bvecs": "mirrored"}, None),
    "another scan's bvals": ({"bvals": "b-values", f"{STEM}.bvec": "right"}, "may belong to another scan"),
    "eddy in FSL's folder": ({"bvals": "b-values", f"{STEM}.eddy_rotated_bvecs": "right"}, None),
    "MRtrix's alone": ({f"{STEM}.b": "world"}, None),
    "two that agree": ({**BVAL, f"{STEM}.bvec": "right", f"{STEM}.b": "world"}, None),
    "a damaged second": ({**BVAL, f"{STEM}.bvec": "short", f"{STEM}.b": "world"}, "cannot be read"),
    "QSIPrep": ({**BVAL, f"{STEM}.bvec": "mirrored", f"{STEM}.b": "world"}, "because it is in world axes"),
    "eddy": ({**BVAL, f"{STEM}.bvec": "unturned", f"{STEM}.eddy_rotated_bvecs": "right"}, "4.0 degrees"),
}


def write(folder, case):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in FOLDERS[case][0].items():
        np.savetxt(folder / name, CONTENTS[content])
    nib.save(nib.Nifti1Image(true_signal(TABLE).astype("f4"), AFFINE), folder / f"{STEM}.nii")
    return folder / f"{STEM}.nii"


def check(case, gradients, warnings):
    assert np.allclose(gradients, TABLE[:, :3], atol=1e-6)
    doubts, expected = [warning for warning in warnings if " chooses the " in warning], FOLDERS[case][1]
    assert [expected in warning for warning in doubts] == ([True] if expected else [])


@pytest.mark.parametrize("case", FOLDERS)
def test_the_command_line_and_the_client(blockhead, client, tmp_path, case):
    scan = write(tmp_path, case)
    info, read = json.loads(run(blockhead, "info", scan.name, "--json", cwd=tmp_path)), client.read_scan(scan)
    assert read.data.shape[:3] == SHAPE
    check(case, info["gradients"], info["warnings"])
    check(case, read.gradients, read.warnings)


def test_the_client_sends_every_name_that_the_engine_looks_for():
    rule = Path(__file__).parents[2] / "dotnet/BlockheadEngine/Formats/TablesBeside.cs"
    sought = re.findall(r'"(?:{stem})?([^"]+)"', "".join(re.findall(r"Find\(([$\"][^)]*)", rule.read_text())))
    assert set(sought) == {*scan_files._TABLE_ENDINGS, *scan_files._FOLDER_TABLES}


def test_a_named_table_wins_and_the_better_one_is_mentioned(blockhead, tmp_path):
    scan = write(tmp_path, "eddy")
    info = json.loads(run(blockhead, "info", scan, "--bvec", scan.with_suffix(".bvec"), "--json"))
    assert np.allclose(info["gradients"], TURNED, atol=1e-6)
    assert any("it was asked for" in warning and "eddy_rotated" in warning for warning in info["warnings"])


@pytest.mark.parametrize("case", ["QSIPrep", "eddy"])
def test_a_bids_folder(blockhead, tmp_path, case):
    write(tmp_path / "bids/sub-01/dwi", case)
    run(blockhead, "batch", tmp_path / "bids", "--model", "tensor", "--sigma", 3, "-o", tmp_path / "out")
    [report] = [json.loads(path.read_text()) for path in (tmp_path / "out").rglob("report.json")]
    assert report["inputs"].get("grad", report["inputs"].get("bvec")).endswith((".b", "_rotated_bvecs"))
    assert any(FOLDERS[case][1] in warning for warning in report["warnings"])
