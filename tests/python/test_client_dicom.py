"""DICOM through the real dcm2niix. The command line and the client must choose and refuse alike."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
import time

import numpy as np
import pytest
from blockhead_client import BadInputError
from cli_support import refusal, report, run
from dicom_series import PATIENT, write_series
from small_scan import AFFINE, TABLE

slow = pytest.mark.slow
TENSOR = ["--model", "tensor", "--sigma", 3, "--roi", "-20,-20,-20,20,20,20"]
TRACE = np.array([[0, 0, 0, 0], [0, 0, 0, 1000]])
DERIVED = "DERIVED\\PRIMARY\\DIFFUSION\\"


@pytest.fixture(autouse=True)
def temporary(tmp_path_factory, monkeypatch, client):
    """Every test must leave it empty. The client's host starts before it is set."""
    folder = tmp_path_factory.mktemp("temp é")
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("DOTNET_EnableDiagnostics", "0")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert list(folder.iterdir()) == []


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    """The folder, and each series' samples and UID. Only `first` has a single diffusion series."""
    folder = tmp_path_factory.mktemp("dicom") / "visite d'été $HOME"
    first, derived = folder / "first", folder / "first/derived"
    written = {
        5: write_series(first / "a/b", 5, "DTI b1000 tête"),
        6: write_series(first, 6, "DTI b0 PA", np.zeros((2, 4))),
        7: write_series(derived, 7, "DTI_ADC", TABLE[:1], DERIVED + "ADC", tagged=False),
        8: write_series(derived, 8, "DTI_TRACEW", TRACE, DERIVED + "TRACEW"),
        9: write_series(first, 9, "DTI phase", image_type="ORIGINAL\\PRIMARY\\P"),
        12: write_series(folder / "second", 12, "DTI again"),
    }
    shutil.copy(first / "IM6_0001", first / "DICOMDIR")
    np.savetxt(first / "bvals", 2 * TABLE[:, 3])
    before = sorted(folder.rglob("*"))
    yield folder, written
    assert sorted(folder.rglob("*")) == before


def options(series):
    return [] if series is None else ["--series", series]


def refusals(blockhead, client, path, series=None):
    """The message, which is the same by both ways."""
    with pytest.raises(BadInputError) as raised:
        client.read_scan(path, series=series)
    message = refusal(blockhead, "info", path, *options(series))
    assert message.replace("--series", "series") == f"error: {raised.value}"
    return message


def put_on_path(folder, monkeypatch, script):
    (folder / "dcm2niix").write_text(script)
    (folder / "dcm2niix").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


def test_info_takes_a_folder(blockhead, tmp_path):
    write_series(tmp_path, 3, "DTI", TABLE[:7])
    shown = run(blockhead, "info", tmp_path)
    assert "series 3" in shown and "1 at b=0, 6 at b=1000" in shown


@slow
@pytest.mark.parametrize(
    "place, series, number",
    [
        ("first", None, 5),
        ("first/DICOMDIR", None, 5),
        ("second/IM12_0007", None, 12),
        ("first", "dti", 5),
        ("", 12, 12),
        ("", "dti_AGAIN", 12),
    ],
)
def test_the_chosen_series_is_read_as_it_was_written(blockhead, client, visit, place, series, number):
    folder, written = visit
    info = json.loads(run(blockhead, "info", folder / place, "--json", *options(series)))
    read = client.read_scan(folder / place, series=series)
    assert info["series"] == str(number) and np.allclose(info["affine"], read.affine)
    voxels = np.indices(read.data.shape[:3]).reshape(3, -1)
    to_written = np.linalg.solve(AFFINE, read.affine)
    there = (to_written[:3, :3] @ voxels + to_written[:3, 3:]).round().astype(int)
    assert np.array_equal(read.data[tuple(voxels)], written[number][0][tuple(there)])
    for bvals, gradients in ((read.bvals, read.gradients), (info["bvals"], info["gradients"])):
        assert np.allclose(bvals, TABLE[:, 3])
        assert np.allclose(abs(np.sum(gradients * TABLE[:, :3], axis=1))[1:], 1)


@slow
@pytest.mark.parametrize(
    "place, series, parts",
    [
        ("", None, ["2 diffusion series", "12 'DTI again' (13 volumes, b up to 1000, at 10:12)."]),
        ("", "DTI", ["2 diffusion series for 'DTI'"]),
        ("", 1000, ["there is no series '1000'", "5 'DTI b1000"]),
        ("", 6, ["series 6 'DTI b0 PA' (", "cannot be fitted", "12 'DTI again'"]),
        ("", 9, ["not a magnitude image"]),
        ("first/derived", None, ["no diffusion", "7 'DTI_ADC' (a derived image); 8 'DTI_TRACEW' (a derived"]),
        ("first/bvals", 5, ["this is not DICOM"]),
    ],
)
def test_no_single_series_is_refused_with_the_choices(blockhead, client, visit, place, series, parts):
    message = refusals(blockhead, client, visit[0] / place, series)
    assert [part for part in parts if part not in message] == []


@slow
def test_a_file_picks_its_series_and_equal_numbers_are_told_apart(blockhead, client, tmp_path):
    write_series(tmp_path, 3, "short", TABLE[:8])
    for file in tmp_path.iterdir():
        file.rename(file.with_suffix(".dcm"))
    write_series(tmp_path, 3, "long")
    assert len(client.read_scan(tmp_path / "IM3_0002.dcm").bvals) == 8
    assert len(json.loads(run(blockhead, "info", tmp_path / "IM3_0002", "--json"))["bvals"]) == 13
    assert "3.2 '" in refusals(blockhead, client, tmp_path, 3)
    assert {len(client.read_scan(tmp_path, series=label).bvals) for label in ("3.1", "3.2")} == {8, 13}


@slow
def test_a_series_without_a_table_takes_a_named_one(blockhead, client, tmp_path):
    write_series(tmp_path / "dicom", 4, "stripped", tagged=False)
    np.savetxt(tmp_path / "table.b", TABLE)
    assert "no gradient table" in refusals(blockhead, client, tmp_path / "dicom")
    assert "12 at b=1000" in run(blockhead, "info", tmp_path / "dicom", "--grad", tmp_path / "table.b")
    assert np.allclose(client.read_scan(tmp_path / "dicom", grad=tmp_path / "table.b").bvals, TABLE[:, 3])


@slow
def test_missing_files_are_named_as_the_cause(blockhead, client, tmp_path):
    write_series(tmp_path / "cut", 4, "DTI")
    (tmp_path / "cut/IM4_0010").unlink()
    assert "missing images" in refusals(blockhead, client, tmp_path / "cut")


@slow
def test_a_partly_converted_folder_gets_a_warning(blockhead, client, tmp_path):
    write_series(tmp_path, 4, "DTI")
    write_series(tmp_path, 2, "other", TABLE[:1], tagged=False)
    os.truncate(tmp_path / "IM2_0002", (tmp_path / "IM2_0002").stat().st_size - 100)
    assert "could not convert all" in client.read_scan(tmp_path).warnings[0]
    assert "could not convert all" in run(blockhead, "info", tmp_path)


@slow
def test_no_dicom_and_no_dcm2niix(blockhead, client, visit, tmp_path, monkeypatch):
    (tmp_path / "notes.txt").write_text(200 * "x")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "holds no DICOM files" in refusals(blockhead, client, tmp_path)
    assert "apt install dcm2niix" in refusals(blockhead, client, visit[0])


@slow
@pytest.mark.parametrize(
    "script, cause",
    [
        ("#!/bin/sh\necho 'Error: Bad /in/Doe Jane/1' >&2; exit 4", "4. It said: 'Error: Bad'."),
        ("#!/absent", "cannot be run"),
    ],
)
def test_a_failing_dcm2niix(blockhead, client, visit, tmp_path, monkeypatch, script, cause):
    put_on_path(tmp_path, monkeypatch, script)
    assert cause in refusals(blockhead, client, visit[0])


@slow
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_converted_files(blockhead, visit, tmp_path, temporary, monkeypatch, ending):
    put_on_path(tmp_path, monkeypatch, f'#!/bin/sh\n{shutil.which("dcm2niix")} "$@"; exec sleep 60')
    with subprocess.Popen([blockhead, "info", visit[0]], stderr=subprocess.PIPE, text=True) as process:
        while not any(temporary.rglob("*.nii")):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(ending)
        assert process.communicate(timeout=20)[1] in ("", "error: Interrupted.\n")


@slow
def test_a_fit_records_its_series_and_nothing_of_the_patient(blockhead, visit, tmp_path):
    folder, written = visit
    run(blockhead, "fit", folder, "--series", "again", *TENSOR, "-o", tmp_path / "fit")
    inputs = report(tmp_path / "fit")["inputs"]
    assert (inputs["dwi"], inputs["series"], inputs["dcm2niix"][:3]) == (str(folder), "12", "v1.")
    repeat = ["--repeat", folder, "--repeat-series", 5]
    run(blockhead, "compare", tmp_path / "fit", "--folds", 4, *repeat, "-o", tmp_path / "page")
    run(blockhead, "compare", tmp_path / "fit", "--dwi", folder)
    assert "not the scan" in refusal(blockhead, "compare", tmp_path / "fit", "--dwi", folder, "--series", 5)
    saved = b"".join(path.read_bytes() for path in tmp_path.rglob("*.*"))
    secrets = [*PATIENT.values(), written[12][1], "DTI again", "blockhead-dicom"]
    assert [secret for secret in secrets if secret.encode() in saved] == []


@slow
def test_a_batch_fits_again_when_the_series_or_its_files_change(blockhead, visit, tmp_path):
    def batch(series, *more):
        rows = f"subject,dwi,series\none,dicom,{series}\ntwo,dicom/first,\nimage,dwi.nii,a note\n"
        (tmp_path / "list.csv").write_text(rows)
        return run(blockhead, "batch", tmp_path / "list.csv", *TENSOR, "-o", tmp_path / "out", *more)

    def pending(series):
        return [line.split(":")[0] for line in batch(series, "--dry-run").splitlines() if ": pending" in line]

    shutil.copytree(visit[0], tmp_path / "dicom")
    run("dcm2niix", "-f", "dwi", "-o", tmp_path, tmp_path / "dicom/second")
    batch(12)
    fitted = {path.parent.name: report(path.parent) for path in (tmp_path / "out").rglob("report.json")}
    chosen = {name: fit["inputs"].get("series") for name, fit in fitted.items()}
    assert chosen == {"one": "12", "two": "5", "image": None}
    assert fitted["one"]["aicc"] == fitted["image"]["aicc"]
    assert "a note" in (tmp_path / "out/results.csv").read_text()
    (tmp_path / "dicom/notes.txt").write_text("Not DICOM")
    assert (pending(12), pending(5)) == ([], ["one"])
    write_series(tmp_path / "dicom/second", 12, "DTI again", TABLE[::-1])
    assert pending(12) == ["one"]
